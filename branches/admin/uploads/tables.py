"""The tables of an upload's page. Their fields are those that `corrections` reads."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from branches.admin.uploads.corrections import NEW_FIGURE, meaning
from branches.figures import COMPUTED
from branches.models import Figure, Subject, Upload
from branches.tables.reading import ColumnReading
from branches.tables.running import figure_of, is_running
from branches.uploads.matching import known
from branches.wording import period_name, quarters_between
from infrastructure.ui.blocks import signed
from infrastructure.ui.fragments import badge, element, input_element, options, spaced
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import number, say

SAMPLE_FIGURES = 30
MOST_IGNORED_IN_VIEW = 10


@dataclass
class PreviewTables:
    upload: Upload
    figure_names: dict[str, str]
    editable: bool

    def _figure(self, code: str) -> str:
        name = self.figure_names.get(figure_of(code), figure_of(code))
        return _("%(figure)s, from the start of the year") % {"figure": name} if is_running(code) else name

    def problems(self) -> Table:
        rows = [
            [
                badge("bad", _("Error")) if problem["severity"] == "error" else badge("warning", _("Warning")),
                self._sheet(problem["sheet"]),
                str(problem["row"] or ""),
                problem["column"],
                spaced(
                    say(problem["message"], self.figure_names), self._row_button("skip", problem, _("Skip the row"))
                ),
            ]
            for problem in self.upload.findings["problems"]
            if not problem["asked"]
        ]
        headings = [
            Heading(""),
            Heading(_("Sheet")),
            numeric(_("Row")),
            Heading(_("Column")),
            Heading(_("What is wrong")),
        ]
        return Table("problems", _("Problems"), headings, rows, row_header=None, css_class="long wide-last")

    def skipped(self) -> Table:
        rows = [
            [
                self._sheet(row["sheet"]),
                str(row["row"] or ""),
                spaced(say(row["reason"]), self._row_button("keep", row, _("Read the row"))),
            ]
            for row in self.upload.findings["skipped"]
        ]
        title = _("Skipped rows and sheets: %(count)s") % {"count": number(self.upload.findings["counts"]["skipped"])}
        headings = [Heading(_("Sheet")), numeric(_("Row")), Heading(_("Why"))]
        return Table("skipped", title, headings, rows, row_header=None, css_class="long wide-last")

    def unknown(self) -> Table:
        same_as, rows = _("Is the same as"), []
        for at, entry in enumerate(self.upload.findings["unknown"]):
            label, is_region = entry["label"], entry["subject"] != self.upload.subject
            about = spaced(entry["name"] != label and entry["name"], is_region and f"({_('region')})")
            field = input_element(name=f"match-{at}", autocomplete="off", aria_label=f"{label}: {same_as}")
            skip = input_element("checkbox", name="skip", value=label)
            skip = element("label", skip, _("Skip the row"), class_="choice note last")
            controls = element("div", *map(_suggestion, entry["suggestions"]), not is_region and skip, class_="buttons")
            rows.append([str(entry["row"]), Cell(label, aside=about), field, controls])
        title = _("Not in the network: %(count)s") % {"count": number(self.upload.findings["counts"]["unknown"])}
        headings = [numeric(_("Row")), *map(Heading, (_("In the file"), same_as, ""))]
        return Table("unknown", title, headings, rows, row_header=1, css_class="long")

    def changed(self) -> Table:
        subjects = known(self.upload.subject)
        rows = [
            [
                change["code"],
                subjects.get(change["code"], {}).get("name", ""),
                period_name(change["period"]),
                self._figure(change["figure"]),
                change["old"],
                Cell(change["new"], tone="strong"),
                signed((change["new"] - change["old"]) / abs(change["old"]) * 100, 1) if change["old"] else None,
            ]
            for change in self.upload.findings["changed"]
        ]
        headings = [*map(Heading, (_("Code"), _("Name"), _("Period"), _("Figure")))]
        headings += map(numeric, (_("Stored"), _("In the file"), _("Change, %")))
        return Table("changed", _("Changed values, the largest change first"), headings, rows, css_class="long")

    def amended(self) -> Table:
        rows = [
            [
                change["code"],
                change["name"],
                _roles()[change["field"]],
                change["old"] or None,
                Cell(change["new"], tone="strong"),
                quarters_between(change["since"], change["until"]) if "since" in change else "",
            ]
            for change in self.upload.findings["amended"]
        ]
        headings = [*map(Heading, (_("Code"), _("Name"), "", _("Stored"), _("In the file"), _("Periods")))]
        return Table("amended", _("Changed details"), headings, rows, css_class="long")

    def sample(self) -> Table:
        sample = self.upload.findings["sample"]
        rows = [
            [
                Truncator(" ".join(filter(None, (code, name)))).chars(40),
                period_name(period) if period else None,
                *values[:SAMPLE_FIGURES],
            ]
            for code, name, period, *values in sample["rows"]
        ]
        headings = [Heading(_("Code and name")), Heading(_("Period"))]
        headings += [numeric(self._figure(code)) for code in sample["figures"][:SAMPLE_FIGURES]]
        return Table("sample", _("The first rows as they are read"), headings, rows, css_class="unbroken")

    def new_figures(self) -> Table:
        fields = [
            ("unit", _("Unit"), Figure.Unit.choices),
            ("kind", _("Over a half-year or a year"), Figure.Kind.choices),
        ]
        rows = [
            [figure["name"]]
            + [
                element(
                    "select",
                    options(choices, figure[key]),
                    name=f"{key}-{at}",
                    aria_label=f"{figure['name']}: {title}",
                    disabled=not self.editable,
                )
                for key, title, choices in fields
            ]
            for at, figure in enumerate(self.upload.findings["new_figures"])
        ]
        headings = [Heading(_("Figure")), *(Heading(field[1]) for field in fields)]
        return Table("new_figures", _("New in the catalogue"), headings, rows)

    def columns(self) -> list[Table]:
        """The columns that need a look, and apart the ignored ones if they are many, as in a wide workbook."""
        columns = [ColumnReading(**column) for column in self.upload.findings["columns"]]
        sources = Counter((column.sheet, column.figure, column.period) for column in columns if column.figure)
        titles = (_("Sheet"), "", _("Header and first values"), _("Read as"), _("Written in"), _("Own period"))

        def table(key: str, title: str, part: dict[int, ColumnReading]) -> Table:
            rows = [
                self._column_row(at, each, sources[each.sheet, each.figure, each.period] > 1)
                for at, each in part.items()
            ]
            marks = [{"class": "marked" if each.role == "unknown" and each.numeric else None} for each in part.values()]
            return Table(
                key, title, [*map(Heading, titles)], rows, row_header=2, row_attributes=marks, css_class="mapping"
            )

        ignored = {at: column for at, column in enumerate(columns) if column.role == "ignore"}
        ignored = ignored if len(ignored) > MOST_IGNORED_IN_VIEW else {}
        tables = [
            table("columns", _("Columns"), {at: column for at, column in enumerate(columns) if at not in ignored}),
            table("ignored", _("Ignored columns: %(count)s") % {"count": number(len(ignored))}, ignored),
        ]
        return [each for each in tables if each.rows]

    def _column_row(self, at: int, column: ColumnReading, summed: bool) -> Cells:
        scale = f"{column.scale:g}"
        scales = {"1": _("as written"), "1000": _("thousands"), "1e+06": _("millions"), "1e+09": _("billions")}
        scales |= {"0.01": _("hundredths")}
        scales.setdefault(scale, f"× {scale}")
        read_as = self.figure_names.get(column.figure, column.figure) or _roles().get(column.role, _("Not read"))
        written_in, period = scales[scale] if column.figure else "", column.period and period_name(column.period)
        if self.editable:
            name, unknown = column.header or column.letter, column.role == "unknown"
            words = _("Not recognised") if unknown else read_as
            chosen = element("option", words, value=meaning(column), selected=True, hidden=not unknown)
            read_as = element(
                "select", chosen, self._meanings, name=f"meaning-{at}", aria_label=f"{name}: {_('Read as')}"
            )
            if column.role == "figure" or (column.numeric and column.role in ("unknown", "ignore")):
                label = f"{name}: {_('Written in')}"
                written_in = element("select", options(scales.items(), scale), name=f"scale-{at}", aria_label=label)
                label = f"{name}: {_('Own period')}"
                period = input_element(
                    name=f"period-{at}", value=period, list="periods", autocomplete="off", aria_label=label
                )
        header = Cell(column.header or "—", aside=" · ".join(column.samples))
        remark = _("One of several columns with this figure") if summed else ""
        return [
            self._sheet(column.sheet),
            column.cell or column.letter,
            header,
            Cell(read_as, aside=remark),
            written_in,
            period,
        ]

    @cached_property
    def _meanings(self) -> str:
        """The options of "Read as"."""
        upload, pending = self.upload, self.upload.findings["new_figures"]
        figures = Figure.objects.filter(subject=upload.subject).exclude(code__in=COMPUTED)
        named = {figure.code: str(figure) for figure in figures} | {spec["code"]: spec["name"] for spec in pending}
        roles = [role for role in _roles() if upload.subject == Subject.BRANCH or role not in ("region", "opened_on")]
        groups = [
            (_("Other"), [(":ignore", _("Ignore")), (NEW_FIGURE, _("Add as a new figure"))]),
            (_("Who, when and how"), [(f":{role}", _roles()[role]) for role in roles]),
            (_("Figures"), sorted(named.items(), key=lambda choice: choice[1].casefold())),
        ]
        return spaced(*(element("optgroup", options(choices), label=title) for title, choices in groups))

    def _sheet(self, name: str) -> str:
        """Blank for a file of one sheet, which hides the column."""
        return name if len(self.upload.findings["sheets"]) > 1 else ""

    def _row_button(self, name: str, row: dict[str, Any], words: str) -> str:
        return (
            element("button", words, class_="link", name=name, value=row["label"])
            if self.editable and row["label"]
            else ""
        )


def _suggestion(subject: dict[str, str]) -> str:
    code, name = subject["code"], subject["name"]
    return element(
        "button", f"{name}?" if name == code else f"{name} ({code})?", type="button", class_="link", data_fill=code
    )


def _roles() -> dict[str, str]:
    return {
        "code": _("Code"),
        "name": _("Name"),
        "region": _("Region"),
        "period": _("Period"),
        "opened_on": _("Opening date"),
        "scenario": _("Plan or actual"),
        "unit": _("Unit"),
        "currency": _("Currency"),
    }
