"""Outside data with known answers, rated as a methodology would rate it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.cases import case


def read(name):
    return [
        pd.read_csv(case(f"dea/{name}{kind}.csv"), dtype={"branch": str, "period": str}) for kind in ("", ".expected")
    ]


def in_order(rating, table):
    return pd.DataFrame(rating.results).set_index("branch").loc[table["branch"]]


@pytest.mark.parametrize("name", ["banks-247", "charnes-1981", "slacks-11"])
@pytest.mark.parametrize("returns", ["crs", "vrs"])
@pytest.mark.parametrize(("orientation", "suffix", "power"), [("input", "in", 1), ("output", "out", -1)])
def test_radial_and_super_scores(rate, name, returns, orientation, suffix, power):
    table, expected = read(name)
    rating = rate(table, returns=returns, orientation=orientation, super_efficiency=True)
    rows, key = in_order(rating, table), f"{returns}_{suffix}"
    assert_allclose(rows["score"] ** power, expected[key], atol=1e-6)
    assert rating.tables["proof"] == [{"period": None, "fast": len(table), "highs": 0, "unproved": 0}]
    if "super_" + key in expected:
        possible = np.isfinite(expected["super_" + key]).to_numpy() & (expected["super_" + key] > 0).to_numpy()
        assert_allclose(rows["super_score"][possible] ** power, expected["super_" + key][possible], rtol=1e-5)
        assert rows["super_score"][~possible].isna().all()
        assert all("no super-efficiency" in notes[-1] for notes in rows["notes"][~possible])


@pytest.mark.parametrize("returns", ["crs", "vrs"])
def test_greek_branches(rate, returns):
    table, expected = read("branches-17")
    rows = in_order(rate(table.drop(columns="out_D"), returns=returns), table)
    assert_allclose(rows["score"], expected[returns + "_in"], atol=1e-6)
    if returns == "vrs":
        assert_allclose(rows["scale_efficiency"], expected["crs_in"] / expected["vrs_in"], atol=1e-6)


def test_slacks(rate):
    table, expected = read("slacks-11")
    slacks = pd.DataFrame(list(in_order(rate(table), table)["slacks"]))
    assert_allclose(slacks[["in_x1", "in_x2"]], expected[["slack_x1_crs_in", "slack_x2_crs_in"]], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "column", "choices", "tolerance"),
    [
        ("hospitals-12", "crs_in", {}, 1e-3),
        ("hospitals-12", "sbm_crs_in", {"model": "sbm", "orientation": "input"}, 1e-3),
        ("sbm-8", "sbm_crs", {"model": "sbm"}, 1e-6),
        ("sbm-8", "sbm_vrs", {"model": "sbm", "returns": "vrs"}, 1e-6),
        (
            "hospitals-14-bounded-weights",
            "ar_crs_in",
            {"weight_bounds": ["in_Nurses/in_Doctors=0.2:5", "out_Inpatients/out_Outpatients=0.2:5"]},
            1e-3,
        ),
    ],
)
def test_other_models(rate, name, column, choices, tolerance):
    table, expected = read(name)
    assert_allclose(in_order(rate(table, **choices), table)["score"], expected[column], atol=tolerance)


def test_malmquist_whatever_the_order_of_rows(rate):
    table, expected = read("provinces-malmquist")
    rating = rate(table.sample(frac=1, random_state=1), *sorted(set(table["period"])), malmquist=True)
    rows = pd.DataFrame(rating.results).set_index(["branch", "period"])
    later = rows.loc[list(zip(expected["branch"], expected["period_to"].astype(str), strict=True))]
    found = later[["malmquist", "efficiency_change", "frontier_shift"]]
    assert_allclose(found, expected[["malmquist", "effch", "techch"]], atol=1e-6)
    assert rows["malmquist"].isna().sum() == 31
