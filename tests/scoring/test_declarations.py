"""What every registered method must declare, and that generic code relies on nothing else."""

import ast
import re

import pytest

from bankquality.demo.network import synthetic_network
from branches.figures import COMPUTED
from scoring.methods.contract import Facts
from scoring.methods.registry import METHODS
from scoring.methods.rows import declared_part
from scoring.models import Result
from tests.installation import ROOT
from tests.scoring.portal import network
from tests.scoring.portal.conftest import rated_network  # noqa: F401

GENERIC = ["scoring/engine", "scoring/portal", "scoring/admin", "scoring/api", "scoring/reports", "scoring/models"]
GENERIC += ["bankquality/score", "infrastructure"]


def undeclared(method, table, settings, rows):
    shape = method.shape(table, settings)
    return [row for row in rows if declared_part(row, shape, (), bool) != row]


@pytest.mark.usefixtures("rated_network", "db")
@pytest.mark.parametrize("key", METHODS)
def test_a_shipped_method_declares_all_that_it_stores(key):
    """An undeclared key would vanish from managers' pages and from their API."""
    results = Result.objects.computed().filter(run__method=key).select_related("run__methodology")
    tables = {result.table for result in results}

    assert "results" in tables
    assert tables <= METHODS[key].declared_tables
    for table in tables:
        rows = [result.row for result in results if result.table == table]
        assert undeclared(METHODS[key], table, results[0].run.methodology.configured(), rows) == [], table


def test_so_does_dea_with_every_further_measure():
    method, reports = METHODS["dea"], synthetic_network([network.Q1, network.Q2], 12).reports
    settings = method.configure({"returns": "vrs", "super_efficiency": True, "malmquist": True, "bootstrap": 20})
    rows = method.rate(Facts(reports), settings, [network.Q2]).results

    assert {"intercept", "super_score", "malmquist", "score_low", "scale_direction"} <= set(rows[0])
    assert undeclared(method, "results", settings, rows) == []


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_todays_settings_need_no_upgrade(method):
    values = method.configure({}).model_dump(mode="json")

    assert method.upgrade(dict(values)) == values
    assert method.obsolete(values) == []


def test_the_figures_that_no_file_may_give_are_those_that_methods_provide():
    assert set(COMPUTED) == {code for method in METHODS.values() for code in method.provides}


def test_generic_code_names_no_method():
    named = []
    for path in (path for folder in GENERIC for path in (ROOT / folder).rglob("*.py") if path.name != "moved.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            words = [node.value] if isinstance(node, ast.Constant) else []
            if isinstance(node, ast.ImportFrom):
                words = [*node.module.split("."), *(alias.name for alias in node.names)]
            named += [f"{path.name}:{node.lineno}" for word in words if word in METHODS]
    compared = re.compile(rf"""== ["']({"|".join(METHODS)})["']""")
    named += [
        path.name for path in (ROOT / "scoring").rglob("*.html") if compared.search(path.read_text(encoding="utf-8"))
    ]

    assert named == []
