"""One sheet's rows and columns as frames of figures."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.periods import Period
from branches.tables import totals
from branches.tables.body import AREA, Body, total_in, total_row
from branches.tables.columns import Column, applies
from branches.tables.dates import plain
from branches.tables.grid import as_text, shortened
from branches.tables.headers import CUMULATIVE, parse_header
from branches.tables.layout import SheetTable
from branches.tables.names import fold, tidy
from branches.tables.numerals import is_missing
from branches.tables.places import Layout
from branches.tables.profiles import ColumnRule
from branches.tables.reading import Findings, Problem
from branches.tables.timing import Calendar
from infrastructure.messages import Message


@dataclass
class SheetReading:
    table: SheetTable
    columns: list[Column]
    body: Body = field(default_factory=Body)
    values: dict[int, NDArray[np.float64]] = field(default_factory=dict)
    """By the column's index."""
    period: str = ""
    """The default period, for rows and columns without their own."""
    layouts: list[Layout] = field(default_factory=list)
    """The columns behind each of the `frames`."""
    groups: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """The figure, if any, that comes from the labels above the rows."""

    @property
    def name(self) -> str:
        return self.table.grid.name

    @property
    def figures(self) -> list[Column]:
        return [column for column in self.columns if column.figure]

    def having(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def lacks_term(self, rule: ColumnRule) -> bool:
        """Whether the rule's column is missing from its figure's sum, which would then be silently too small."""
        own = Period.parse(rule.period) if rule.period else parse_header(rule.header).period
        terms = [column for column in self.figures if column.rule and column.rule.figure == rule.figure]
        matched = {column.period or column.heading.period for column in self.columns if rule in column.rules}
        needed = {column.period or column.heading.period for column in terms}
        return applies(rule, self.table) and bool((needed & {own} if own else needed) - matched)

    def frames(self, calendar: Calendar) -> list[pd.DataFrame]:
        """A frame for each period that columns name, and one for the other columns."""
        body, findings = self.body, calendar.findings
        keep = {fold(label) for label in calendar.profile.keep}
        self._report_repeated_roles(findings)
        kept = self._without_totals(keep, findings)
        labels = pd.DataFrame({"code": body.codes, "name": body.names}, dtype=str)
        labels["region"] = labels["opened_on"] = ""
        for column in self.having("region")[:1]:
            regions = map(tidy, body.grouping(column, self.name, findings))
            labels["region"] = ["" if is_missing(text) and not text.isalpha() else text for text in regions]
        for column in self.having("opened_on")[:1]:
            labels["opened_on"] = calendar.opening_dates(self.name, body, column)
        if self.having("period"):
            periods = calendar.periods(self.name, body, self.having("period"), self.table.titled, kept)
        else:
            periods = [calendar.code(section) for section in body.sections]
        labels["period"] = [period or self.period for period in periods]
        labels["sheet"], labels["row"] = self.name, body.numbers

        by_period: dict[str, dict[str, list[Column]]] = defaultdict(lambda: defaultdict(list))
        for column in self.figures:
            period = calendar.code(column.period) or (f"?{column.period}" if column.period else "")
            by_period[period][column.figure.code if column.figure else ""].append(column)
        if len(by_period) > 1 and "" in by_period and not (self.period or self.having("period")):
            for [column, *_] in by_period[""].values():
                findings.warn(
                    Message("Other columns name their period, and this one does not."), self.name, None, column.letter
                )
        frames, self.layouts = [], []
        for period, figures in by_period.items():
            sums = pd.DataFrame({code: self._sum(code, columns, findings) for code, columns in figures.items()})
            frames.append(pd.concat([labels.assign(period=period) if period else labels, sums], axis=1)[kept])
            letters = {code: [column.letter for column in columns] for code, columns in figures.items()}
            self.layouts.append(Layout(sheet=self.name, letters=letters))
        self._warn_of_totals(frames, keep, findings)
        self._warn_if_cumulative(frames, findings)
        return [frame.assign(**{code: values[kept] for code, values in self.groups.items()}) for frame in frames]

    def _warn_if_cumulative(self, frames: list[pd.DataFrame], findings: Findings) -> None:
        flows = [column.header for column in self.figures if column.figure and column.figure.kind == "flow"]
        if not flows or not any(CUMULATIVE.search(plain(text)) for text in [*self.table.titles, *flows]):
            return
        if any(frame["period"].str.contains("Q[2-4]|H2").any() for frame in frames):
            message = Message("The figures are said to run from the start of the year, but are read as one period’s.")
            findings.warn(message, self.name)

    def _report_repeated_roles(self, findings: Findings) -> None:
        for role in "code", "name", "region", "opened_on", "period":
            columns = self.having(role)
            if role == "code" and len(columns) > 1:  # A wide table may repeat its codes.
                first, *others = ([tidy(as_text(cell)) for cell in self.body.cells(each.index)] for each in columns)
                if all(cell in ("", code) for cells in others for cell, code in zip(cells, first, strict=True)):
                    continue
            if len(columns) > (2 if role == "period" else 1):
                letters = [column.letter for column in columns]
                findings.error(
                    Message("Columns %(letters)s have the same role. Choose one.", letters=letters), self.name
                )

    def _sum(self, code: str, columns: list[Column], findings: Findings) -> NDArray[np.float64]:
        """Only columns that the profile gives a rule each are added up."""
        rules = {column.rule for column in columns}
        if len(rules) < len(columns):
            message = Message(
                "Columns %(letters)s all hold %(figure)s. Say which one to ignore, or the period of each.",
                letters=[column.letter for column in columns],
                figure=code,
            )
            findings.error(message, self.name, self.table.header_rows[-1] + 1, columns[1].letter)
        terms = np.array([self.values[column.index] for column in columns])
        absent = np.isnan(terms)
        partly = np.flatnonzero(absent.any(axis=0) & ~absent.all(axis=0)).tolist()
        message = Message("This part of %(figure)s is missing, so the sum is missing too.", figure=code)
        findings.report(
            (
                Problem("warning", message, self.name, self.body.numbers[at], columns[absent[:, at].argmax()].letter)
                for at in partly
            ),
            len(partly),
        )
        return np.asarray(np.sort(terms, axis=0).sum(axis=0))  # the same to the last bit in any order of columns

    def _without_totals(self, keep: set[str], findings: Findings) -> NDArray[np.bool_]:
        """Drop the rows that look like totals and add up like them; report the rest of the suspects."""
        body = self.body
        kept = np.ones(len(body.rows), bool)
        area = np.array([bool(AREA.search(name or code)) for code, name in zip(body.codes, body.names, strict=True)])
        if not body.suspects and not area.any():
            return kept
        values = np.column_stack(list(self.values.values()))
        suspect, worded = np.zeros_like(kept), np.zeros_like(kept)
        suspect[body.suspects] = True
        worded[body.suspects] = [bool(total_in(f"{body.codes[at]} {body.names[at]}")) for at in body.suspects]
        among = ~suspect | (area & ~worded)
        kept[among] = ~totals.regional_subtotals(values[among], area[among])
        for at in np.flatnonzero(~kept).tolist():
            if {fold(body.codes[at]), fold(body.names[at])} & keep:
                kept[at] = True
            elif not suspect[at]:
                findings.skipped.append(total_row(body.codes[at] or body.names[at], self.name, body.numbers[at]))
        for at in body.suspects:
            # With a code of its own, "Total Bank" is a bank unless its figures leave no doubt.
            if body.codes[at] and not total_in(body.codes[at]) and total_in(body.names[at]) == "maybe":
                suspect[at] = totals.has_many_digits(values[at : at + 1])[0]
        for _ in range(3):  # subtotals first, then the totals of what is left
            rows = values[kept]
            adds_up = totals.sums_its_neighbours(rows) | totals.sums_the_others(rows)
            if (worded[kept] & suspect[kept] & adds_up).any():  # where there are subtotals, a group may be of one row
                adds_up |= worded[kept] & totals.sums_its_neighbours(rows, fewest=1)
            kept[kept] = ~(suspect[kept] & adds_up)
            if not kept.any():
                break
        nameless, doubtful, coded = [], [], any(body.codes)
        for at in body.suspects:
            label, number = body.codes[at] or body.names[at], body.numbers[at]
            if not kept[at]:
                findings.skipped.append(total_row(label or "Σ", self.name, number))
            elif not label:
                nameless.append(
                    Problem("error", Message("The row has figures, but no code or name."), self.name, number)
                )
                kept[at] = False
            elif worded[at]:
                message = Message(
                    "“%(text)s” is named like a total but does not add up, so it is read.",
                    text=shortened(body.names[at] or label),
                )
                doubtful.append(Problem("warning", message, self.name, number, label=label))
            elif coded:
                message = Message("“%(text)s” has no code, so it is known by its name.", text=shortened(label))
                doubtful.append(Problem("warning", message, self.name, number, label=label))
        findings.report(nameless, len(nameless))
        findings.report(doubtful, len(doubtful))
        return kept

    def _warn_of_totals(self, frames: list[pd.DataFrame], keep: set[str], findings: Findings) -> None:
        found: dict[int, Problem] = {}
        for frame in frames:
            values = frame.select_dtypes(float).to_numpy()
            whole = np.zeros(len(frame), bool)
            for positions in frame.groupby("period").indices.values():
                whole[positions] = totals.sums_the_others(values[positions])
            partial = totals.sums_its_neighbours(values, 1e-5) & totals.has_many_digits(values) if len(frame) else whole
            for at in np.flatnonzero(whole | partial):
                code, name, number = (frame[key].iloc[at] for key in ("code", "name", "row"))
                text = shortened(f"{code} {name}")
                message = (
                    Message("“%(text)s” about equals the sum of the other rows. If it is a total, skip it.", text=text)
                    if whole[at]
                    else Message(
                        "“%(text)s” equals the sum of the rows next to it. If it is a total, skip it.", text=text
                    )
                )
                if not {fold(code), fold(name)} & keep:
                    found.setdefault(
                        int(number), Problem("warning", message, self.name, int(number), label=code or name)
                    )
        findings.report(found.values(), len(found))
