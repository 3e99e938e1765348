"""A file's values beside the stored ones: what it would change, and what looks like a slip of units."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches import figures
from branches.periods import Period
from branches.tables.reading import Problem, Reading
from branches.tables.running import figure_of, figures_of
from infrastructure.messages import Message

LISTED = 500
COLUMN_JUMP, CELL_JUMP = 30, 80
"""Growth factors that suggest a wrong unit. The smallest such mistake, kopecks for hryvnias, is a factor of 100."""


@dataclass(frozen=True)
class Comparison:
    old: NDArray[np.float64]
    """The stored value of each of the file's rows and figures."""
    counts: dict[str, int]
    """How many values are ``new``, ``changed``, the ``same``, or blank in the file and so ``kept``."""
    changed: list[dict[str, Any]]
    """code, period, figure, old, new: the largest changes, by share."""
    jumps: dict[tuple[str, str, str], Problem] = field(default_factory=dict)
    """The listed warnings about single values, by code, period and figure."""


def compare(reading: Reading, codes: pd.Series) -> Comparison:
    frame, names = reading.frame, reading.figures
    previous = {code: str(Period.parse(code).previous) for code in frame["period"].unique() if code}
    periods = set(map(Period.parse, {*previous, *previous.values()}))
    stored = figures.as_reported(reading.subject, periods, figures_of(names))[0].reindex(columns=names)
    index = pd.MultiIndex.from_arrays([codes, frame["period"]])
    earlier = pd.MultiIndex.from_arrays([codes, frame["period"].map(previous).astype(str).fillna("")])
    new, old = frame[names].to_numpy(float), stored.reindex(index).to_numpy(float)

    # Compare each value with the previous period's or, without one, with the value that it replaces.
    in_file = frame[names].set_axis(index)[~index.duplicated()].reindex(earlier).to_numpy(float)
    before = np.where(np.isnan(in_file), stored.reindex(earlier).to_numpy(float), in_file)
    jumps = _flag_jumps(reading, codes, new, np.where(np.isnan(before), old, before))

    given, had = ~np.isnan(new), ~np.isnan(old)
    differs = given & had & (new != old)
    rows, columns = np.nonzero(differs)
    share = abs(new[differs] - old[differs]) / np.maximum(abs(new[differs]), abs(old[differs]))
    changed = [
        {
            "code": codes.iloc[rows[at]],
            "period": frame["period"].iloc[rows[at]],
            "figure": names[columns[at]],
            "old": float(old[rows[at], columns[at]]),
            "new": float(new[rows[at], columns[at]]),
        }
        for at in np.argsort(-share, kind="stable")[:LISTED]
    ]
    kinds = {"new": given & ~had, "changed": differs, "same": given & had & ~differs, "kept": ~given & had}
    return Comparison(old, {kind: int(found.sum()) for kind, found in kinds.items()}, changed, jumps)


def warning_at(reading: Reading, at: int, figure: str, message: Message) -> Problem:
    """A warning at the cell of a value in the frame's row ``at``, or at the row if the file has no such cell."""
    if place := reading.places.find(at, figure):
        return Problem("warning", message, place.sheet, place.row, "+".join(place.letters))
    return Problem("warning", message, reading.frame["sheet"].iloc[at], int(reading.frame["row"].iloc[at]))


def _flag_jumps(
    reading: Reading, codes: pd.Series, new: NDArray[np.float64], before: NDArray[np.float64]
) -> dict[tuple[str, str, str], Problem]:
    frame = reading.frame
    with np.errstate(all="ignore"):
        jumps = np.log(abs(new)) - np.log(abs(before))
    jumps[~np.isfinite(jumps)] = np.nan

    def where(figure: str, period: str) -> tuple[str, str]:
        found = [column for column in reading.columns if column.figure == figure and column.period in ("", period)]
        return (found[0].sheet, found[0].letter) if len(found) == 1 else ("", "")

    whole_columns = []
    for period, rows in frame.groupby("period").indices.items():
        block = jumps[rows]
        counts = (~np.isnan(block)).sum(axis=0)
        # A median is a jump only if half of the values are.
        doubtful = np.flatnonzero((counts >= 3) & (2 * (abs(block) >= np.log(COLUMN_JUMP)).sum(axis=0) >= counts))
        typical = {column: np.nanmedian(block[:, column]) for column in doubtful}
        for column in (column for column in doubtful if abs(typical[column]) >= np.log(COLUMN_JUMP)):
            figure, times = figure_of(reading.figures[column]), float(f"{np.exp(min(abs(typical[column]), 700)):.2g}")
            values = {"figure": figure, "period": period, "times": times}
            message = (
                Message(
                    "%(figure)s in %(period)s is about %(times)s times larger than before. Check the unit.", **values
                )
                if typical[column] > 0
                else Message(
                    "%(figure)s in %(period)s is about %(times)s times smaller than before. Check the unit.", **values
                )
            )
            sheet, letter = where(figure, period)
            whole_columns.append(Problem("warning", message, sheet, None, letter))
            jumps[rows, column] = np.nan
    reading.report(whole_columns, len(whole_columns))

    listed = {}

    def single(row: int, column: int) -> Problem:
        figure, period = reading.figures[column], frame["period"].iloc[row]
        message = Message(
            "%(figure)s of “%(code)s” jumps from %(old)s to %(new)s in %(period)s. Check the unit.",
            figure=figure_of(figure),
            code=codes.iloc[row],
            old=float(before[row, column]),
            new=float(new[row, column]),
            period=period,
        )
        listed[codes.iloc[row], period, figure] = problem = warning_at(reading, row, figure, message)
        return problem

    rows, columns = np.nonzero(abs(jumps) >= np.log(CELL_JUMP))
    largest = np.argsort(-abs(jumps[rows, columns]), kind="stable")
    reading.report((single(rows[at], columns[at]) for at in largest), len(rows))
    return listed
