"""An upload's findings, put into the words and choices of its page."""

from typing import Any

from django.utils.translation import gettext as _

from branches.admin.uploads.corrections import sheets_read
from branches.admin.uploads.tables import PreviewTables
from branches.models import Subject, Upload
from branches.provenance import history_of
from branches.tables.directory import is_directory, may_be_directory
from branches.tables.reading import ColumnReading
from branches.tables.summary import layout_names
from branches.uploads.columns import adoptable
from branches.wording import figure_names
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import say

Option = tuple[str, str, dict[Any, Any]]
"""A key of the profile, its label, and its choices."""


def describe(upload: Upload, *, editable: bool) -> dict[str, Any]:
    findings = upload.findings
    if not findings:
        return {}
    names = figure_names() | {spec["code"]: spec["name"] for spec in findings["new_figures"]}
    columns = [ColumnReading(**column) for column in findings["columns"]]
    problems = [problem for problem in findings["problems"] if not problem["asked"]]
    return findings | {
        "tables": PreviewTables(upload, names, editable),
        "problems": problems,
        "has_errors": any(problem["severity"] == "error" for problem in problems),
        "to_match": findings["unknown"] and (not upload.create_branches or upload.verdict == Upload.State.REFUSED),
        "has_sheets": len(findings["sheets"]) > 1,
        "sheet_choices": _sheet_choices(findings),
        "adoptable": adoptable(columns, dated=bool(upload.period)),
        "directory": may_be_directory(columns),
        "no_figures": bool(columns) and not is_directory(columns) and not any(column.figure for column in columns),
        "matches": [pair for of in upload.matches.values() for pair in of.items()],
        "options": _options(findings["profile"]),
        "meanings": _meanings(findings["profile"]),
    }


def correction(upload: Upload) -> Table:
    """The one value of an upload that `correct_value` made, beside the one that it replaced."""
    report, [figure] = upload.reports.get(), upload.figures
    about = getattr(report, upload.subject)
    history = history_of(
        subject=upload.subject,
        code=about.code,
        period=report.period.period,
        figure=figure,
        until=upload.applied_at,
    )
    old = next((each.value for each in history if (each.state, each.period) == ("replaced", report.period_id)), None)
    headings = [*map(Heading, (_("Name"), _("Figure"))), numeric(_("Before")), numeric(_("After"))]
    named = Cell(about.name, aside=about.code if about.code != about.name else "")
    row = [named, figure_names().get(figure, figure), old, Cell(report.figures[figure], tone="strong")]
    return Table("correction", _("A value corrected without a file"), headings, [row])


def _sheet_choices(findings: dict[str, Any]) -> list[tuple[str, bool]]:
    read = sheets_read(findings)
    return [(name, name in read) for name in findings["sheets"]]


def _meanings(profile: dict[str, Any]) -> list[dict[str, Any]]:
    """The choices that change how the table is understood."""
    dating = {
        "quarter_end": _("the close of a quarter"),
        "month_end": _("the close of a month"),
        "month_start": _("the start of a month"),
        "quarter_start": _("the start of a quarter"),
    }
    options: list[Option] = [
        ("layout", _("Layout"), {shape: say(words) for shape, words in layout_names().items()}),
        (
            "cumulative",
            _("Flows are counted"),
            {"no": _("for each period alone"), "yes": _("from the start of the year")},
        ),
        ("dating", _("A date is"), dating),
    ]
    return _as_fields(
        options, profile | {"cumulative": {True: "yes", False: "no", None: ""}[profile.get("cumulative")]}
    )


def _options(profile: dict[str, Any]) -> list[dict[str, Any]]:
    encodings = {"cp1251": "Windows-1251", "cp866": "DOS-866", "cp1252": "Windows-1252", "utf-8": "UTF-8"}
    encodings |= {"cp1250": "Windows-1250", "cp1254": "Windows-1254"}
    options: list[Option] = [
        ("subject", _("Contents"), dict(Subject.choices)),
        ("decimal", _("Decimal mark"), {",": _("comma: 1 234,56"), ".": _("point: 1,234.56")}),
        ("date_order", _("Dates"), {"dmy": _("day first"), "mdy": _("month first")}),
        # xgettext:no-python-format
        ("percent", _("Under a % header, 1.5 is"), {"points": _("1.5%"), "fraction": "150%"}),
        ("encoding", _("Encoding"), encodings),
    ]
    return _as_fields(options, profile)


def _as_fields(options: list[Option], profile: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "label": label,
            "value": (value := profile.get(name, "")),
            "choices": _choices_including(value, choices),
        }
        for name, label, choices in options
    ]


def _choices_including(value: str, choices: dict[str, Any]) -> list[tuple[str, Any]]:
    return list(({"": _("Recognise")} | choices | ({value: value} if value and value not in choices else {})).items())
