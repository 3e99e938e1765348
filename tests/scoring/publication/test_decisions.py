"""The first screens, on twelve branches of ten employees whose efficiency is their loans over the best one's 1000."""

import re
from dataclasses import replace
from datetime import date

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from branches.models import Branch, Region, ReportingPeriod
from branches.periods import Period
from scoring.engine.runs import revise_methodology
from scoring.engine.targets.setting import Wanted, set_targets
from scoring.methods.registry import METHODS
from scoring.models import Result, Target
from scoring.portal import stored
from scoring.portal.cards import cards
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.summary import network_summary
from scoring.portal.warming import read_ahead
from tests.scoring.admin.desk import store
from tests.scoring.portal import network
from tests.scoring.portal.pages import exported, text

QUARTERS = Period(2025).quarters
LEADERS = "ratings/leaders/"
LOANS = {
    "A": (1000, 1000, 1000, 1000),
    "B": (950, 900, 850, 700),  # falls, and most
    "C": (860, 840, 820, 800),  # falls
    "D": (310, 300, 310, 300),  # always last
    "E": (610, 600, 610, 990),  # leaps
    "F": (800, 810, 800, 810),
    "G": (810, 800, 810, 800),
    "H": (790, 800, 790, 810),
    "I": (800, 790, 820, 800),
    "J": (820, 790, 780, 810),
    "K": (790, 800, 810, 790),
    "L": (790, 800, 790, 805),
}
"""The median of the last quarter is 0.8."""


def key(code):
    return Branch.objects.get(code=code).pk


def card(client, code, query=""):
    return text(client, f"ratings/branches/{key(code)}/{query}")


def report(at):
    rows = {
        code: {"region": "North" if code < "E" else "South", "staff": 10, "loans_issued": loans[at], "profit": 5}
        for code, loans in LOANS.items()
    }
    store(rows, period=QUARTERS[at])
    network.rate(QUARTERS[at], ["dea"])


@pytest.fixture
def bank(db):
    """Three quarters. The last one is left to `rate_last`."""
    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["loans_issued"]}, by=None)
    for at in range(3):
        report(at)


@pytest.fixture
def rate_last(bank):
    return lambda: report(3)


@pytest.fixture
def year(rate_last):
    rate_last()


def attention(client):
    return re.findall(
        r"Branch (\w) (?:North|South)", text(client, "").split("need attention")[1].split("The saving")[0]
    )


def test_the_overview_says_how_we_do_where_the_trouble_is_and_what_it_is_worth(year, board, north):
    page = text(board, "")
    assert re.search(r"78% efficient .* Q1 2025: 78% ▲ 1.9 pp No clear change Branches rated: 12", page)  # 9415 / 12
    assert attention(board) == ["B", "C", "D"]
    assert "Efficiency: down three periods running, from 95% to 70%." in page
    assert "Efficiency: in the bottom tenth again, at 30%." in page
    # All but A and E can spare a whole person. In all, 120 - 94.15 could be spared.
    assert "Staff 10 25 in the long run" in page
    regions = [(row["Region"], float(row["Efficiency (DEA)"])) for row in exported(board, "", "heat_map")]
    assert regions == [("North", pytest.approx(0.7)), ("South", pytest.approx(6615 / 8000))]
    assert re.search(r'class="below">70%', board.get("/admin/").text)

    link = f"?period={QUARTERS[3]}&region={Region.objects.get(code='North').pk}"
    assert link.replace("&", "&amp;") in board.get("/admin/").text
    for client, address in ((board, link), (north, "")):
        own = text(client, address)
        assert "70% efficient" in own
        assert "Staff 3 12 in the long run" in own
        assert [row["Branch"][-1] for row in exported(client, address, "heat_map")] == ["D", "B", "C", "A"]
        assert not re.search(r"Branch [E-L]\b", own)

    names = {
        name: [row["Branch"][-1] for row in exported(board, LEADERS, f"dea_{name}")]
        for name in ("leaders", "laggards", "risers", "fallers")
    }
    # F and H are third by rank, a point above the median. Most move by a point or two.
    assert names == {"leaders": ["A", "E"], "laggards": ["D", "B"], "risers": ["E"], "fallers": ["B"]}


def test_a_fall_after_targets_comes_first_and_later_targets_change_nothing(rate_last, board):
    set_targets(period=QUARTERS[3], targets=[Wanted(key("C"), "staff", 9, at_most=True)], by=None)
    rate_last()
    assert attention(board) == ["C", "B", "D"]
    assert "from 86% to 80%, although targets were set." in card(board, "C")
    published = text(board, "")
    set_targets(period=QUARTERS[3], targets=[Wanted(key("B"), "staff", 9, at_most=True)], by=None, reason="Forgotten.")
    assert text(board, "") == published


def test_a_fall_within_the_noise_is_no_reason_even_after_targets(db, board, monkeypatch):
    # The others swing by 10 points, and C slips by 3 in all.
    swinging = {code: (800, 900, 800, 900) if at % 2 else (900, 800, 900, 800) for at, code in enumerate("EFGHIJKL")}
    for code, loans in (swinging | {"C": (860, 850, 840, 830)}).items():
        monkeypatch.setitem(LOANS, code, loans)
    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["loans_issued"]}, by=None)
    for at in range(3):
        report(at)
    set_targets(period=QUARTERS[3], targets=[Wanted(key("C"), "staff", 9, at_most=True)], by=None)
    report(3)
    assert attention(board) == ["B", "D"]


