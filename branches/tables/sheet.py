"""One sheet's rows and columns as frames of figures."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.periods import Period
from branches.tables import totals
from branches.tables.body import AREA, Body, total_in, total_row
from branches.tables.columns import Column, Vocabulary, applies
from branches.tables.dates import When, plain
from branches.tables.grid import shortened
from branches.tables.headers import CUMULATIVE, parse_header
from branches.tables.layout import SheetTable
from branches.tables.names import fold, tidy
from branches.tables.numerals import is_missing
from branches.tables.places import Layout
from branches.tables.profiles import ColumnRule
from branches.tables.reading import Findings, Problem
from branches.tables.running import closing_part, figure_of, is_running, running_code
from branches.tables.texts import distinct_objects, once_each, whatever_digits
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
    kept: NDArray[np.bool_] = field(default_factory=lambda: np.ones(0, bool))
    """False for the rows that are totals."""
    whens: list[When | str | None] = field(default_factory=list)
    """What each row says of its period."""
    _doubts: dict[int, Problem] = field(default_factory=dict)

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

    @property
    def distinct_whens(self) -> set[When | str | None]:
        return set(distinct_objects(self.whens)[0])

    @property
    def dates_its_rows(self) -> bool:
        """Whether its columns, or the lines between its rows, give every value a period."""
        in_column = any(column.samples for column in self.having("period"))
        return in_column or all(column.period for column in self.figures) or all(self.body.sections)

    @property
    def titled_running(self) -> bool:
        """Whether its titles say that flows run from the start of the year, and no header says which ones do."""
        grid = self.table.grid
        said = any(CUMULATIVE.search(plain(text)) for text in (*self.table.titles, grid.tab, grid.stem))
        return said and not any(CUMULATIVE.search(plain(column.header)) for column in self.figures)

    def read_rows(self, calendar: Calendar) -> None:
        """Find the rows that are no totals, and what each says of its period."""
        self._report_repeated_roles(calendar.findings)
        self.kept = self._without_totals({fold(label) for label in calendar.profile.keep}, calendar.findings)
        columns = sorted(self.having("period"), key=lambda column: Vocabulary.rank_of(column.header))
        if columns:
            self.whens = [*calendar.whens(self.name, self.body, columns, self.table.year, self.kept)]
        else:
            self.whens = [*self.body.sections]

    def frames(self, calendar: Calendar) -> list[pd.DataFrame]:
        """A frame for each period that columns name, and one for the other columns; running totals apart."""
        body, findings = self.body, calendar.findings
        labels = pd.DataFrame({"code": body.codes, "name": body.names}, dtype=str)
        labels["region"] = labels["opened_on"] = ""
        for column in self.having("region")[:1]:
            labels["region"] = once_each(_region, body.grouping(column, self.name, findings))
        for column in self.having("opened_on")[:1]:
            labels["opened_on"] = calendar.opening_dates(self.name, body, column)
        labels["period"] = [period or self.period for period in calendar.codes(self.whens)]
        labels["sheet"], labels["row"] = self.name, body.numbers

        said = calendar.profile.cumulative
        running = self.titled_running if said is None else said
        by_period: dict[tuple[str, str], dict[str, list[Column]]] = defaultdict(lambda: defaultdict(list))
        for column in self.figures:
            assert column.figure
            period = calendar.code(column.period) or (f"?{column.period}" if column.period else "")
            counted = "running" if running or (column.heading.running and said is None) else ""
            counted = "monthly" if column.heading.monthly else counted
            by_period[period, counted][column.figure.code].append(column)
        undated = [figures for (period, _), figures in by_period.items() if not period]
        if len(undated) < len(by_period) and not (self.period or self.having("period")):
            for [column, *_] in (columns for figures in undated for columns in figures.values()):
                findings.warn(
                    Message("Other columns name their period, and this one does not."), self.name, None, column.letter
                )
        frames, self.layouts = [], []
        flows = {column.figure.code for column in self.figures if column.figure and column.figure.kind == "flow"}
        for (period, counted), figures in by_period.items():
            sums = pd.DataFrame({code: self._sum(code, columns, findings) for code, columns in figures.items()})
            frame = pd.concat([labels.assign(period=period) if period else labels, sums], axis=1)
            frame = frame.assign(**self.groups)[self.kept]
            self._warn_of_totals(frame, {fold(label) for label in calendar.profile.keep})
            for piece, names in _as_stored(frame, counted, flows & set(figures)):
                frames.append(piece)
                letters = {
                    names.get(code, code): [each.letter for each in columns] for code, columns in figures.items()
                }
                self.layouts.append(Layout(sheet=self.name, letters=letters))
        findings.report(self._doubts.values(), len(self._doubts))
        return frames

    def _report_repeated_roles(self, findings: Findings) -> None:
        for role in "code", "name", "region", "opened_on":
            if len(columns := self.having(role)) > 1:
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
        if len(terms) > 1:
            terms.sort(axis=0)  # the same to the last bit in any order of columns
        return np.asarray(terms.sum(axis=0))

    def _without_totals(self, keep: set[str], findings: Findings) -> NDArray[np.bool_]:
        """Drop the rows that look like totals and add up like them; report the rest of the suspects."""
        body = self.body
        kept = np.ones(len(body.rows), bool)
        area = whatever_digits(AREA.search, [name or code for code, name in zip(body.codes, body.names, strict=True)])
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

    def _warn_of_totals(self, frame: pd.DataFrame, keep: set[str]) -> None:
        values = frame.drop(columns=list(self.groups)).select_dtypes(float).to_numpy()
        whole = np.zeros(len(frame), bool)
        for positions in frame.groupby("period").indices.values():
            whole[positions] = totals.sums_the_others(values[positions])
        partial = totals.sums_its_neighbours(values, 1e-5) if len(frame) else whole
        partial[partial] = totals.has_many_digits(values[partial])
        for at in np.flatnonzero(whole | partial):
            code, name, number = (frame[key].iloc[at] for key in ("code", "name", "row"))
            text = shortened(f"{code} {name}")
            message = (
                Message("“%(text)s” about equals the sum of the other rows. If it is a total, skip it.", text=text)
                if whole[at]
                else Message("“%(text)s” equals the sum of the rows next to it. If it is a total, skip it.", text=text)
            )
            if not {fold(code), fold(name)} & keep:
                self._doubts.setdefault(
                    int(number), Problem("warning", message, self.name, int(number), label=code or name)
                )


def _region(text: str) -> str:
    text = tidy(text)
    return "" if is_missing(text) and not text.isalpha() else text


def _as_stored(frame: pd.DataFrame, counted: str, flows: set[str]) -> Iterator[tuple[pd.DataFrame, dict[str, str]]]:
    """The rows of each period's own flows, and apart those of running totals, with their columns' new names."""
    stored = {code: _stored_under(code, counted, bool(flows)) for code in frame["period"].unique()}
    if all(found == (code, False) for code, found in stored.items()):
        yield frame, {}
        return
    running = frame["period"].isin([code for code, (_, total) in stored.items() if total])
    frame = frame.assign(period=frame["period"].map({code: period for code, (period, _) in stored.items()}).astype(str))
    names = {code: running_code(code) for code in flows}
    if not running.all():
        yield frame[~running], {}
    if running.any():
        yield frame[running].rename(columns=names), names


def _stored_under(code: str, counted: str, has_flows: bool) -> tuple[str, bool]:
    """The period for a row's values, and whether its flows are running totals that remain to be converted."""
    if not code or code.startswith("?"):
        return code, False
    period = Period.parse(figure_of(code))
    if counted == "monthly":
        return str(Period.containing(period.end, "month")), False
    if not has_flows or not (counted or is_running(code)) or period.start.month == 1:
        return str(period), False
    closing = closing_part(period.year, period.end.month)
    return str(closing), closing.start.month > 1
