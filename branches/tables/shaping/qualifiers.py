"""The columns and lines that change what a row means: its scenario, its unit and its currency."""

import re

import numpy as np

from branches.catalogue import FigureSpec, built_in_code
from branches.tables.body import fill_merged
from branches.tables.columns import Column
from branches.tables.dates import month_closed_by, plain, read_days
from branches.tables.grid import Cell, CellUnit, as_text, cell_at, marked, shortened
from branches.tables.headers import currency_named, parse_header
from branches.tables.layout import SheetTable
from branches.tables.lines import Positions, cells_of, characters_of, take
from branches.tables.names import header_key
from branches.tables.numerals import is_missing
from branches.tables.profiles import Role
from branches.tables.reading import Findings
from branches.tables.shaping.survey import Survey
from branches.tables.shaping.words import scenario_of
from infrastructure.messages import Message

# Of a header's key: "сценарiй", "одиницявимiру", "кодвалюти"
_HEADERS: dict[Role, str] = {
    "scenario": r"сценар[iи]й|scenario(?:name)?|(?:план|plan|budget)(?:факт|fact|actuals?)|фактплан|actualplan"
    r"|is(?:plan|budget|actual)|planflag|ознакаплану",
    "unit": r"(?:одиниц[яi]|од|единиц[аы]|ед)(?:вим|изм)\w*|units?ofmeasure\w*|uom|розмiрнiсть|множник|multiplier",
    "currency": r"(?:код)?валют[аиы](?:звiту|операцiї)?|(?:report(?:ing)?)?(?:currency|ccy|curr?)(?:code|id)?",
}
_CURRENCY_CODES = {"UAH", "USD", "EUR", "GBP", "CHF", "PLN", "CZK", "HUF", "RON", "MDL", "TRY", "CAD", "JPY", "CNY"}
_FORECAST = re.compile(r"прогноз|forecast")
_MULTIPLIERS = {"1": 1.0, "1000": 1e3, "1000000": 1e6}


def is_forecast(table: SheetTable, findings: Findings) -> bool:
    """A sheet of forecasts has neither actuals nor plans."""
    for text in table.grid.tab, table.grid.stem, *table.titles[:1]:
        if _FORECAST.match(plain(text)) and not re.search("факт|actual", plain(text)):
            findings.warn(
                Message("“%(text)s” is a forecast, so it is not read.", text=shortened(text)), table.grid.name
            )
            return True
    return False


def read_qualifiers(found: Survey, findings: Findings) -> None:
    """Give such columns their role, and each value the unit and the currency of its row."""
    for column in found.having("unknown"):
        if role := _role_of(found, column):
            column.role = found.table.roles[column.index] = role
            found.values = [each for each in found.values if each is not column]
        elif not found.having("period") and not found.table.period and _holds_closing_dates(column):
            message = Message(
                "“%(header)s” holds dates, and is not read. If they date the figures, make it the period.",
                header=shortened(column.header),
            )
            findings.warn(message, found.table.grid.name, None, column.letter)
    if columns := found.having("unit", "currency"):
        fill_merged(found.table, [column.index for column in columns])
        _mark_units(found, columns, findings)
    if found.shape == "wide":
        lines = [as_text(max(row, key=bool)) for row in take(found.body, _sparse(found)) if len(row) > row.count("")]
        found.in_blocks = any(scenario_of(line) == "plan" for line in lines if len(line) < 30)


def _sparse(found: Survey) -> Positions:
    """The rows of the body that have one filled cell, or none."""
    rows = found.body
    rest, filled = np.arange(len(rows)), np.zeros(len(rows), int)
    for column in found.columns[:5]:
        first = characters_of(take(rows, rest), column.index, 1)[0]
        filled[rest] += (first > ord(" ")) & (first != ord("?"))  # surely no space
        rest = rest[filled[rest] < 2]
    return rest[np.array([len(row) - row.count("") < 2 for row in take(rows, rest)], bool)]


def _texts(found: Survey, column: Column) -> set[str]:
    """Without lines that hold nothing else, and repeats of the header."""
    cells = set(cells_of(take(found.body, np.delete(np.arange(len(found.body)), _sparse(found))), column.index))
    return {as_text(cell) for cell in cells if not is_missing(cell)} - set(found.table.headers[column.index])


