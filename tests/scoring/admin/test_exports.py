import csv
import io
import re

from scoring.engine.runs import revise_methodology
from tests.scoring.admin.desk import url


def exported(client, address):
    """Follows the page's own link."""
    link = re.search(r'href="(\?[^"]*export=csv)"', client.get(address).text)[1].replace("&amp;", "&")
    response = client.get(address.split("?")[0] + link)
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_the_runs_that_pass_the_filters_are_exported(desk, rated):
    runs = url("admin:scoring_run_changelist")
    (row,) = exported(desk, f"{runs}?method__exact=dea&status__exact=succeeded")

    assert (row["Period"], row["Status"], row["Results"]) == ("Q1 2025", "Done", "In force")
    assert row["Managers see it"] == "Yes"
    assert exported(desk, f"{runs}?status__exact=failed") == []


def test_periods_are_exported_with_the_state_of_each_rating(desk, rated):
    (row,) = exported(desk, url("admin:branches_reportingperiod_changelist"))

    assert (row["Period"], row["State"], row["Service quality"]) == ("Q1 2025", "Open", "Not rated")
    assert "Published" in row.values()


def test_a_methodologys_history_has_a_row_for_each_change(desk, rated, analyst):
    revise_methodology(method="sales", settings={"seed": 41}, by=analyst)
    revise_methodology(method="sales", settings={"seed": 42}, by=analyst, comment="=1+1")
    rows = exported(desk, url("scoring:methodology", "sales"))

    assert [row["Methodology version"] for row in rows] == ["3", "2", "1"]
    assert [rows[0][key] for key in ("Saved by", "Reason", "Before", "After")] == [str(analyst), "'=1+1", "41", "42"]
