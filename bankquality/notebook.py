"""`bankquality.rate`: a rating from a DataFrame or a file, with no database."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from bankquality.score.files import File, rate_files
from bankquality.score.options import content_of, named_profile, with_formulas
from branches.periods import Period
from branches.tables.archives import together
from branches.tables.dates import parse_period
from branches.tables.profiles import Profile
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import LEFT_OUT, Column, Row
from scoring.methods.registry import METHODS

Given: TypeAlias = pd.DataFrame | str | os.PathLike[str]


@dataclass(frozen=True)
class Rated:
    """What ``bankquality score --format json`` gives, with each list of rows as a DataFrame."""

    results: pd.DataFrame
    left_out: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    notes: list[str]
    suspects: pd.DataFrame = field(default_factory=pd.DataFrame)


def rate(
    method: str,
    table: Given | Sequence[Given],
    period: Period | str | int | None = None,
    market: Given | None = None,
    *,
    profile: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    cumulative: bool | None = None,
    **settings: Any,
) -> Rated:
    """Rate ``table``, which has a row per branch (or bank, or respondent) and period. Raises ValueError for bad input.

    A DataFrame is read like a file, by the names of its columns and of its index. ``period`` picks one period, or
    names that of a table without any. ``profile`` is what ``score --profile`` takes, or its keys as a dict.
    A list of tables is read together. ``cumulative`` says whether flows run from the start of the year.
    The ``settings`` may include ``formulas``, a dict of code: formula.
    """
    if method not in METHODS:
        raise BadInput(Message("“%(text)s” is not one of: %(choices)s.", text=method, choices=list(METHODS)))
    chosen = METHODS[method]
    flags = {flag.removeprefix("--").replace("-", "_"): name for flag, name in chosen.options.items()}
    configured, formulas = with_formulas(chosen, {flags.get(name, name): value for name, value in settings.items()})
    rules = (
        Profile.from_dict(dict(profile)) if isinstance(profile, Mapping) else named_profile(os.fspath(profile or ""))
    )

    report = rate_files(
        chosen,
        configured,
        _files(table, rules if cumulative is None else rules.changed(cumulative=cumulative)),
        None if market is None else _file("market", market, rules),
        formulas=formulas,
        period=None if period is None else parse_period(str(period)),
        forewarn=lambda warning: print(warning, file=sys.stderr),
    )
    who, reason = chosen.columns_of(LEFT_OUT, configured), Column("reason", Message("Reason"))
    return Rated(
        _frame(report.results, report.columns),
        _frame(report.left_out, [*who, reason]),
        {name: _frame(rows, chosen.columns_of(name, configured)) for name, rows in report.tables.items()},
        list(map(str, report.notes)),
        _frame(report.suspects, [*who, Column("figure", Message("Figure")), reason]),
    )


def _files(given: Given | Sequence[Given], profile: Profile) -> File:
    if isinstance(given, pd.DataFrame | str | os.PathLike):
        return _file("table", given, profile)
    files = [_file(f"table {at}", each, profile) for at, each in enumerate(given, 1)]
    if not files:
        raise BadInput(Message("The file is empty."))
    content = together((file.name, file.content) for file in files)
    return File(files[0].name if len(files) == 1 else "tables", content, files[0].profile)


def _file(name: str, given: Given, profile: Profile) -> File:
    """A DataFrame goes through the file reader, so that both get the same checks and the same result."""
    if not isinstance(given, pd.DataFrame):
        return File(os.fspath(given), content_of(os.fspath(given)), profile)
    frame = given
    unused = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if unused:
        frame = frame.reset_index(unused)
    elif frame.index.names == [None] and not pd.api.types.is_numeric_dtype(frame.index) and not _has_codes(frame):
        frame = frame.reset_index(names="code")
    # Whole numbers lose their ".0", or a column of codes with a blank in it would turn 7 into "7.0".
    text = frame.to_csv(index=False, float_format=lambda value: repr(float(value)).removesuffix(".0"))
    return File(name, text.encode("utf-8-sig"), profile.changed(decimal=profile.decimal or "."))


def _has_codes(frame: pd.DataFrame) -> bool:
    return any(str(name).casefold() in ("code", "branch", "bank", "respondent") for name in frame.columns)


def _frame(rows: list[Row], columns: list[Column]) -> pd.DataFrame:
    """The table's own columns come first, and are there even if it has no rows."""
    frame = pd.DataFrame(rows)
    leading = [column.key for column in columns if column.key in frame or not rows]
    return frame.reindex(columns=list(dict.fromkeys([*leading, *frame.columns])))
