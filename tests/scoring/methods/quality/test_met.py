"""Expectations met, by hand calculation and against a simulated truth."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import bankquality
from bankquality.demo.answers import synthetic_answer
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.disclosure import gives_away
from scoring.methods.quality import METHOD
from surveys.chains.shipped import BRANCH
from surveys.chains.shortfall import read_shortfall, write_shortfall
from tests.cases import case

CODES = BRANCH.indicator_scale().codes


def rate(rows, **options):
    frame = pd.DataFrame(rows).assign(period="")
    return METHOD.rate(Facts(frame), METHOD.configure({"questionnaire": "branch"}), [None], **options)


def short(branch, *counts):
    return [{"branch": branch, "fell_short": " ".join(CODES[:count]) or "none"} for count in counts]


def test_met_is_the_weighted_share_that_did_not_fall_short():
    rows = [
        {"fell_short": "C1, C3", "weight": 3},
        {"fell_short": "none", "weight": 1},
        {"fell_short": " ", "weight": 9},
    ]
    rating = rate(rows)
    (row,) = rating.results

    assert row["met"] == pytest.approx((3 * 0.8 + 1) / 4)
    assert (row["met_respondents"], row["respondents"], row["gap"], row["met_rank"]) == (2, 0, None, None)
    assert row["criteria_shortfalls"] == {"speed": 0.375, "staff": 0.375, "trust": 0, "convenience": 0}
    assert (row["priorities"], len(rating.left_out)) == (["C1", "C3"], 1)


def test_few_answers_are_drawn_to_the_mean():
    """Means 1, 0.9, 0.5; s² = (0 + 0.08 + 0.08)/(0 + 7 + 1) = 0.02; their variance is 0.07; mean s²/n = 0.0325/3."""
    rows = {row["branch"]: row for row in rate(short("A", 0) + short("B", *[0, 2] * 4) + short("C", 3, 7)).results}
    assert 0.02 / (0.07 - 0.0325 / 3) < 1  # so k is 1

    assert [rows[code]["met_adjusted"] for code in "ABC"] == pytest.approx([1.8 / 2, 8 / 9, 1.8 / 3])


@pytest.mark.parametrize(
    ("first", "second", "k"),
    [
        ((0, 4), (3, 7), 0.08 / (0.045 - 0.04)),
        ((0, 4), (1, 5), 50),  # the branches differ less than chance would make them
        ((0,), (5,), 50),  # no variance within a branch is known
    ],
)
def test_the_pull_follows_the_variances(first, second, k):
    one, other = rate(short("A", *first) + short("B", *second)).results
    size, mean = len(first), (one["met"] + other["met"]) / 2

    assert one["met_adjusted"] == pytest.approx((size * (1 - np.mean(first) / 10) + k * mean) / (size + k))
    assert (one["branch"], one["met_rank"], other["met_rank"]) == ("A", 1, 2)


def test_a_priority_is_the_networks_importance_times_the_branchs_share():
    """The chain counts 5, 3, 2, 2, 1 of 13, and comes from another branch."""
    chain = "C2 >> C1 > C3 ≥ C4 > C5"
    rows = [{"branch": "A", "fell_short": text} for text in ("C1 C2 C10", "C1 C10", "C5 C10", "none")]
    own, other = rate([*rows, {"branch": "B", "expected": chain, "perceived": chain}]).results
    priority = {each["indicator"]: each["priority"] for each in own["shortfalls"] if each["share"]}

    assert priority == pytest.approx({"C1": 3 / 13 / 2, "C2": 5 / 13 / 4, "C5": 1 / 13 / 4, "C10": 0})
    assert own["priorities"] == ["C1", "C2", "C5"]
    assert (other["met"], other["rank"]) == (None, 1)


def simulated(seed, weak_spots):
    """60 branches of 30 honest clients. Either whole branches differ, or each has up to four weak spots."""
    rng, scale, rows, truth = np.random.default_rng(seed), BRANCH.indicator_scale(), [], {}
    wishes = rng.normal(0, 1, len(CODES))
    for branch in map(str, range(60)):
        service = rng.normal(0, 0.2, len(CODES))
        if weak_spots:
            service[rng.choice(len(CODES), rng.integers(5), replace=False)] -= 2
        else:
            service += rng.normal(0, 0.5)
        truth[branch] = service.mean()
        rows += [{"branch": branch, **synthetic_answer(rng, scale, wishes, service)} for _ in range(30)]
    return rows, truth


@pytest.mark.parametrize("weak_spots", [False, True])
def test_met_finds_the_good_branches_and_the_gap_does_not(weak_spots):
    rows, truth = simulated(7, weak_spots)
    results = rate(rows, explain=False).results
    by_met, by_gap = (
        spearmanr([-row[rank] for row in results], [truth[row["branch"]] for row in results])[0]
        for rank in ("met_rank", "rank")
    )
    assert by_met >= 0.8
    assert by_gap < 0.3


def test_the_order_of_rows_does_not_matter_and_the_chains_keep_their_values():
    rows = simulated(1, weak_spots=True)[0][:90]
    results = rate(rows).results
    chains_alone = {row["branch"]: row for row in rate([row | {"fell_short": ""} for row in rows]).results}

    assert results == rate(rows[::-1]).results
    for row in results:
        assert row["met_low"] < row["met"] < row["met_high"]
        assert all(row[key] == value for key, value in chains_alone[row["branch"]].items() if "met" not in key)


def test_the_interval_is_about_that_of_a_mean():
    counts = np.random.default_rng(0).integers(6, size=200)
    (row,) = rate(short("A", *counts)).results
    assert row["met_high"] - row["met_low"] == pytest.approx(2 * 1.96 * counts.std() / 10 / 200**0.5, rel=0.1)


def test_services_are_not_pooled_in_silence():
    rating = rate([{"service": "Cards", "fell_short": "none"}, {"service": "Loans", "fell_short": "C1 C2"}])
    assert {row["service"]: row["met"] for row in rating.tables["services"]} == {"Cards": 1, "Loans": 0.8}
    assert rating.notes == ["Answers about different services are pooled in one rating: Cards, Loans."]


@pytest.mark.parametrize(
    ("name", "words", "counted"),
    [
        ("chain-length", "differ in length", lambda one, other: len(one.split()) != len(other.split())),
        ("careless-answers", "are the same", str.__eq__),
    ],
)
def test_notes_count_the_chains_that_mislead(name, words, counted):
    path = case(f"misleading/{name}.csv")
    count = sum(itertools.starmap(counted, pd.read_csv(path)[["expected", "perceived"]].to_numpy()))
    assert any(f"{words}: {count}." in note for note in bankquality.rate("quality", path, questionnaire="branch").notes)


def test_a_file_needs_no_chains_and_a_bad_code_is_named():
    table = pd.DataFrame({"respondent": ["1", "2"], "branch": "A", "fell_short": ["с1, C 2", "None"]})
    assert bankquality.rate("quality", table, questionnaire="branch").results["met"].tolist() == [0.9]
    with pytest.raises(BadInput, match="Respondent 2, column “fell_short”: “C11” is neither"):
        bankquality.rate("quality", table.assign(fell_short=["C1", "C11"]), questionnaire="branch")


def test_any_spelling_of_what_fell_short_reads_alike():
    rng = np.random.default_rng(0)
    for _ in range(200):
        items = rng.choice(10, rng.integers(1, 11), replace=False).tolist()
        letter, between = rng.choice(["C", "c", "С", "с "]), rng.choice([",", " ", ", ", ";", "\n", "\xa0"])
        text = between.join(f"{letter}{item + 1}" for item in items) + rng.choice(["", ".", " "])
        assert read_shortfall(text, CODES) == read_shortfall(write_shortfall(items, CODES), CODES) == sorted(items)
    for text in ("none C1", ",", "-", "C1 > C2", "0"):
        with pytest.raises(BadInput):
            read_shortfall(text, CODES)


def view(*ranges):
    return {str(answer): 1.0 for start, end in ranges for answer in range(start, end)}


@pytest.mark.parametrize(
    ("new", "earlier", "unsafe"),
    [
        (view((0, 4)), [], True),
        (view((0, 5)), [view((0, 5))], False),
        (view((0, 14)), [view((0, 10))], True),
        (view((0, 15)), [view((0, 10))], False),
        (view((1, 20)), [view((0, 10))], False),  # one left and ten came, which cannot be told apart
        (view((0, 22)), [view((0, 10)), view((10, 20))], True),  # a year less its published quarters
        (view((0, 10)) | {"3": 2.0}, [view((0, 10))], True),
    ],
)
def test_what_gives_answers_away(new, earlier, unsafe):
    assert gives_away(new, earlier) == unsafe


def test_no_sum_or_difference_of_admitted_views_leaves_fewer_than_five():
    rng = np.random.default_rng(0)
    for _ in range(40):
        admitted = []
        for start, size in zip(rng.integers(12, size=6), rng.integers(3, 15, size=6), strict=True):
            if not gives_away(view((start, start + size)), admitted):
                admitted.append(view((start, start + size)))
        matrix = np.array([[str(answer) in each for answer in range(30)] for each in admitted], dtype=int)
        left = np.count_nonzero(np.array(list(itertools.product((-1, 0, 1), repeat=len(admitted)))) @ matrix, axis=1)
        assert not ((left > 0) & (left < 5)).any()


def test_only_a_ranking_by_gap_alone_is_warned_of():
    chains = {"respondent": ["1"], "branch": "A", "expected": "C1>C2>C3>C4>C5", "perceived": "C2>C1>C3>C4>C5"}

    def warned(**more):
        notes = bankquality.rate("quality", pd.DataFrame(chains | more), questionnaire="branch").notes
        return any("does not show which branch serves better" in note for note in notes)

    assert (warned(), warned(fell_short="none")) == (True, False)
