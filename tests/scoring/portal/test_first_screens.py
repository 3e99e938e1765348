"""The first screens under every method, on a synthetic network."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from branches.models import Branch, ReportingPeriod
from scoring.engine.what_if import what_if
from scoring.models import Result
from scoring.portal import stored
from scoring.portal.cards import cards
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.summary import network_summary
from scoring.portal.tracks import Track, deviation
from scoring.portal.units import Unit, rounded
from tests.scoring.portal.network import Q2
from tests.scoring.portal.pages import exported, text

pytestmark = [pytest.mark.usefixtures("rated_network"), pytest.mark.django_db]


def ratings_of(user):
    return PeriodRatings(user, ReportingPeriod.objects.of(Q2))


def cards_of(user):
    ratings = ratings_of(user)
    return cards(ratings, ratings.subjects.fetch("branch", ratings.visible("branch")))


@pytest.fixture
def director(make_user):
    return make_user("manager", "director", whole_network=True)


def test_an_action_gains_what_the_what_if_form_says(director):
    actions = {each.method: (card, each) for card in cards_of(director) for each in card.actions}
    assert set(actions) == {"sales", "dea", "kpi"}
    for method, (card, action) in actions.items():
        figures = {action.figure: action.goal}
        after = what_if(user=director, method=method, period=Q2, code=card.subject.code, figures=figures).after
        # Three groups on a scale of four points' length.
        value = 1 - after["distance"] / (4 * 3**0.5) if method == "kpi" else after["score"]
        said = [f"→ {value:.3f})"] if method == "sales" else [f"→ {value:.0%}", f"→ {value:.1%}"]
        assert any(each in action.gain for each in said), (action.gain, value)


def test_a_manager_of_one_branch_learns_no_name_but_those_of_its_peers(director, make_user):
    named = next(card for card in cards_of(director) if any(a.method != "dea" and a.learn_from for a in card.actions))
    (own,) = cards_of(make_user("manager", branches=[Branch.objects.get(pk=named.subject.pk)]))
    assert [each.sentence for each in own.actions] == [each.sentence for each in named.actions]
    assert [bool(each.learn_from) for each in own.actions] == [each.method == "dea" for each in own.actions]
    assert not any(each.may_open for each in own.actions)


def test_per_cent_of_plan_is_the_same_for_a_run_that_did_not_store_it(director):
    def of_plan():
        stored._numbers.cache_clear()
        return next(each.value for each in network_summary(ratings_of(director)).ratings if each.method == "sales")

    results = list(Result.objects.filter(run__method="sales", run__period=str(Q2), table="results"))
    mean = np.mean([[each["actual"] / each["plan"] for each in result.row["products"]] for result in results])
    assert of_plan() == pytest.approx(mean)
    for result in results:
        del result.summary["of_plan"]
        result.save()
    assert of_plan() == pytest.approx(mean)


def test_noise_alone_seldom_makes_a_mover():
    rng, named = np.random.default_rng(1), 0
    for _ in range(200):
        changes = pd.Series(rng.normal(0, 0.05, 60))
        track = SimpleNamespace(changes=changes, noise=deviation(changes), unit=Unit("", ""), interval=lambda: None)
        track.beyond_noise = partial(Track.beyond_noise, track)
        named += (Track.moves.func(track) > 0).any()
    assert named <= 20  # one list in twenty is the aim


def test_a_scorecard_names_a_change_that_is_too_small_for_a_list_of_a_thousand():
    # Of normal noise, 5% / 8 lies beyond 2.5 standard deviations, and 5% / 1000 beyond 3.9.
    changes = pd.Series([0.0] * 997 + [-0.12, -0.15, 0.21])
    track = SimpleNamespace(changes=changes, noise=0.05, unit=Unit("", ""), interval=lambda: None)
    track.beyond_noise = partial(Track.beyond_noise, track)
    assert Track.unusual.func(track).tolist() == [-0.15, 0.21]
    assert Track.moves.func(track).tolist() == [0.21]


def test_extra_sales_are_rounded_up_on_the_page_and_exact_in_the_file(client, director):
    client.force_login(director)
    results = Result.objects.filter(run__method="sales", run__period=str(Q2), table="results")
    branch, extra = next(
        (result.branch_id, each["extra"])
        for result in results
        for each in result.row["products"]
        if 100_000 < (each["extra"] or 0) < 999_000
    )
    address = f"ratings/branches/{branch}/"
    assert f" {-(-extra // 1000):.0f},000 " in text(client, address).split("Extra sales for the next level")[1]
    assert extra in [float(row["Extra sales for the next level"] or 0) for row in exported(client, address, "products")]


def test_the_steps_of_one_rating_start_from_the_same_number(director):
    for card in cards_of(director):
        assert len({(each.method, each.gain.split("→")[0]) for each in card.actions}) == len(
            {each.method for each in card.actions}
        )


@pytest.mark.parametrize(
    ("value", "said"),
    [(9, "9"), (1234, "1,234"), (616_432.1, "616,000"), (999_800, "1 million"), (-8_043_000, "−8.04 million")],
)
def test_money_is_rounded(value, said):
    assert rounded(value) == said
