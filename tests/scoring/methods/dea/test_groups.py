import json

import numpy as np
import pandas as pd
import pytest

import bankquality
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.dea import METHOD
from tests.cases import case
from tests.scoring.methods.dea import textbook
from tests.scoring.methods.dea.test_not_peers import by_branch, table

OF_THE_NETWORK = ("peer_group", "network_score", "technology_gap")
VILLAGES = pd.DataFrame(
    {"branch": list("ABCD"), "in_staff": [3.0, 3, 15, 15], "out_loans": [30.0, 24, 600, 540], "period": ""}
)
KINDS = ["village", "village", "city", "city"]


def test_the_school_sites_by_programme():
    sides = {"inputs": [f"in_x{n}" for n in range(1, 6)], "outputs": [f"out_y{n}" for n in range(1, 4)]}
    rated = bankquality.rate("dea", case("dea/charnes-1981-groups.csv"), returns="vrs", peer_group="programme", **sides)
    expected = pd.read_csv(case("dea/charnes-1981-groups.expected.csv"), dtype={"branch": str}).set_index("branch")
    found = rated.results.set_index("branch").loc[expected.index, expected.columns]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("returns", ["crs", "vrs"])
@pytest.mark.slow
def test_both_scores_agree_with_linprog(rate, seed, returns):
    x, y = textbook.awkward(seed)
    groups = np.random.default_rng(seed).choice(list("abc"), len(x))
    rows = by_branch(rate(table(x, y).assign(peer_group=groups), peer_group="format", returns=returns))
    for i, group in enumerate(groups):
        row, own = rows[f"{i:03}"], groups == group
        within, whole = (textbook.radial(x[some], y[some], x[i], y[i], returns) for some in (own, own | True))
        assert [row[key] for key in ("score", "network_score", "technology_gap")] == pytest.approx(
            [within, whole, whole / within]
        )
        assert {groups[int(peer)] for peer in row["peers"]} == {group}


def quarters(seed=3, count=26):
    random = np.random.default_rng(seed)
    kinds = ["a"] * 14 + ["b"] * 9 + ["c"] * 2 + ["d"]
    return pd.concat(
        table(random.uniform(1, 9, (count, 2)), random.uniform(1, 9, (count, 2))).assign(
            period=f"2025-Q{number}", peer_group=kinds
        )
        for number in (1, 2, 3)
    )


@pytest.mark.parametrize(
    "options",
    [
        {"returns": "vrs", "orientation": "output", "super_efficiency": True, "malmquist": True},
        {"model": "sbm", "undesirable": ["out_1"]},
        {"model": "range", "window": 2},
        {"window": 3, "chances": True, "draws": 20},
        {"intervals": True, "chances": True, "draws": 20, "not_peers": ["000", "023", "024"]},
        {"bootstrap": 20, "not_peers": ["025"]},
        {"uncontrollable": ["in_1"], "weight_bounds": ["out_0/out_1=0.5:2"]},
    ],
    ids=lambda options: "-".join(options),
)
@pytest.mark.slow
def test_with_any_option_a_group_is_rated_as_if_it_were_the_whole_network(rate, options):
    rows = quarters()
    rating, whole = rate(rows, "2025-Q3", peer_group="format", **options), rate(rows, "2025-Q3", **options)
    json.dumps(rating.all_tables, allow_nan=False)
    savings = np.zeros(len(rating.tables["savings"]))
    for group, own in rows.groupby("peer_group"):
        apart = rate(own, "2025-Q3", **options)
        found = [row for row in rating.results if row["peer_group"] == group]
        assert [without(row, *OF_THE_NETWORK, "notes") for row in found] == [
            without(row, "notes") for row in apart.results
        ]
        savings += [row["saving"] for row in apart.tables["savings"]]
    assert [row["saving"] for row in rating.tables["savings"]] == pytest.approx(savings)
    assert {row["branch"]: row["network_score"] for row in rating.results} == {
        row["branch"]: row["score"] for row in whole.results
    }


def without(row, *keys):
    return {key: value for key, value in row.items() if key not in keys}


def test_small_groups_are_named(rate):
    rating = rate(quarters(), "2025-Q3", peer_group="format")
    assert "will look efficient: b (9), c (2), d (1). Advisable: at least 12" in rating.notes[0]
    assert "alone in its peer group" in by_branch(rating)["025"]["notes"][-1]
    assert "b (" not in rate(quarters(), "2025-Q3", peer_group="format", window=2).notes[0]


def test_a_branch_that_changes_its_group_belongs_to_the_old_one_in_earlier_periods(rate):
    before, now = (VILLAGES.assign(period=code, peer_group=KINDS) for code in ("2025-Q1", "2025-Q2"))
    now.loc[0, "peer_group"] = "city"
    rows = pd.concat([before, now])
    moved, left, *_ = (by_branch(rate(rows, "2025-Q2", peer_group="x", malmquist=True))[code] for code in "AB")
    assert (moved["score"], moved["previous_score"], moved["malmquist"]) == (pytest.approx(0.25), None, None)
    assert "not rated in this peer group" in moved["notes"][0]
    assert (left["score"], left["efficiency_change"]) == (1, pytest.approx(1.25))
    assert by_branch(rate(rows, "2025-Q2", peer_group="x", window=2))["B"]["score"] == pytest.approx(0.8)


def test_a_branch_without_a_group_is_left_out_and_is_nobodys_peer(rate):
    rating = rate(VILLAGES.assign(peer_group=["village", "village", "", "city"]), peer_group="region")
    assert [(row["branch"], row["reason"]) for row in rating.left_out] == [
        ("C", "It has no peer group, because its region is not known.")
    ]
    assert by_branch(rating)["D"]["network_score"] == 1
    with pytest.raises(BadInput, match="within “format”, but it is not known for any"):
        rate(VILLAGES, peer_group="format")


def test_suspects_are_found_within_the_group():
    rows = VILLAGES.assign(out_loans=[100.0, 24, 600, 540], peer_group=KINDS)
    for setting, expected in (("", []), ("format", ["A"])):
        settings = METHOD.configure({"inputs": ["in_staff"], "outputs": ["out_loans"], "peer_group": setting})
        assert [each.code for each in METHOD.suspects(Facts(rows), settings, None)] == expected


def test_villages_among_cities_are_warned_of(rate):
    def warnings(rows, **settings):
        return [note for note in rate(rows, **settings).notes if "--peer-group" in note]

    assert "score 0.2 on average, and the largest 0.95" in warnings(VILLAGES.assign(out_loans=[30.0, 18, 600, 540]))[0]
    assert not warnings(VILLAGES.assign(peer_group=KINDS), peer_group="format")
    assert not warnings(VILLAGES.assign(out_loans=[120.0, 96, 600, 540]))
    assert not warnings(VILLAGES.assign(in_staff=[12.0, 12, 15, 15]))


def test_the_misleading_villages():
    path, sides = case("misleading/villages.csv"), {"inputs": ["staff"], "outputs": ["loans_issued"]}
    assert any("--peer-group" in note for note in bankquality.rate("dea", path, **sides).notes)
    scores = bankquality.rate("dea", path, peer_group="type", **sides).results.set_index("branch")["score"]
    assert scores[["Village1", "Village2"]].tolist() == pytest.approx([1, 0.75])
