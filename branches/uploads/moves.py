"""What a file says of its branches' regions, and the moves that follow from it."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from itertools import pairwise
from typing import Any

import pandas as pd

from branches.models import Branch, ReportingPeriod, Upload
from branches.periods import Period
from branches.placements import closed_period_reached, region_records
from branches.tables.reading import Problem, Reading
from branches.timeline import DAY, Statement, differences
from infrastructure.messages import Message


def read_regions(
    given: pd.DataFrame, stored: Collection[str], upload: Upload, reading: Reading
) -> tuple[dict[str, list[Statement]], dict[str, list[dict[str, Any]]]]:
    """By branch: the file's statements, and what they change in a ``stored`` one (old, new, since, until).

    ``given`` has ``code``, ``period``, ``region``, ``sheet`` and ``row``.
    """
    said, rows = _statements(given, stored, upload)
    records = region_records(Branch.objects.all()) if said else {}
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
    given = given.iloc[given["period"].map(order).argsort(kind="stable")]
    said: dict[str, list[Statement]] = defaultdict(list)
    rows: dict[tuple[str, date | None], tuple[str, int]] = {}
    columns = (given[name].tolist() for name in ("code", "period", "region", "sheet", "row"))
    for code, period, region, sheet, row in zip(*columns, strict=True):
        (first_day, last_day), runs = days[period], said[code]
        if runs and runs[-1].last_day == last_day:
            continue  # a later month or a shorter period has spoken of this quarter
        if runs and (runs[-1].region, runs[-1].last_day) == (region, first_day - DAY):
            runs[-1] = runs[-1]._replace(last_day=last_day)
        else:
            runs.append(Statement(region, first_day, last_day, upload.pk, upload.keep_details and code in stored))
            rows[code, first_day] = sheet, row
    return dict(said), rows


def _quarter(day: date | None) -> str:
    return "" if day is None or day in (date.min, date.max) else str(Period.containing(day))
