"""Staff pages take their table, pager, polling and styles from `infrastructure.ui`."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PACKAGES = ("bankquality", "branches", "infrastructure", "scoring", "surveys")
NOT_FOR_STAFF = re.compile(r"respondent|/print\.css|/printable\.html|/posters\.html|/error\.html")


def staff_files(*patterns):
    found = [path for package in PACKAGES for pattern in patterns for path in (ROOT / package).glob(pattern)]
    files = {path.relative_to(ROOT).as_posix(): path for path in found}
    return {name: path for name, path in files.items() if not NOT_FOR_STAFF.search(name)}


@pytest.mark.parametrize(
    ("markup", "allowed"),
    [
        (r"<table", ["infrastructure/templates/ui/table.html"]),
        (r"has_next|has_other_pages|next_page_number", ["infrastructure/templates/ui/pager.html"]),
        (r"hx-trigger=.[^>]*(every|delay)|setInterval|http-equiv", ["infrastructure/templates/ui/polling.html"]),
        (r"stylesheet|<style", []),
        (r"helpers/label\.html", []),
    ],
)
def test_no_template_or_script_makes_its_own(markup, allowed):
    files = staff_files("templates/**/*.html", "static/**/*.js")
    assert [name for name, path in files.items() if re.search(markup, path.read_text("utf-8"))] == allowed


def test_there_is_one_stylesheet(settings):
    assert list(staff_files("static/**/*.css")) == ["infrastructure/static/ui/staff.css"]
    assert settings.UNFOLD["STYLES"] == ["/static/ui/staff.css"]
