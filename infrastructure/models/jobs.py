"""A piece of background work as a row. `infrastructure.jobs` sends, claims and resends them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Self

from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from infrastructure.messages import Message


class Interrupted(Exception):
    """The job was cancelled, or another worker has taken it over."""


class TryLater(Exception):
    """Something outside failed and may recover. The job is queued again while it has attempts left."""

    def __init__(self, message: Message, seconds: float = 60) -> None:
        super().__init__(message)
        self.message, self.seconds = message, seconds


class Postponed(TryLater):
    """The wait is no fault of this job's, and costs it no attempt."""


class Job(models.Model):
    """The function that does the work is in `WORK`. It writes what it produces inside `finishing`."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        SUCCEEDED = "succeeded", _("Done")
        REFUSED = "refused", _("Refused")  # the data or the settings are wrong
        FAILED = "failed", _("Failed")  # the fault is ours or the machine's
        CANCELLED = "cancelled", _("Cancelled")

    ACTIVE: ClassVar = (Status.QUEUED, Status.RUNNING)
    queue: ClassVar[str] = "quick"
    max_attempts: ClassVar[int] = 3
    is_letter: ClassVar[bool] = False
    """Letters take their turns in `infrastructure.outbox`."""

    status = models.CharField(
        _("status"), max_length=10, choices=Status, default=Status.QUEUED, db_index=True, editable=False
    )
    progress = models.FloatField(_("progress"), default=0, editable=False)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0, editable=False)
    error = models.JSONField(_("reason"), null=True, editable=False)
    claim = models.UUIDField(null=True, editable=False)
    created_at = models.DateTimeField(_("created at"), default=timezone.now, editable=False)
    due_at = models.DateTimeField(default=timezone.now, editable=False)
    started_at = models.DateTimeField(_("started at"), null=True, editable=False)
    beat_at = models.DateTimeField(null=True, editable=False)
    finished_at = models.DateTimeField(_("finished at"), null=True, editable=False)

    interrupted = False

    class Meta:
        abstract = True

    def work(self) -> None:
        """Runs in a worker. Raises BadInput to refuse, TryLater to wait."""
        WORK[type(self)](self)

    def queue_now(self) -> str:
        """The queue that this one job is sent to."""
        return self.queue

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    def report(self, share: float) -> None:
        """Note the progress, which the heartbeat stores. Cheap enough for an inner loop."""
        if self.interrupted:
            raise Interrupted
        self.progress = share

    def held(self) -> models.QuerySet[Self]:
        """This job's row, as long as this worker still holds it."""
        return type(self)._default_manager.filter(pk=self.pk, status=self.Status.RUNNING, claim=self.claim)

    @contextmanager
    def finishing(self, **fields: Any) -> Iterator[None]:
        """One transaction for the job's writes, its ``fields`` and its success. Interrupted if the claim is lost."""
        with transaction.atomic():
            if not self.held().update(**{"status": self.Status.SUCCEEDED, "progress": 1, "error": None, **fields}):
                raise Interrupted
            yield
            type(self)._default_manager.filter(pk=self.pk).update(finished_at=timezone.now())


WORK: dict[type[Job], Callable[[Any], None]] = {}
"""The function that does each kind of job. An app adds its own when it starts, so that no model imports one."""
