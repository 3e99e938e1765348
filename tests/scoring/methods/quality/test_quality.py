import json
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from branches.periods import Period
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.quality import METHOD, levels
from surveys.chains.shipped import BRANCH, SOFTWARE

CHECK = "Z6 ≥ Z7 > Z8 > Z4 ≥ Z5 ≥ Z12 > Z11 ≥ Z10 ≥ Z15 ≥ Z1 > Z3 > Z2 ≥ Z14 ≥ Z9 >> Z13"
CODES = [f"Z{number}" for number in range(1, 17)]
MILD, STRONG = " ≥ ".join(CODES), " >> ".join(CODES)
AT_THE_BRANCH = "C1 > C2 > C3 > C4 > C5"


def random_chain(random, signs=(1 / 3, 1 / 3, 1 / 3)):
    codes = random.permutation(CODES)[: random.integers(8, 17)]
    between = random.choice(["≥", ">", ">>"], len(codes), p=signs)
    return " ".join(word for pair in zip(between, codes, strict=True) for word in pair).split(" ", 1)[1]


def panel(count, seed=0, **columns):
    random = np.random.default_rng(seed)
    return [{"expected": random_chain(random), "perceived": random_chain(random), **columns} for _ in range(count)]


def rate(rows, periods=(None,), questionnaires=None, explain=True, **settings):
    frame = pd.DataFrame([{"respondent": f"person-{number}", "period": ""} | row for number, row in enumerate(rows)])
    periods = [code and Period.parse(code) for code in periods]
    facts = Facts(frame, questionnaires=questionnaires or {})
    return METHOD.rate(facts, METHOD.configure(settings), periods, explain=explain)


def longhand(text, base=2):
    """The criteria's triangles in exact fractions, one indicator at a time."""
    codes = re.findall(r"Z\d+", text)[::-1]
    steps = [{"≥": 1, ">": base, ">>": base**2}[sign] for sign in re.findall("≥|>+", text)][::-1]
    top, size = base**2 * 15, len(codes)
    heights = [sum(steps[:j]) for j in range(size)]
    peaks = [Fraction(height, top) for height in heights]
    gap = Fraction(min(steps), top)
    rights = [gap + (gap / (size - 1) - gap) * (step - 1) / (top - 1) for step in steps] + [1 - peaks[-1]]
    shapes = [(peaks[j], peaks[j] - peaks[max(j - 1, 0)], rights[j]) for j in range(size)]
    found = {}
    for criterion in SOFTWARE.criteria:
        chosen = [j for j in range(size) if codes[j] in criterion.indicators]
        weights = {0: 1} if chosen == [0] else {j: heights[j] * (j + 1) for j in chosen}
        if chosen:
            total = sum(weights.values())
            found[criterion.key] = [sum(w * shapes[j][part] for j, w in weights.items()) / total for part in range(3)]
    return found


def centre(shapes):
    return float(sum((m + (b - a) / 3) * (a + b) for m, a, b in shapes) / sum(a + b for _, a, b in shapes))


def test_the_worked_example():
    found = levels([CHECK, MILD, STRONG])
    assert found.levels[0] == pytest.approx(0.311685, abs=1e-6)
    assert found.levels[1:] == pytest.approx([0.251, 0.502], abs=5e-4)
    shapes = np.stack([found.peak[0], found.left[0], found.right[0]], axis=1)
    assert shapes[2] == pytest.approx([0.344312, 0.027380, 0.248106], abs=1e-6)
    assert shapes[4] == pytest.approx([0.077536, 0.034058, 0.016667], abs=1e-6)


@pytest.mark.parametrize("base", [2, 3])
def test_a_weighted_panel_matches_the_longhand_calculation(base):
    rows = [row | {"weight": number % 4} for number, row in enumerate(panel(60))]
    (found,) = rate(rows, questionnaire={"step_base": base}).results
    for side in ("expected", "perceived"):
        people = [longhand(row[side], base) for row in rows]
        level = np.average([centre(each.values()) for each in people], weights=[row["weight"] for row in rows])
        assert found[side] == pytest.approx(level, abs=1e-12)
        for key, criterion in found["criteria"].items():
            shapes = [each[key] for each in people if key in each]
            assert criterion[side] == pytest.approx(centre(shapes), abs=1e-12)
            peak, left, right = np.array(shapes, dtype=float).mean(axis=0)
            assert criterion[f"{side}_triangle"] == pytest.approx([peak - left, peak, peak + right])
    assert found["gap"] == found["perceived"] - found["expected"]


