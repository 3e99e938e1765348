"""What a file says of its branches' regions, and the moves that follow from it."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.models import Branch, ReportingPeriod, Upload
from branches.periods import Period
from branches.placements import closed_period_reached, region_records
from branches.tables.reading import Problem, Reading
from branches.timeline import Statement, differences
from infrastructure.messages import Message


def read_regions(
    given: pd.DataFrame, stored: Collection[str], upload: Upload, reading: Reading
) -> tuple[dict[str, list[Statement]], dict[str, list[dict[str, Any]]]]:
    """By branch: the file's statements, and what they change in a ``stored`` one (old, new, since, until).

    ``given`` has ``code``, ``period``, ``region``, ``sheet`` and ``row``.
    """
    said, rows = _statements(given, stored, upload)
    records = region_records(Branch.objects.all()) if any(code in stored for code in said) else {}
    closed = [each.period for each in ReportingPeriod.objects.exclude(closed_at=None).order_by("ends_on", "-starts_on")]
    changes, errors, warnings = {}, [], []
    for code, statements in said.items():
        arrivals = [now for was, now in pairwise(statements) if was.region != now.region]
        for each in arrivals:
            if not each.only_blank:
                message = Message(
                    "“%(code)s” has several regions in the file. It is in “%(region)s” from %(period)s.",
                    code=code,
                    region=each.region,
                    period=_quarter(each.first_day),
                )
                warnings.append(Problem("warning", message, *rows[code, each.first_day]))
        if code not in stored or code not in records:
            continue
        before, after = records[code].timeline(), records[code].timeline(statements)
        if before == after:
            continue
        changes[code] = [
            {"old": each.old, "new": each.new, "since": _quarter(each.first_day), "until": _quarter(each.last_day)}
            for each in differences(before, after)
        ]
        if period := closed_period_reached(before, after, closed):
            message = Message(
                "The file would change the region of “%(code)s” in %(period)s, which is closed. "
                "Reopen it, or ignore the column of regions.",
                code=code,
                period=str(period),
            )
            errors.append(Problem("error", message, *rows[code, statements[-1].first_day]))
    reading.report(errors, len(errors))
    reading.report(warnings, len(warnings))
    return said, changes


def _statements(
    given: pd.DataFrame, stored: Collection[str], upload: Upload
) -> tuple[dict[str, list[Statement]], dict[tuple[str, date | None], tuple[str, int]]]:
    """One for each run of quarters with one region, and the sheet and row where each starts.

    A period has the region of its last day, so a row for a half-year or a year speaks of its last quarter, and of a
    quarter's months the last one counts.
    """
    given = given[(given["region"] != "") & (given["period"] != "")]
    periods = {code: Period.parse(code) for code in given["period"].unique()}
    days = {
        code: (Period.containing(period.end).start, Period.containing(period.end).end)
        for code, period in periods.items()
    }
    turn = {code: (days[code], -period.end.month, period.months) for code, period in periods.items()}
    order = {code: at for at, code in enumerate(sorted(periods, key=turn.__getitem__))}
    turns = given["period"].map(order).to_numpy(int)
    given, turns = given.iloc[in_time := turns.argsort(kind="stable")], turns[in_time]
    quarters = np.array([days[code][0].year * 4 + days[code][0].month // 3 for code in order], int)[turns]
    branches, regions = (pd.factorize(given[name])[0] for name in ("code", "region"))

    at = branches.argsort(kind="stable")
    # Leave out a row if a later month or a shorter period has spoken of its quarter.
    at = at[_differs(branches[at]) | _differs(quarters[at])]
    in_step = quarters[at] - np.arange(len(at))
    is_first = _differs(branches[at]) | _differs(regions[at]) | _differs(in_step)
    firsts, lasts = given.iloc[at[is_first]], given["period"].iloc[at[np.roll(is_first, -1)]]
    said: dict[str, list[Statement]] = defaultdict(list)
    rows: dict[tuple[str, date | None], tuple[str, int]] = {}
    columns = (firsts[name].tolist() for name in ("code", "period", "region", "sheet", "row"))
    for code, first, region, sheet, row, last in zip(*columns, lasts.tolist(), strict=True):
        only_blank = upload.keep_details and code in stored
        said[code].append(Statement(region, days[first][0], days[last][1], upload.pk, only_blank))
        rows[code, days[first][0]] = sheet, row
    return dict(said), rows


def _differs(numbers: NDArray[np.intp]) -> NDArray[np.bool_]:
    """From the number before. The first one does."""
    return np.diff(numbers, prepend=numbers[:1] - 1) != 0


def _quarter(day: date | None) -> str:
    return "" if day is None or day in (date.min, date.max) else str(Period.containing(day))