@pytest.mark.parametrize(
    ("figure", "advised", "advises", "counts"),
    [
        ("staff", True, True, True),
        ("complaints", False, True, False),  # this rating does not read it
        ("staff", True, False, False),  # another rating advised it
        ("staff", False, False, True),
    ],
)
def test_targets_count_only_for_their_own_rating(rate_last, board, monkeypatch, figure, advised, advises, counts):
    Target.objects.create(
        period=str(QUARTERS[3]), branch_id=key("C"), figure=figure, unit="count", value=9, at_most=True, advised=advised
    )
    rate_last()
    if not advises:
        monkeypatch.setitem(METHODS, "dea", replace(METHODS["dea"], aims=None))
    assert attention(board) == (["C", "B", "D"] if counts else ["B", "C", "D"])
    assert ("although targets were set" in text(board, "")) == counts


def test_a_step_says_how_it_stands_to_the_next_target_and_never_goes_against_it(year, board):
    wanted = [
        Wanted(key("B"), "staff", 8, at_most=True),
        Wanted(key("B"), "loans_issued", 720, at_most=False),
        Wanted(key("C"), "loans_issued", 810, at_most=True),
    ]
    assert "Raise “Loans issued” from 800 to 840." in card(board, "C")
    set_targets(period=QUARTERS[3].shifted(1), targets=wanted, by=None)
    page = card(board, "B")
    assert "to 9. Efficiency: 70% → 78% A first step: the target for Q1 2026 is at most 8." in page
    assert "to 735. Efficiency: 70% → 74% This meets the target for Q1 2026: at least 720." in page
    assert "Raise “Loans issued”" not in card(board, "C")
    assert "Cut “Staff” from 10 to 9. Efficiency: 80% → 89% Learn from" in card(board, "C")


def test_what_is_read_ahead_is_not_read_again_for_the_first_reader(year, board):
    def queries():
        with CaptureQueriesContext(connection) as made:
            text(board, "")
        return len(made)

    def forget():
        for kept in (stored._scores, stored._numbers, stored._mappings):
            kept.cache_clear()

    text(board, "")
    warm = queries()
    forget()
    assert queries() > warm
    forget()
    read_ahead()
    assert queries() == warm


def test_a_new_methodology_is_no_fall_and_makes_no_movers(bank, rate_last, board):
    settings = {"inputs": ["staff"], "outputs": ["loans_issued"], "nearly_efficient": 0.8}
    revise_methodology(method="dea", settings=settings, by=None, effective_from=QUARTERS[3])
    rate_last()
    assert attention(board) == ["D"]
    assert "The methodology has changed" in text(board, "")
    assert exported(board, LEADERS, "dea_risers") == []


def test_a_card_has_a_verdict_a_place_and_steps_that_can_be_made(rate_last, make_user, signed_in):
    Branch.objects.filter(code="D").update(opened_on=date(2025, 1, 1))
    Branch.objects.filter(code="K").update(opened_on=date(2025, 1, 2))
    rate_last()
    director = make_user("manager", "head", whole_network=True)
    ratings = PeriodRatings(director, ReportingPeriod.objects.of(QUARTERS[3]))
    found = {
        each.subject.code: each for each in cards(ratings, ratings.subjects.fetch("branch", ratings.visible("branch")))
    }

    assert found["B"].verdict == [
        "It is behind most rivals in efficiency.",
        "Efficiency: down three periods running, from 95% to 70%.",
    ]
    assert found["E"].verdict == [
        "It is ahead of most rivals in efficiency.",
        "Efficiency: up from 61% to 99% since Q3 2025.",
    ]
    assert found["F"].verdict == [
        "It is neither clearly ahead of its rivals nor clearly behind them.",
        "No rating has clearly changed since Q3 2025.",
    ]
    assert [(each.sentence, each.gain, each.learn_from.code) for each in found["B"].actions] == [
        ("Cut “Staff” from 10 to 9.", "Efficiency: 70% → 78%", "A"),  # 70 / 0.9
        ("Raise “Loans issued” from 700 to 735.", "Efficiency: 70% → 74%", "A"),
    ]
    assert [each.figure for each in found["E"].actions] == ["loans_issued"]  # it can spare a tenth of a person
    assert (found["A"].actions, bool(found["A"].no_actions)) == ([], True)
    # K is too young for DEA, and the ranks of 0.81 and 0.8 are shared by three each.
    (scale,) = [each for each in found["B"].scales if each.method == "dea"]
    assert (scale.place, scale.standing, scale.tone) == ("Rank 6 of 11 rated; with ties, 9 are ahead", 0.1, "bad")
    assert [code for code, each in found.items() if each.first_year] == ["K"]
    assert "first year" in card(signed_in(director), "K")


def test_results_about_some_branches_are_only_of_the_readers_own(year, north):
    ratings = PeriodRatings(User.objects.get(username="north"), ReportingPeriod.objects.of(QUARTERS[3]))
    found = ratings.results_about([ratings.runs["dea"]], "branch", [key("A"), key("E")])
    assert [each.branch.code for each in found] == ["A"]


def test_closing_is_advised_on_lasting_evidence_and_only_to_head_office(year, board, north):
    assert "Consider closing it." in card(board, "A")
    for page in (card(north, "A"), card(board, "E"), card(board, "A", f"?period={QUARTERS[1]}")):
        assert "still earns little" in page
        assert "closing" not in page
    assert "closing" not in text(board, "ratings/dea/")


def test_results_without_steps_still_open(year, board, make_user):
    for result in Result.objects.filter(table="results"):
        result.details.pop("steps")
        result.save()
    assert "No single step of a quarter is known" in card(board, "B")
    ratings = PeriodRatings(make_user("manager", "head", whole_network=True), ReportingPeriod.objects.of(QUARTERS[3]))
    assert [(each.figure, each.within_reach) for each in network_summary(ratings).savings] == [("staff", 10)]
