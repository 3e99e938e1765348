import json

import numpy as np
import pandas as pd
import pytest

from branches.periods import Period
from infrastructure.messages import BadInput, pack
from scoring.methods.dea import METHOD
from tests.scoring.methods.dea import textbook

# Cooper, Seiford and Tone's stores: two inputs for a unit of sales.
STORES = {
    "branch": list("ABCDEF"),
    "in_staff": [4.0, 7, 8, 4, 2, 10],
    "in_area": [3.0, 3, 1, 2, 4, 1],
    "out_sales": 1.0,
}


def by_branch(rating, key=None):
    return {row["branch"]: row[key] if key else row for row in rating.results}


def with_scores(scores, **columns):
    """Branches whose scores are their outputs, if the best has 1."""
    return pd.DataFrame({"branch": list("ABCDEFGHIJKLM"[: len(scores)]), "in_x": 1.0, "out_y": scores, **columns})


def test_the_textbook_stores(rate):
    rating = rate(STORES)
    rows = by_branch(rating)
    assert rows["A"]["score"] == pytest.approx(6 / 7)
    assert rows["A"]["peers"] == pytest.approx({"D": 5 / 7, "E": 2 / 7})
    assert rows["A"]["targets"] == pytest.approx({"in_staff": 24 / 7, "in_area": 18 / 7, "out_sales": 1})
    assert rows["A"]["weights"] == pytest.approx({"in_staff": 1 / 7, "in_area": 1 / 7, "out_sales": 6 / 7})
    assert rows["A"]["weight_shares"] == pytest.approx({"in_staff": 4 / 7, "in_area": 3 / 7, "out_sales": 1})
    assert rows["F"]["savings"] == pytest.approx({"in_staff": 2, "in_area": 0})
    assert rows["F"]["notes"] == ["Its score is 1, yet its peers do better in: in_staff."]
    assert (rows["D"]["peers"], rows["D"]["targets"]) == ({"D": 1}, rows["D"]["actual"])
    assert by_branch(rating, "peer_count") == {"A": 0, "B": 0, "C": 2, "D": 2, "E": 1, "F": 0}
    saving = 4 / 7 + 49 / 19 + 2
    expected = {
        "period": None,
        "figure": "in_staff",
        "actual": 35,
        "saving": pytest.approx(saving),
        "share": pytest.approx(saving / 35),
    }
    assert rating.tables["savings"][0] == expected
    assert "Branches compared: 6; advisable: at least 9" in rating.notes[0]


def test_published_ranks(rate):
    scores = [0.92513794, 0.59478023, 1, 0.651225, 0.431572, 0.322322, 1, 0.353255, 0.699043, 0.574746, 0.40334, 1]
    ranks = by_branch(rate(with_scores([*scores, 0.76710981])), "rank")
    assert [ranks[code] for code in sorted(ranks)] == [2, 6, 1, 5, 8, 11, 1, 10, 4, 7, 9, 1, 3]


def test_quadrants_and_their_edges(rate):
    table = with_scores([1, 0.9 - 1e-12, 0.89, 0.5, 0.5], profit=[100_001, 100_000, 2e5, -5, np.nan])
    assert by_branch(rate(table), "quadrant") == {"A": 1, "B": 2, "C": 3, "D": 4, "E": None}
    assert by_branch(rate(table, efficiency_threshold=0.5, profit_threshold=-10), "quadrant")["D"] == 1


def test_classes_look_two_periods_back(rate):
    table = pd.concat(
        [
            with_scores([1, 0.5, 1, 1], period="2024-Q3"),
            with_scores([1, 1, 1, 1], period="2024-Q4"),
            with_scores([1, 1, 0.9, 0.899, 1], period="2025-Q1"),
        ]
    )
    classes = ["consistently_efficient", "newly_efficient", "nearly_efficient", "inefficient", "newly_efficient"]
    assert by_branch(rate(table, "2025-Q1"), "class") == dict(zip("ABCDE", classes, strict=True))
    assert by_branch(rate(table, "2025-Q1", consistent_periods=2), "class")["B"] == "consistently_efficient"
    assert METHOD.history(METHOD.configure({}), Period.parse("2025-H1")) == [Period(2024, "half", n) for n in (2, 1)]


def test_who_is_left_out_and_why(rate):
    opened = ["", "2025-01-01", "2025-01-02", "", "", "", ""]
    table = with_scores([1, 0.5, 9, np.nan, -1, 0, 9], period="2025-Q4", opened_on=opened)
    table.loc[6, "in_x"] = 0
    rating = rate(table, "2025-Q4")
    assert by_branch(rating, "score") == pytest.approx({"A": 1, "B": 0.5})
    assert {row["branch"]: row["reason"] for row in rating.left_out} == {
        "C": "Opened on 2025-01-02, too recently to compare. Minimum age in months: 12.",
        "D": "Missing figures: out_y.",
        "E": "Negative figures cannot be compared: out_y.",
        "F": "At least one of these must be above zero: out_y.",
        "G": "At least one of these must be above zero: in_x.",
    }
    assert "C" in by_branch(rate(table, "2025-Q4", minimum_age_months=11))


def test_nothing_to_rate_says_why(rate):
    with pytest.raises(BadInput, match="No branch has these figures: loans"):
        rate(STORES, outputs=["loans"])
    with pytest.raises(BadInput, match="no figures for this period"):
        rate(STORES, "2025")
    rating = rate(with_scores([-1.0, 0]))
    assert (rating.results, [row["branch"] for row in rating.left_out]) == ([], ["A", "B"])


