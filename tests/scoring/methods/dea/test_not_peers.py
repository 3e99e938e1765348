import numpy as np
import pandas as pd
import pytest

from branches.periods import Period
from scoring.methods.contract import Facts
from scoring.methods.dea import METHOD
from tests.scoring.methods.dea import textbook

UNMATCHED = "No mix of the other branches can match it, so it scores 1."
THREE = pd.DataFrame({"branch": list("ABC"), "period": "", "in_x": 1.0, "out_y": [10.0, 2, 1]})
SIDES = {"inputs": ["in_x"], "outputs": ["out_y"]}


def table(x, y):
    columns = {f"{side}_{i}": column for side, part in (("in", x), ("out", y)) for i, column in enumerate(part.T)}
    return pd.DataFrame({"branch": [f"{i:03}" for i in range(len(x))], **columns})


def by_branch(rating):
    return {row["branch"]: row for row in rating.results}


def drawn(seed):
    x, y = textbook.awkward(seed, most=9)
    barred = np.random.default_rng(seed).random(len(x)) < 0.35
    return x, y, barred, [f"{i:03}" for i in np.flatnonzero(barred)]


def with_itself(x, y, barred):
    """For each branch, the possible peers and then itself. Being its own peer is what caps a score at 1."""
    return [(np.vstack([x[~barred], x[i]]), np.vstack([y[~barred], y[i]])) for i in range(len(x))]


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize(("returns", "orientation"), [(r, o) for r in ("crs", "vrs") for o in ("input", "output")])
@pytest.mark.slow
def test_radial_scores_agree_with_linprog(rate, seed, returns, orientation):
    x, y, barred, codes = drawn(seed)
    fixed = (1,) if seed % 2 and x.shape[1] > 1 and x[:, 0].all() else ()
    settings = {"returns": returns, "orientation": orientation, "uncontrollable": [f"in_{i}" for i in fixed]}
    rating = rate(table(x, y), not_peers=codes, super_efficiency=True, **settings)

    assert rating.tables["proof"][0]["fast"] == len(x)
    for i, (xs, ys) in enumerate(with_itself(x, y, barred)):
        row = by_branch(rating)[f"{i:03}"]
        assert row["score"] == pytest.approx(textbook.radial(xs, ys, x[i], y[i], returns, orientation, fixed))
        assert not set(row["peers"]) & set(codes) - {row["branch"]}
        assert row.get("not_peer", False) == barred[i]
        if returns == "vrs":
            assert row["crs_score"] == pytest.approx(textbook.radial(xs, ys, x[i], y[i], "crs", orientation, fixed))
        others = ~barred & (np.arange(len(x)) != i)
        alone = textbook.radial(x[others], y[others], x[i], y[i], returns, orientation, fixed)
        assert (UNMATCHED in row["notes"]) == (barred[i] and alone > 1 + 1e-7)
        assert (row["super_score"] or np.inf) == pytest.approx(min(alone, 1) if barred[i] else alone)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("returns", ["crs", "vrs"])
@pytest.mark.slow
def test_slacks_based_scores_agree_with_linprog(rate, seed, returns):
    x, y, barred, codes = drawn(seed)
    orientation = (None, "input", "output")[seed % 3]
    rows = by_branch(
        rate(table(x, y), not_peers=codes, model="sbm", returns=returns, orientation=orientation or "auto")
    )

    expected = [textbook.slacks_based(xs, ys, -1, returns, orientation) for xs, ys in with_itself(x, y, barred)]
    assert [rows[code]["score"] for code in sorted(rows)] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("returns", ["crs", "vrs"])
def test_bounded_scores_agree_with_linprog(rate, seed, returns):
    x, y = np.random.default_rng(seed).uniform(1, 10, (2, 8, 2))
    rating = rate(table(x, y), not_peers=["000", "001", "002"], returns=returns, weight_bounds=["in_0/in_1=0.5:2"])

    networks = with_itself(x, y, np.arange(8) < 3)
    expected = [textbook.multiplier(xs, ys, -1, [(0, 1, 0.5, 2)], returns) for xs, ys in networks]
    assert [row["score"] for _, row in sorted(by_branch(rating).items())] == pytest.approx(expected)


def test_the_others_intervals_are_as_if_it_were_absent(rate):
    x, y = np.random.default_rng(1).uniform(1, 10, (2, 20, 2))
    y[0] *= 100
    rows, without = (by_branch(rate(part, bootstrap=20, not_peers=["000"])) for part in (table(x, y), table(x, y)[1:]))

    for key in ("score", "score_corrected", "score_low", "score_high"):
        assert [rows[code][key] for code in without] == pytest.approx([row[key] for row in without.values()])
        assert rows["000"][key] == 1