def _role_of(found: Survey, column: Column) -> Role | None:
    key = header_key(column.header)
    if headed := next((role for role, pattern in _HEADERS.items() if re.fullmatch(pattern, key)), None):
        if headed == "scenario":
            return headed if len(set(column.samples)) <= 6 else None
        # "Валюта" over amounts is the part of a figure in foreign currency.
        amounts = column.numeric and not all(re.fullmatch(r"\d{3}|10*", as_text(cell)) for cell in column.samples)
        return None if amounts or (column.numeric and len(set(column.samples)) > 6) else headed
    if column.numeric or not column.samples or len(set(column.samples)) > 12:
        return None
    texts = _texts(found, column)
    if not texts or len(texts) > 30:
        return None
    if all(_is_unit(text) for text in texts):
        return "unit"
    if texts <= _CURRENCY_CODES:
        return "currency"
    kinds = {scenario_of(text) for text in texts}
    if {"plan", "actual"} <= kinds or {"п", "ф"} == set(map(plain, texts)):
        return "scenario"
    telling = kinds - {"other"} or any(_FORECAST.match(plain(text)) for text in texts)
    return "scenario" if "" not in kinds and telling else None


def _is_unit(text: str) -> bool:
    heading = parse_header(text)
    return heading.has_unit and not heading.key and not heading.period


def _holds_closing_dates(column: Column) -> bool:
    days = [{} if column.numeric else read_days(as_text(cell)) for cell in set(column.samples)]
    return 0 < len(days) <= len(column.samples) / 2 and all(any(map(month_closed_by, each.values())) for each in days)


def _mark_units(found: Survey, columns: list[Column], findings: Findings) -> None:
    grid, start = found.table.grid, found.table.body
    said = [tuple(as_text(cell_at(row, column.index)) for column in columns) for row in found.body]
    headers = tuple(found.table.headers[column.index][-1] if column.header else "" for column in columns)
    filled = [at for at, row in enumerate(found.body) if len(row) - row.count("") > 1 and said[at] != headers]
    units = {texts: _unit_of(texts, columns) for texts in {said[at] for at in filled}}
    stated = {unit for unit in units.values() if unit != CellUnit()}
    if len(stated) == 1 and (only := next(iter(stated))) and only.scale is None:
        found.table.currency = only.currency
        return
    varied = len({(unit.scale or 1.0, unit.currency) for unit in stated if unit}) > 1
    grid.has_units, reported = True, set()
    for at in filled:
        row, unit = grid.rows[start + at], units[said[at]]
        name = as_text(cell_at(row, found.names_at)) if found.names_at is not None else found.sheet_figure
        for column in found.values:
            spec, cell = column.figure or found.specs.get(name), cell_at(row, column.index)
            if is_missing(cell) or (not name and not _takes_unit(column, spec)):
                continue
            if unit is not None and not (varied and not name and spec and spec.unit != "money"):
                row[column.index] = _with_unit(cell, unit)
            elif (
                spec
                and (unit is None or spec.unit != "count")
                and (cause := (said[at], unit and column.index)) not in reported
            ):
                reported.add(cause)
                message = _unknown_unit(" ".join(said[at])) if unit is None else _unknown_kind(column)
                findings.error(message, grid.name, start + at + 1, columns[0].letter)


def _takes_unit(column: Column, spec: FigureSpec | None) -> bool:
    """A row's unit is that of its money. A figure that nobody has described may be money."""
    if spec is None or column.heading.unit not in (None, "money"):
        return False
    return spec.unit == "money" or (spec.unit == "ratio" and not built_in_code(spec) and not column.heading.has_unit)


def _unit_of(texts: tuple[str, ...], columns: list[Column]) -> CellUnit | None:
    """None if it is no unit that we know."""
    scale, currency = None, ""
    for text, column in zip(texts, columns, strict=True):
        if is_missing(text):
            continue
        heading = parse_header(text)
        if column.role == "currency":
            currency = currency_named(text) or text.upper()
            scale = heading.scale if heading.scale != 1 else scale
        elif text in _MULTIPLIERS or heading.has_unit:
            # "UAH" alone names a currency, and "грн" whole hryvnias.
            code = text.isascii() and text.isupper() and len(text) == 3 and heading.scale == 1
            scale = scale if code else _MULTIPLIERS.get(text, heading.scale)
            currency = currency or currency_named(text)
        elif not re.fullmatch(r"м2|m2|кв\.? ?м\.?|sq\.? ?m|разiв|днiв|days|count|number|кiлькiсть|бал\w*", plain(text)):
            return None
    return CellUnit(scale, currency)


def _with_unit(cell: Cell, unit: CellUnit) -> Cell:
    shown = getattr(cell, "unit", CellUnit())
    return marked(cell, unit=CellUnit(unit.scale or shown.scale, unit.currency or shown.currency, shown.divisor))


def _unknown_unit(text: str) -> Message:
    return Message(
        "“%(text)s” is not a unit that is known. Write it like “тис. грн” or “UAH million”, or ignore the column.",
        text=shortened(text),
    )


def _unknown_kind(column: Column) -> Message:
    return Message(
        "The rows have different units or currencies, and “%(header)s” may or may not be money. Say which figure it "
        "is, or ignore the column of units.",
        header=shortened(column.header),
    )
