"""What has broken between a release and today. Each function yields lines that name the thing."""

import math

DEMANDS = {"required", "only listed values", "may be null"}
"""Traits that ask something of the caller. They may go but not come; with every other trait it is the reverse."""


def broken_promises(released, today, place):
    """Compare descriptions: dictionaries of named things that end in lists of traits."""
    if isinstance(released, list):
        yield from (f"{place}: lost “{trait}”" for trait in released if trait not in today and trait not in DEMANDS)
        yield from (f"{place}: is now “{trait}”" for trait in today if trait not in released and trait in DEMANDS)
        return
    for name, thing in released.items():
        if name in today:
            yield from broken_promises(thing, today[name], f"{place} / {name}")
        else:
            yield f"{place} / {name}: is gone"
    added = today.keys() - released.keys()
    for name in sorted(added):
        # A new optional object may have required fields.
        inside_new = any(name.startswith((f"{other}.", f"{other}[]")) for other in added)
        if isinstance(today[name], list) and "required" in today[name] and not inside_new:
            yield f"{place} / {name}: is new and required"


def changed_values(released, today, place, excused=lambda text: False):
    """Compare JSON data. Later keys and last digits are no difference, nor is a text that is ``excused``."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key in today:
                yield from changed_values(value, today[key], f"{place} / {key}", excused)
            else:
                yield f"{place} / {key}: is gone"
    elif isinstance(released, list) and isinstance(today, list):
        if len(released) != len(today):
            yield f"{place}: had {len(released)} items, has {len(today)}"
            return
        for number, pair in enumerate(zip(released, today, strict=True), 1):
            yield from changed_values(*pair, f"{place} / {number}", excused)
    elif not _same(released, today, excused):
        yield f"{place}: was {released!r:.200}, is {today!r:.200}"


def _same(released, today, excused):
    if isinstance(released, float) and isinstance(today, int | float):
        return math.isclose(released, today, rel_tol=1e-9, abs_tol=1e-9)
    return released == today or (isinstance(released, str) and isinstance(today, str) and excused(released))


def changed_rows(released, today):
    """Compare stored tables exactly. Later tables, columns and rows are no difference."""
    for name, table in released.items():
        if name not in today:
            yield f"table {name}: is gone"
            continue
        columns = today[name]["columns"]
        yield from (f"column {name}.{column}: is gone" for column in table["columns"] if column not in columns)
        for key, values in table["rows"].items():
            if key not in today[name]["rows"]:
                yield f"row {key} of {name}: is gone"
                continue
            row = dict(zip(columns, today[name]["rows"][key], strict=True))
            for column, value in zip(table["columns"], values, strict=True):
                if row.get(column, value) != value:
                    yield f"{name}.{column} of row {key}: was {value!r}, is {row[column]!r}"
