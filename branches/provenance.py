"""Where a stored value came from, and what stood there before."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from django.contrib.auth.models import User

from branches.models import Report, Upload
from branches.periods import Period
from branches.tables.places import Place, locate
from branches.tables.running import is_running, running_code, year_so_far

State = Literal["in_force", "replaced", "undone"]


@dataclass(frozen=True)
class Entry:
    value: float
    period: str
    upload: Upload
    place: str
    """Such as ``Sheet1!D7``: see `branches.tables.places.Place`. Empty if unknown."""
    by: User | None
    at: datetime
    state: State
    """Among the entries of its own period."""
    reason: str
    """Given for a value that was corrected without a file."""
    running: bool = False
    """The value is the total from the start of the year to the end of ``period``."""


def history_of(*, subject: str, code: str, period: Period, figure: str, until: datetime | None = None) -> list[Entry]:
    """Newest first, as things stood at ``until``: the period's own entries, and those that it is worked out from.

    These are its months and quarters and, where a running total is converted, the year before it.
    """
    reports = Report.objects.filter(
        **{f"{subject}__code": code},
        period__in=list(map(str, year_so_far(period))),
        upload__applied_at__isnull=False,
    )
    if until:
        reports = reports.filter(upload__applied_at__lte=until)
    entries, settled = [], set()
    for report in reports.select_related("upload__applied_by").order_by("-upload__applied_at", "-upload", "-period_id"):
        upload = report.upload
        key = next((key for key in (figure, running_code(figure)) if key in report.figures), None)
        if key is None or not upload.applied_at:
            continue
        state: State = "undone"
        if not upload.undone_at or (until and upload.undone_at > until):
            state = "replaced" if report.period_id in settled else "in_force"
            settled.add(report.period_id)
        place = locate(upload.layouts, report.sources, key) if report.sources else _column(report, figure)
        entries.append(
            Entry(
                value=float(report.figures[key]),
                period=report.period_id,
                upload=upload,
                place=str(place or ""),
                by=upload.applied_by,
                at=upload.applied_at,
                state=state,
                reason=upload.reason,
                running=is_running(key),
            )
        )
    inside = [entry for entry in entries if Period.parse(entry.period) in period.parts]
    subtracted = not inside and any(Period.parse(entry.period).end == period.end for entry in entries)
    return entries if subtracted or any(entry.running for entry in inside) else inside


def _column(report: Report, figure: str) -> Place | None:
    """Of an upload that kept no rows, the preview still tells the column, if only one sheet had the figure."""
    columns = [
        column
        for column in report.upload.findings.get("columns", [])
        if column["figure"] == figure and column["period"] in ("", report.period_id)
    ]
    if len({(column["sheet"], column["period"]) for column in columns}) != 1:
        return None
    return Place(columns[0]["sheet"], None, [column["letter"] for column in columns])