def test_age_without_a_period_is_noted(rate):
    assert any("age needs a period" in note for note in rate(with_scores([1.0], opened_on="2025-12-01")).notes)
    assert not any("age needs a period" in note for note in rate(with_scores([1.0], opened_on="")).notes)


def test_a_note_names_its_period_unless_it_holds_for_all(rate):
    table = pd.concat([with_scores([1.0] * 6, period="2024"), with_scores([1.0] * 2, period="2025")])
    assert rate(table, "2024", "2025").notes[0].startswith("2025: Too few branches")
    assert rate(table, "2025").notes[0].startswith("Too few branches")


def test_a_zero_input_is_noted(rate):
    rating = rate(with_scores([1.0, 5], in_complaints=[0.0, 1]))
    assert by_branch(rating, "score") == {"A": 1, "B": 1}
    assert "also have none of: in_complaints" in by_branch(rating, "notes")["A"][0]
    assert any("others that have none: in_complaints" in note for note in rating.notes)


def test_scale_efficiency_and_its_direction(rate):
    rating = rate({"branch": list("ABC"), "in_x": [2.0, 4, 8], "out_y": [1.0, 5, 8]}, returns="vrs")
    assert by_branch(rating, "scale_efficiency") == pytest.approx({"A": 0.4, "B": 1, "C": 0.8})
    assert by_branch(rating, "scale_direction") == {"A": "increasing", "B": "constant", "C": "decreasing"}


def test_malmquist_and_movement_match_branches_by_code(rate):
    table = pd.DataFrame(
        [
            ("gone", "2024", 1.0, 4.0),
            ("B", "2024", 2, 4),
            ("A", "2024", 1, 1),
            ("A", "2025", 1, 3),
            ("0new", "2025", 1, 6),
            ("B", "2025", 4, 3),
        ],
        columns=["branch", "period", "in_x", "out_y"],
    )
    rows = by_branch(rate(table, "2025", malmquist=True))
    keys = ("malmquist", "efficiency_change", "frontier_shift", "previous_score")
    assert [rows["A"][key] for key in keys] == pytest.approx([3, 2, 1.5, 0.25])
    assert [rows["B"][key] for key in keys] == pytest.approx([0.375, 0.25, 1.5, 0.5])
    assert [rows["0new"][key] for key in keys] == [None] * 4
    assert "not rated in the previous period" in rows["0new"]["notes"][0]
    assert rows["B"]["moved"] == [
        {"figure": "in_x", "previous": 2, "current": 4, "change": 1},
        {"figure": "out_y", "previous": 4, "current": 3, "change": -0.25},
    ]


def test_no_malmquist_index_without_a_match_in_the_other_period(rate):
    table = pd.concat(
        [with_scores([1.0, 1], in_z=[1.0, 1], period="2024"), with_scores([1.0, 1], in_z=[0.0, 1], period="2025")]
    )
    row = by_branch(rate(table, "2025", malmquist=True))["A"]
    assert (row["malmquist"], row["frontier_shift"], row["efficiency_change"]) == (None, None, 1)
    assert "no Malmquist index" in row["notes"][-1]


def awkward_table(seed):
    x, y = textbook.awkward(seed, most=9)
    extra = np.random.default_rng(seed).integers(1, 5, (len(x), 2)) * 1.0
    names = ["in_a", "in_b", *(f"in_{i}" for i in range(x.shape[1])), *(f"out_{i}" for i in range(y.shape[1]))]
    return pd.DataFrame(np.hstack([extra, x, y]), [f"b{i}" for i in range(len(x))], names)


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"orientation": "output"},
        {"returns": "vrs"},
        {"returns": "vrs", "orientation": "output"},
        {"model": "sbm"},
        {"model": "sbm", "returns": "vrs", "orientation": "input"},
        {"model": "sbm", "uncontrollable": ["in_a"]},
        {"uncontrollable": ["in_a"]},
        {"weight_bounds": ["in_a/in_b=0.5:2"]},
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_branch_that_meets_its_targets_becomes_efficient(rate, choices):
    tried = 0
    for seed in range(6):
        table = awkward_table(seed)
        for row in rate(table.reset_index(names="branch"), **choices).results:
            if row["targets"] != row["actual"]:
                improved = table.copy()
                improved.loc[row["branch"]] = pd.Series(row["targets"])
                after = by_branch(rate(improved.reset_index(names="branch"), **choices))[row["branch"]]
                assert (after["score"], after["rank"]) == (1, 1)
                assert after["targets"] == pytest.approx(after["actual"])
                tried += 1
    assert tried >= 3


def test_rows_are_plain_data_in_any_order_and_quick_mode_agrees(rate):
    table = awkward_table(2).reset_index(names="branch")
    table = pd.concat([table.assign(period="2024"), table.assign(period="2025", in_a=3.0)])
    choices = {"returns": "vrs", "super_efficiency": True, "malmquist": True, "bootstrap": 20}
    rating = rate(table, "2024", "2025", **choices)
    assert rate(table[::-1], "2024", "2025", **choices) == rating
    json.dumps(pack([rating.results, rating.notes, rating.tables]), allow_nan=False)
    for row in rating.results:
        assert {type(value) for value in row.values()} <= {str, int, float, list, dict, type(None)}
        assert {column.key for column in METHOD.columns(METHOD.configure(choices))} <= set(row)
    quick = rate(table, "2024", "2025", explain=False, **choices)
    assert all(
        part.items() <= (whole | {"notes": part["notes"]}).items()
        for part, whole in zip(quick.results, rating.results, strict=True)
    )
