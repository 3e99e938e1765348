"""Making sure that a code means the same branch, and a figure the same currency, throughout a file."""

import re
from collections import defaultdict

import pandas as pd

from branches.tables.columns import LABELS, Column
from branches.tables.grid import as_text, cell_at, shortened
from branches.tables.headers import currency_named
from branches.tables.layout import SheetTable
from branches.tables.names import fold, header_key, tidy
from branches.tables.reading import Findings, Problem, Reading, place
from branches.tables.sheet import SheetReading
from infrastructure.messages import Message

_DECIMAL = re.compile(r"(\d+)[.,](\d+)")  # "101.0"


def ensure_id_column(table: SheetTable, columns: list[Column], findings: Findings) -> bool:
    """Make sure that a column holds codes or names. Without a known header, take the first of varying text."""
    if any(column.role in ("code", "name") for column in columns):
        return True
    for column in columns:
        noun = any(header_key(column.header) in labels for labels in LABELS.values())
        if column.role == "unknown" and column.samples and (noun or not column.numeric):
            if len(set(column.samples)) == 1 < len(column.samples):
                continue
            column.role = "code"
            message = Message("Rows are told apart by the column “%(header)s”.", header=shortened(column.header))
            findings.warn(message, table.grid.name, None, column.letter)
            return True
    headers = [shortened(column.header) for column in columns if column.header][:30]
    findings.error(
        Message("No column holds a code or a name. Say which of these does: %(headers)s.", headers=headers),
        table.grid.name,
    )
    return False


def drop_point_zero(sheets: list[SheetReading], reading: Reading) -> None:
    """``101.0`` is the code 101, as a program that took codes for numbers wrote it. Not so beside ``101.1``."""
    codes = {code for sheet in sheets for code in sheet.body.codes if "." in code or "," in code}
    decimals = {code: match for code in codes if (match := _DECIMAL.fullmatch(code))}
    if not decimals or any(int(match[2]) for match in decimals.values()):
        return
    for sheet in sheets:
        own = set(sheet.body.codes)
        whole = {code: match[1] for code, match in decimals.items() if code in own and match[1] not in own}
        sheet.body.codes = [whole.get(code, code) for code in sheet.body.codes]
        reading.long_codes |= {short: code for code, short in whole.items()}


def choose_among_repeats(sheets: list[SheetReading]) -> None:
    """A wide table may repeat its column of codes or names. One counts, if the other sheets show which.

    It is the fullest of those that agree, or else the one that gives the names the codes that other sheets give them.
    """
    single = [sheet for sheet in sheets if len(sheet.having("code")) == 1 and sheet.having("name")]
    known: set[tuple[str, str]] | None = None
    for sheet in sheets:
        for role in "name", "code":
            if len(columns := sheet.having(role)) < 2:
                continue
            texts = {column.index: _texts(sheet, column) for column in columns}
            best = max(columns, key=lambda column: sum(map(bool, texts[column.index])))
            rows = zip(texts[best.index], *texts.values(), strict=True)
            if not all(set(others) <= {"", own} for own, *others in rows if own):
                if role == "name" or not sheet.having("name"):
                    continue
                known = known or {pair for other in single for pair in _pairs(other, other.having("code")[0])}
                fits = {column.index: len(known & _pairs(sheet, column)) for column in columns}
                best = max(columns, key=lambda column: fits[column.index])
                if sorted(fits.values())[-2] == fits[best.index] or fits[best.index] < len(_pairs(sheet, best)) / 2:
                    continue
            for column in columns:
                column.role = role if column is best else "ignore"


def _texts(sheet: SheetReading, column: Column) -> list[str]:
    """Of the rows that have figures."""
    figures = [each.index for each in sheet.figures]
    rows = (row for row in sheet.table.grid.rows[sheet.table.body :] if any(cell_at(row, at) != "" for at in figures))
    return [fold(as_text(cell_at(row, column.index))).lstrip("0") for row in rows]


def _pairs(sheet: SheetReading, codes: Column) -> set[tuple[str, str]]:
    pairs = zip(_texts(sheet, codes), _texts(sheet, sheet.having("name")[0]), strict=True)
    return {pair for pair in pairs if all(pair)}


def report_shifted_codes(rows: pd.DataFrame, findings: Findings) -> None:
    """Sheets are joined by code, so a name that has another code on an earlier sheet would get a stranger's figures."""
    if rows["sheet"].nunique() < 2:
        return
    pairs = rows.loc[(rows["code"] != "") & (rows["name"] != ""), ["sheet", "code", "name", "row"]]
    names: dict[str, set[str]] = defaultdict(set)
    owners: dict[str, dict[str, tuple[str, str, int]]] = defaultdict(dict)
    errors, warnings = [], []
    for sheet, part in pairs.drop_duplicates(["sheet", "code", "name"]).groupby("sheet", sort=False):
        own = [(fold(code), fold(name), code, name, row) for _, code, name, row in part.itertuples(index=False)]
        codes, named = {each[0] for each in own}, {each[:2] for each in own}
        for key, folded, code, name, row in own:
            rivals = {other: at for other, at in owners[folded].items() if (other, folded) not in named}
            if folded in names[key] or not rivals:
                continue
            rival, (other, where, line) = next(iter(rivals.items()))
            values = {"name": shortened(name), "code": tidy(code), "other": other, "place": place(where, int(line))}
            if names[key] or rival in codes:
                message = Message(
                    "“%(name)s” has the code %(code)s here, but %(other)s in %(place)s: the sheets give the same codes "
                    "to different branches or banks. Mend the codes, or ignore their column to match by name.",
                    **values,
                )
                errors.append(Problem("error", message, str(sheet), int(row)))
            else:
                message = Message(
                    "“%(name)s” has the code %(code)s here, but %(other)s in %(place)s. They are read as two.", **values
                )
                warnings.append(Problem("warning", message, str(sheet), int(row)))
        for key, folded, code, _, row in own:
            names[key].add(folded)
            owners[folded].setdefault(key, (code, str(sheet), row))
    findings.report(errors, len(errors))
    findings.report(warnings, len(warnings))


def report_currencies(sheets: list[SheetReading], findings: Findings) -> None:
    """A figure must be in one currency on every sheet and in every period: none is ever converted."""
    seen: dict[str, tuple[str, SheetReading, Column]] = {}
    for sheet in sheets:
        titled = {code for title in sheet.table.titles if (code := currency_named(title))}
        usual = sheet.table.currency or (titled.pop() if len(titled) == 1 else "")
        for column in sheet.figures:
            currency = column.currency or currency_named(column.header) or usual
            if not currency or not column.figure or column.figure.unit == "count":
                continue
            first, where, other = seen.setdefault(column.figure.code, (currency, sheet, column))
            if first != currency:
                message = Message(
                    "%(figure)s is in %(code)s here, but in %(other)s in %(place)s. Currencies are never converted.",
                    figure=column.figure.code,
                    code=currency,
                    other=first,
                    place=place(where.name, None, other.letter),
                )
                findings.error(message, sheet.name, None, column.letter)
