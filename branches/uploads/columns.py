"""Turning what an analyst says of a column into a profile's rules and new figures."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from branches import units
from branches.catalogue import FigureSpec, Subject
from branches.models.catalogue import RESERVED, header_keys
from branches.plans import full_header, linked
from branches.tables.headers import bare as bare
from branches.tables.headers import parse_header
from branches.tables.names import header_key
from branches.tables.profiles import ColumnRule, Profile
from branches.tables.reading import ColumnReading

MOST_SHEETS_LISTED = 12


def with_rule(profile: Profile, column: ColumnReading, columns: Sequence[ColumnReading], **said: Any) -> Profile:
    """``profile`` with the column's ``role``, ``figure``, ``scale`` or ``period`` as ``said``, and the rest as it was.

    The figure of a column that names its period also applies to the same header with any other period.
    """
    if rule := _sole_rule(profile, column, columns):
        # Edit the rule in place, so that it keeps its aliases and its old figure no longer sums this column.
        changed = ColumnRule.model_validate(rule.model_dump() | said)
        return profile.changed(columns=[changed if other is rule else other for other in profile.columns])
    sheet = column.sheet if len({other.sheet for other in columns}) > 1 else ""
    exact = {"sheet": sheet, "header": column.header, "letter": column.letter}
    general = {"sheet": sheet, "header": bare(column.header), "letter": ""}
    own, shared = (
        next((rule for rule in profile.columns if rule.model_dump(include=set(where)) == where), None)
        for where in (exact, general)
    )
    earlier = own or shared
    values = {"role": column.role, "figure": column.figure}
    values |= earlier.model_dump(include={"scale", "period"}) if earlier else {}
    spreads = (
        parse_header(column.header).period and said.get("figure") and not (own or said.keys() & {"scale", "period"})
    )
    if spreads and general["header"] != column.header:
        others = [rule for rule in profile.columns if rule is not shared]
        rule = ColumnRule.model_validate(general | values | said)
        # After the rules about single columns, which must win; before those that it may overrule.
        single = [other for other in others if other.letter]
        return profile.changed(columns=(*single, rule, *(other for other in others if not other.letter)))
    return profile.corrected(ColumnRule.model_validate(exact | values | said))


def _sole_rule(profile: Profile, column: ColumnReading, columns: Sequence[ColumnReading]) -> ColumnRule | None:
    """The rule by which the column is read, if it is about no other column."""

    def covers(rule: ColumnRule, other: ColumnReading) -> bool:
        lines = other.header.split(" / ")
        keys = {header_key(" ".join(lines[start:])) for start in range(len(lines))}
        named = not keys.isdisjoint(map(header_key, (rule.header, *rule.aliases)))
        return named and rule.sheet in ("", other.sheet) and rule.letter in ("", other.letter)

    rule = next((rule for rule in profile.columns if covers(rule, column)), None)
    if rule and (rule.role, rule.figure) == (column.role, column.figure):
        return rule if sum(covers(rule, other) for other in columns) == 1 else None
    return None


def once_for_alike_sheets(columns: Sequence[ColumnReading]) -> list[ColumnReading]:
    """Of a sheet or a file per branch, only the first one's columns, and as those of any sheet."""
    sheets: dict[str, list[ColumnReading]] = {}
    for column in columns:
        sheets.setdefault(column.sheet, []).append(column)
    forms = Counter(_form(own) for own in sheets.values())
    kept, seen = [], set()
    for own in sheets.values():
        if forms[form := _form(own)] <= (1 if own[0].cell else MOST_SHEETS_LISTED):
            kept += own
        elif form not in seen:
            kept += [replace(column, sheet="") for column in own]
        seen.add(form)
    return kept


def _form(columns: list[ColumnReading]) -> tuple[object, ...]:
    return tuple((each.letter, each.header, each.role, each.figure, each.scale, each.period) for each in columns)


def adoptable(columns: Sequence[ColumnReading], *, dated: bool) -> list[ColumnReading]:
    """The unknown columns of numbers. If only headers give periods, a column without one is a postcode or the like."""
    found = [column for column in columns if column.role == "unknown" and column.numeric and column.header]
    if not dated and any(column.period for column in columns) and all(column.role != "period" for column in columns):
        return [column for column in found if column.period]
    return found


def adopt(
    chosen: Sequence[ColumnReading],
    columns: Sequence[ColumnReading],
    profile: Profile,
    catalogue: Collection[FigureSpec],
    subject: Subject,
) -> tuple[Profile, list[FigureSpec]]:
    """A new figure for each chosen column, or for each set that differs only in period, and the rules to read them.

    A product and its plan get codes that link them, whichever of the two comes first.
    """
    taken = RESERVED.union(*map(header_keys, catalogue))
    codes = {spec.code for spec in catalogue}
    seen: Counter[tuple[str, ...]] = Counter()
    added: dict[tuple[object, ...], FigureSpec] = {}
    known = list(catalogue)
    for column in sorted(chosen, key=lambda column: parse_header(full_header(column)).plan):
        heading = parse_header(full_header(column))
        kind = (heading.key, str(heading.unit), str(heading.plan))
        seen[*kind, column.sheet, column.period] += 1
        twin = seen[*kind, column.sheet, column.period]  # columns with one header must not be added up
        if (key := (*kind, twin)) not in added:
            name = _free_name(replace(column, header=full_header(column)), taken)
            code = re.sub(r"\W+", "_", name).strip("_")[:90] or "figure"
            while code in codes:
                code += "_"
            unit, over_time = units.guess(column.header)
            added[key] = FigureSpec(code, name, "", (), unit or "money", over_time, subject)
            # The header has the unit, which the name may have lost.
            known.append(linked(replace(added[key], aliases=(full_header(column),)), known))
            unknown = heading.plan and not heading.period and header_key(full_header(column)) not in taken
            added[key] = replace(
                known[-1], aliases=known[-1].aliases if unknown and name != full_header(column) else ()
            )
            taken |= header_keys(added[key])
            codes.add(added[key].code)
        profile = with_rule(profile, column, columns, role="figure", figure=added[key].code)
    return profile, list(added.values())


def _free_name(column: ColumnReading, taken: set[str]) -> str:
    """A name that matches no other figure's headers, or later files would be misread."""
    header = column.header[:180] or column.letter
    names = (bare(header), *(f"{header if not column.period else bare(header)} ({n})" for n in range(2, 2000)))
    return next(name for name in names if header_key(name) not in taken)