def test_it_is_no_part_of_earlier_frontiers(rate):
    periods = [THREE.assign(period=f"2025-Q{n}") for n in (1, 2)] + [
        THREE.assign(period="2025-Q3", out_y=[40.0, 2, 1.5])
    ]
    rows = by_branch(rate(pd.concat(periods), "2025-Q3", not_peers=["A"], malmquist=True))

    assert rows["B"]["class"] == "consistently_efficient"
    keys = ("previous_score", "malmquist", "efficiency_change", "frontier_shift")
    assert [rows["C"][key] for key in keys] == pytest.approx([0.5, 1.5, 1.5, 1])
    assert [rows["A"][key] for key in keys] == pytest.approx([1, 4, 1, 4])


def test_the_setting_and_the_facts_add_up_and_an_unknown_code_is_noted():
    settings = METHOD.configure(SIDES | {"not_peers": ["A", "Z"]})
    rating = METHOD.rate(Facts(THREE, not_peers=("B",)), settings, [None])

    assert [(row["score"], row.get("not_peer")) for row in rating.results] == [(1, True), (1, True), (1, None)]
    assert "Named as not peers, but not among the branches: Z." in rating.notes
    assert "not_peers" not in METHOD.configure({}).model_dump()


def test_with_no_peer_at_all_everyone_scores_1(rate):
    both = pd.concat([THREE.assign(period=f"2025-Q{n}") for n in (1, 2)])
    rating = rate(both, "2025-Q2", not_peers=list("ABC"), returns="vrs", malmquist=True, bootstrap=20)

    assert [(row["score"], row["malmquist"], row["score_low"]) for row in rating.results] == [(1, None, None)] * 3


@pytest.mark.parametrize("seed", range(40))
def test_suspects_agree_with_linprog(seed):
    x, y, barred, codes = drawn(seed)
    rows = table(x, y).assign(period="")
    sides = {f"{side}puts": [name for name in rows if name.startswith(side)] for side in ("in", "out")}
    found = METHOD.suspects(Facts(rows, not_peers=tuple(codes)), METHOD.configure(sides | {"returns": "vrs"}), None)

    expected = []
    for i in np.flatnonzero(~barred):
        others = ~barred & (np.arange(len(x)) != i)
        score = textbook.radial(x[others], y[others], x[i], y[i])
        solvable_without_zeros = np.isfinite(textbook.radial(x[others], y[others], x[i] + 1, y[i]))
        if score > 2 + 1e-7 and solvable_without_zeros:
            expected.append(f"{i:03}")
    assert [suspect.code for suspect in found] == expected


@pytest.mark.parametrize("seed", range(2))
def test_a_large_network_loses_no_suspect_to_the_first_sifting(seed):
    random = np.random.default_rng(seed)
    x, y = random.uniform(4, 10, (230, 2)), random.uniform(4, 10, (230, 6))
    # Among those whom the others are first compared with, and outside them; some far out and some only a little.
    for output, (branch, factor) in enumerate(zip([0, 1, 2, 7, 100, 229], [9, 9, 1.5, 4, 3, 9], strict=True)):
        y[branch, output] = 10 * factor
    x[55, 0] = 0
    rows = table(x, y).assign(period="")
    sides = {f"{side}puts": [name for name in rows if name.startswith(side)] for side in ("in", "out")}
    found = METHOD.suspects(Facts(rows), METHOD.configure(sides), None)

    scores = [textbook.radial(np.delete(x, i, 0), np.delete(y, i, 0), x[i], y[i]) for i in range(len(x))]
    expected = [f"{i:03}" for i, score in enumerate(scores) if score > 2]
    assert {"000", "001", "055", "229"} <= set(expected)
    assert [suspect.code for suspect in found] == expected


def test_facts_that_cannot_be_rated_have_no_suspects():
    assert METHOD.suspects(Facts(THREE), METHOD.configure({}), None) == []
    assert METHOD.suspects(Facts(THREE), METHOD.configure(SIDES), Period(2025)) == []


def test_a_network_of_several_blocks_agrees_with_linprog(rate):
    x, y = np.random.default_rng(2).uniform(1, 10, (2, 900, 2))
    barred = np.arange(900) % 3 == 0
    y[barred] *= 2
    rows = by_branch(rate(table(x, y), not_peers=[f"{i:03}" for i in np.flatnonzero(barred)]))

    expected = [min(textbook.radial(x[~barred], y[~barred], x[i], y[i]), 1) for i in range(30)]
    assert [rows[f"{i:03}"]["score"] for i in range(30)] == pytest.approx(expected)
