"""An upload's findings, put into the words and choices of its page."""

from collections import Counter
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from branches.admin.uploads.corrections import NEW_FIGURE, meaning
from branches.figures import COMPUTED
from branches.models import Figure, Subject, Upload
from branches.tables.reading import ColumnReading
from branches.uploads.columns import adoptable
from branches.uploads.matching import known
from branches.wording import figure_names, period_name
from infrastructure.wording import say

SHOWN_SAMPLE_FIGURES = 30


def describe(upload: Upload) -> dict[str, Any]:
    findings = upload.findings
    if not findings:
        return {}
    names = figure_names() | {spec["code"]: spec["name"] for spec in findings["new_figures"]}
    columns = [ColumnReading(**column) for column in findings["columns"]]
    problems = [
        problem | {"text": say(problem["message"], names)} for problem in findings["problems"] if not problem["asked"]
    ]
    subjects = known(upload.subject) if findings["changed"] else {}
    sample = findings["sample"]
    return findings | {
        "problems": problems,
        "has_errors": any(problem["severity"] == "error" for problem in problems),
        "to_match": findings["unknown"] and (not upload.create_branches or upload.verdict == Upload.State.REFUSED),
        "has_sheets": len(findings["sheets"]) > 1,
        "sheet_choices": _sheet_choices(findings),
        "tables": _tables(columns, names),
        "meanings": _meanings(upload, findings["new_figures"]),
        "adoptable": adoptable(columns, dated=bool(upload.period)),
        "no_figures": bool(columns) and not any(column.figure for column in columns),
        "changed": [
            change
            | {
                "name": subjects.get(change["code"], {}).get("name", ""),
                "figure": names.get(change["figure"], change["figure"]),
                "percent": (change["new"] - change["old"]) / abs(change["old"]) * 100 if change["old"] else None,
            }
            for change in findings["changed"]
        ],
        "amended": [change | {"field": _roles()[change["field"]]} for change in findings["amended"]],
        "sample_figures": [names.get(code, code) for code in sample["figures"][:SHOWN_SAMPLE_FIGURES]],
        "sample_rows": [(row[:2], row[2], row[3 : 3 + SHOWN_SAMPLE_FIGURES]) for row in sample["rows"]],
        "matches": [pair for of in upload.matches.values() for pair in of.items()],
        "options": _options(findings["profile"]),
        "units": Figure.Unit.choices,
        "kinds": Figure.Kind.choices,
    }


def _roles() -> dict[str, str]:
    return {
        "code": _("Code"),
        "name": _("Name"),
        "region": _("Region"),
        "period": _("Period"),
        "opened_on": _("Opening date"),
    }


def _meanings(upload: Upload, pending: list[dict[str, Any]]) -> list[tuple[str, list[tuple[str, str]]]]:
    figures = Figure.objects.filter(subject=upload.subject).exclude(code__in=COMPUTED)
    named = {figure.code: str(figure) for figure in figures} | {spec["code"]: spec["name"] for spec in pending}
    roles = [role for role in _roles() if upload.subject == Subject.BRANCH or role not in ("region", "opened_on")]
    return [
        (_("Other"), [(":ignore", _("Ignore")), (NEW_FIGURE, _("Add as a new figure"))]),
        (_("Who and when"), [(f":{role}", _roles()[role]) for role in roles]),
        (_("Figures"), sorted(named.items(), key=lambda choice: choice[1].casefold())),
    ]


def _tables(columns: list[ColumnReading], names: dict[str, str]) -> list[dict[str, Any]]:
    """The columns that need a look, and then the ignored ones, which a wide workbook has by the hundred."""
    scales = {"1": _("as written"), "1000": _("thousands"), "1e+06": _("millions"), "1e+09": _("billions")}
    scales |= {"0.01": _("hundredths")}
    terms = Counter((column.sheet, column.figure, column.period) for column in columns if column.figure)
    rows = [
        vars(column)
        | {
            "at": at,
            "meaning": meaning(column),
            "words": names.get(column.figure, column.figure) or _roles().get(column.role, _("Not read")),
            "scale": f"{column.scale:g}",
            "scales": scales | {(scale := f"{column.scale:g}"): scales.get(scale, f"× {scale}")},
            "period": column.period and period_name(column.period),
            "amount": column.role == "figure" or (column.numeric and column.role in ("unknown", "ignore")),
            "summed": terms[column.sheet, column.figure, column.period] > 1,
        }
        for at, column in enumerate(columns)
    ]
    many = sum(column.role == "ignore" for column in columns) > 10
    rows.sort(key=lambda row: many and row["role"] == "ignore")
    return [
        {"folded": folded, "rows": list(part)}
        for folded, part in groupby(rows, lambda row: many and row["role"] == "ignore")
    ]


def _sheet_choices(findings: dict[str, Any]) -> list[tuple[str, bool]]:
    read = {column["sheet"] for column in findings["columns"]}
    return [(name, name in read) for name in findings["sheets"]]


def _options(profile: dict[str, Any]) -> list[dict[str, Any]]:
    encodings = {"cp1251": "Windows-1251", "cp866": "DOS-866", "cp1252": "Windows-1252", "utf-8": "UTF-8"}
    options: list[tuple[str, str, dict[str, Any]]] = [
        ("subject", _("Contents"), dict(Subject.choices)),
        ("decimal", _("Decimal mark"), {",": _("comma: 1 234,56"), ".": _("point: 1,234.56")}),
        ("date_order", _("Dates"), {"dmy": _("day first"), "mdy": _("month first")}),
        # xgettext:no-python-format
        ("percent", _("Under a % header, 1.5 is"), {"points": _("1.5%"), "fraction": "150%"}),
        ("encoding", _("Encoding"), encodings),
    ]
    return [
        {"name": name, "label": label, "value": (value := profile.get(name, "")), "choices": _with(value, choices)}
        for name, label, choices in options
    ]


def _with(value: str, choices: dict[str, Any]) -> list[tuple[str, Any]]:
    return list(({"": _("Recognise")} | choices | ({value: value} if value and value not in choices else {})).items())