def test_a_criterion_that_nobody_chose_is_absent_and_one_answer_shows_no_positions():
    rating = rate([{"expected": CHECK, "perceived": " > ".join(CODES[:8])}])
    (row,) = rating.results
    assert row["criteria"]["assurance"]["expected"] > 0
    assert [row["criteria"]["assurance"][key] for key in ("perceived", "gap", "perceived_triangle")] == [None] * 3
    assert (row["branch"], row["rank"], row["indicators"], row["gap_low"]) == (None, None, [], None)
    assert "fewer than 10" in row["notes"][0]
    assert "person-0" not in json.dumps(vars(rating), allow_nan=False)


def test_branches_are_ranked_within_their_audience_and_pooled_into_the_network():
    better, worse = {"expected": MILD, "perceived": STRONG}, {"expected": STRONG, "perceived": MILD}
    rating = rate(
        [
            worse | {"branch": "A", "audience": "clients"},
            better | {"branch": "B", "audience": "clients"},
            worse | {"branch": "", "audience": "clients"},
            worse | {"branch": "B", "audience": "experts"},
        ]
    )
    assert [(row["audience"], row["branch"], row["rank"]) for row in rating.results] == [
        ("clients", None, None),
        ("clients", "B", 1),
        ("clients", "A", 2),
        ("experts", "B", 1),
    ]
    clients, experts = rating.tables["network"]
    assert (clients["respondents"], experts["respondents"]) == (3, 1)
    assert clients["gap"] == pytest.approx(-0.251 / 3, abs=1e-3)
    assert rating.tables["questionnaires"][0]["criteria"][0]["name_uk"] == "Надійність"


def test_row_order_and_other_branches_change_nothing():
    ours = panel(12, branch="A")
    rows = ours + panel(600, seed=1, branch="B")
    rating = rate(rows)
    assert rate(rows[::-1]) == rating
    together, (alone,) = next(row for row in rating.results if row["branch"] == "A"), rate(ours).results
    assert (together["gap_low"], together["gap_high"]) == pytest.approx((alone["gap_low"], alone["gap_high"]))
    assert alone["notes"] == []
    quick = rate(rows, explain=False).results
    assert [(row["gap"], row["rank"]) for row in quick] == [(row["gap"], row["rank"]) for row in rating.results]


