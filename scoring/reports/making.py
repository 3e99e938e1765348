"""Which document is made of what, for whom; and the job that makes it."""

import hashlib
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone, translation

from branches.models import ReportingPeriod
from branches.models.access import sees_whole_network
from branches.models.alphabet import Alphabetical
from infrastructure import jobs, services
from infrastructure.messages import BadInput, Message
from scoring.engine.rosters import Subject
from scoring.methods.contract import Progress, no_progress
from scoring.methods.registry import METHODS
from scoring.models import Document, Recipient, Result
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.selection import Selection
from scoring.reports.board import board_report
from scoring.reports.scorecards import scorecards
from scoring.reports.workbook import workbook

log = logging.getLogger(__name__)

KEPT = timedelta(days=1)
MOST_WAITING = 5
MOST_ATTACHED = 50
CLAIMED_WITHIN_SECONDS = 3.0
POLL_SECONDS = 0.25


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def pdf(
    kind: str,
    reader: Recipient,
    period: ReportingPeriod,
    *,
    as_of: int | None = None,
    filters: Mapping[str, str] | None = None,
    branch: int | None = None,
    progress: Progress = no_progress,
) -> File:
    """In the active language, of the period's publications. ``filters`` is a page's query, and ``branch`` a key."""
    ratings = PeriodRatings(reader, period, as_of)
    if not ratings.runs:
        raise BadInput(Message("Nothing is published for %(period)s.", period=period.code))
    selection, code = Selection(ratings, asked=filters or {}), ""
    branches = selection.subjects().filter(key=branch) if branch else selection.subjects()
    nobody = BadInput(Message("None of these branches is rated in %(period)s.", period=period.code))
    if (selection.narrows or not ratings.whole_network) and not branches.exists():
        raise nobody
    if kind == Document.Kind.REPORT:
        content = board_report(ratings, branches if selection.narrows else None, selection.words)
    else:
        subjects = ratings.subjects.fetch("branch", branches) if branch else _rated(ratings, branches)
        if not subjects:
            raise nobody
        kind, code = ("scorecard", subjects[0].code) if branch else (kind, code)
        content = scorecards(ratings, subjects, progress)
    return File("-".join(filter(None, ["bankquality", kind, code[:60], period.code])) + ".pdf", content)


def _rated(ratings: PeriodRatings, branches: Any) -> list[Subject]:
    """By region and then by name, as they are handed out."""
    runs = [run for key, run in ratings.runs.items() if METHODS[key].rated == "branch"]
    rated = branches.filter(key__in=ratings.results_of(runs, Result.RESULTS).values("branch"))
    order = {name: at for at, (_code, name) in enumerate(ratings.subjects.regions.values())}
    subjects = ratings.subjects.fetch("branch", rated.order_by(Alphabetical("name"), "code"))
    return sorted(subjects, key=lambda subject: order.get(subject.region, len(order)))


def attachment(user: User, period: ReportingPeriod) -> tuple[str, bytes, str] | None:
    """A manager's own scorecards, for a letter, which goes without them rather than not at all."""
    reader = Recipient.of(user)
    try:
        ratings = PeriodRatings(reader, period)
        if not 0 < len(_rated(ratings, ratings.visible("branch"))) <= MOST_ATTACHED:
            return None
        made = pdf(Document.Kind.SCORECARDS, reader, period)
    except Exception:
        log.exception("The scorecards of user %s could not be attached", user.pk)
        return None
    return made.name, made.content, "application/pdf"


@transaction.atomic
def request_document(*, user: User, **what: Any) -> Document:
    """``what`` are fields of the `Document`. Asking again for one that is still being made makes no other."""
    waiting = Document.objects.filter(user=user, status__in=Document.ACTIVE).defer("content")
    if same := waiting.filter(**what).first():
        return same
    if waiting.count() >= MOST_WAITING:
        raise BadInput(Message("Several of your documents are still being made. Wait for them first."))
    document = Document.objects.create(user=user, **what)
    jobs.send(document)
    return document


def made_now(*, user: User, **what: Any) -> Document:
    """For an address that must answer with the file. If no worker takes the job soon, this process does it."""
    with transaction.atomic():
        document = Document.objects.create(user=user, **what)
        jobs.send(document)
    patience = CLAIMED_WITHIN_SECONDS if document.queue_now() in services.alive() else 0
    start = time.monotonic()
    while document.is_active:
        if document.status == Document.Status.QUEUED and time.monotonic() - start >= patience:
            jobs.perform(Document, document.pk)
        else:
            time.sleep(POLL_SECONDS)
        if document.beat_at and timezone.now() - document.beat_at > timedelta(seconds=settings.SILENCE_SECONDS):
            jobs.take_back_lost()
        document.refresh_from_db(fields=["status", "beat_at"])
    document.refresh_from_db()
    Document.objects.filter(pk=document.pk).only("pk").delete()
    return document


def make(document: Document) -> None:
    """The work of a `Document`."""
    user, period = document.user, document.period
    if not user.has_perm("scoring.view_result"):
        raise BadInput(Message("You may no longer read the ratings."))
    rights = rights_of(document)
    with translation.override(document.language):
        if document.kind == Document.Kind.WORKBOOK:
            ratings = PeriodRatings(user, period, document.as_of)
            content = workbook(ratings, Selection(ratings, asked=document.filters))
            made = File(f"bankquality-{period.code}{'-draft' * bool(ratings.drafts)}.xlsx", content)
        else:
            made = pdf(
                document.kind,
                Recipient.of(user),
                period,
                as_of=document.as_of,
                filters=document.filters,
                branch=document.branch,
                progress=document.report,
            )
    with document.finishing(name=made.name, content=made.content, rights=rights):
        pass


def rights_of(document: Document) -> str:
    """It changes with the user's role or branches, and a stored document is then no longer theirs to fetch."""
    user = document.user
    seen: object = sees_whole_network(user) or sorted(
        PeriodRatings(user, document.period, document.as_of).visible("branch").values_list("key", flat=True)
    )
    return hashlib.sha256(repr((sorted(user.get_all_permissions()), seen)).encode()).hexdigest()


def delete_old(**kwargs: Any) -> None:
    """On each tick."""
    Document.objects.filter(created_at__lt=timezone.now() - KEPT).only("pk").delete()