def test_intervals_of_small_panels_hold_the_true_gap_as_often_as_promised():
    # Both chains are drawn alike, so the true gap is zero.
    rows = [row | {"branch": str(number // 10)} for number, row in enumerate(panel(4000))]
    rating = rate(rows)
    assert 0.91 <= np.mean([row["gap_low"] <= 0 <= row["gap_high"] for row in rating.results]) <= 0.98
    gaps = levels([row["perceived"] for row in rows]).levels - levels([row["expected"] for row in rows]).levels
    (network,) = rating.tables["network"]
    assert network["gap_high"] - network["gap_low"] == pytest.approx(2 * 1.96 * gaps.std() / 4000**0.5, rel=0.15)


def test_longer_periods_pool_their_quarters_and_say_what_moved():
    rows = [
        {"branch": "A", "period": "2024-Q4", "expected": MILD, "perceived": MILD},
        {"branch": "A", "period": "2025-Q1", "expected": STRONG, "perceived": MILD},
        {"branch": "A", "period": "2025-Q2", "expected": MILD, "perceived": MILD},
        {"branch": "A", "period": "2025-H2", "expected": MILD, "perceived": MILD},
    ]
    quarter, half, year = rate(rows, ["2025-Q1", "2025-H1", "2025"]).results
    assert [row["respondents"] for row in (quarter, half, year)] == [1, 2, 3]
    assert (quarter["moved"]["since"], half["moved"]["since"]) == ("2024-Q4", "2024-H2")
    assert (quarter["moved"]["change"], half["moved"]["change"]) == pytest.approx((-0.251, -0.1255), abs=1e-3)
    mild, strong = longhand(MILD), longhand(STRONG)
    most = max(mild, key=lambda key: abs(centre([mild[key]]) - centre([strong[key]])))
    assert quarter["moved"]["criteria"][0]["criterion"] == most
    needed = METHOD.history(METHOD.configure({}), Period.parse("2025-H1"))
    assert sorted(map(str, needed)) == ["2024-H2", "2024-Q3", "2024-Q4", "2025-Q1", "2025-Q2"]


def test_mending_the_weakest_point_closes_the_gap():
    slow = [code for code in CODES if code not in ("Z4", "Z5")] + ["Z5", "Z4"]
    (row,) = rate([{"expected": " > ".join(CODES), "perceived": " > ".join(slow)}] * 3).results
    assert row["below_expectation"]["criteria"][0]["criterion"] == "efficiency"
    assert row["below_expectation"]["indicators"] == [{"indicator": "Z4", "gap": -12}, {"indicator": "Z5", "gap": -10}]
    assert row["indicators"][3] == {"indicator": "Z4", "expected": 4, "perceived": 16, "gap": -12}
    assert row["agreement"]["perceived"]["w"] == pytest.approx(1)
    slow[3:3] = [slow.pop(), slow.pop()]
    (mended,) = rate([{"expected": " > ".join(CODES), "perceived": " > ".join(slow)}] * 3).results
    assert mended["criteria"]["efficiency"]["gap"] == pytest.approx(0)
    assert mended["below_expectation"] == {"criteria": [], "indicators": []}


def test_the_most_answered_questionnaire_is_rated_and_a_reworded_copy_joins_it():
    questionnaires = {"1": SOFTWARE.model_dump(), "2": SOFTWARE.model_dump() | {"name_en": "Copy"}}
    questionnaires["3"] = BRANCH.model_dump()
    other = [{"expected": AT_THE_BRANCH, "perceived": AT_THE_BRANCH, "questionnaire": "3"}] * 3
    rows = other + panel(2, questionnaire="1") + panel(2, questionnaire="2")
    (row,) = rate(rows, questionnaires=questionnaires).results
    assert (row["questionnaire"], row["respondents"]) == ("1", 4)
    assert row["notes"][-1].endswith("do not count: 3.")


def test_settings_choose_the_questionnaire_of_a_file():
    (row,) = rate([{"expected": AT_THE_BRANCH, "perceived": AT_THE_BRANCH}], questionnaire="branch").results
    assert list(row["criteria"]) == ["speed", "staff", "trust", "convenience"]
    settings = METHOD.configure({"questionnaire": "branch"})
    assert METHOD.configure(settings.model_dump(mode="json")) == settings
    with pytest.raises(BadInput, match="no questionnaire “other”"):
        METHOD.configure({"questionnaire": "other"})
    with pytest.raises(BadInput, match="belong to no criterion: Z4"):
        METHOD.configure({"questionnaire": {"criteria": [SOFTWARE.criteria[0].model_dump()]}})


def test_incomplete_and_weightless_answers_are_left_out_with_a_reason():
    rows = [
        *panel(2, branch="A"),
        {"branch": "A", "expected": CHECK, "perceived": " "},
        *panel(1, branch="B", weight=0),
    ]
    rating = rate(rows)
    assert [(row["branch"], row["respondents"]) for row in rating.results] == [("A", 2)]
    assert [(row["respondent"], row["branch"]) for row in rating.left_out] == [("person-2", "A"), (None, "B")]
    assert rating.notes[0] == "Answers without a weight, each counted with weight 1: 2."


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"perceived": CHECK.replace("Z8", "Z88")}, "Respondent person-1, column “perceived”: Item 3, “Z88”"),
        ({"expected": "Z1 > Z2"}, "2 of the 8 items"),
        ({"weight": -1}, "zero or more. See these respondents: person-1"),
        ({"respondent": "person-0"}, "answer twice"),
    ],
)
def test_bad_rows_are_refused_by_name(change, words):
    first, second = panel(2)
    with pytest.raises(BadInput, match=words):
        rate([first, second | change])


def test_when_no_answer_is_complete_each_has_its_reason():
    rating = rate([{"expected": MILD, "perceived": ""}, {"expected": "", "perceived": MILD}])
    assert (rating.results, [row["respondent"] for row in rating.left_out]) == ([], ["person-0", "person-1"])
