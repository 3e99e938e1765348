from typing import Self

from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod, Upload
from infrastructure import services
from infrastructure.messages import Message
from infrastructure.models import Job
from scoring.methods.contract import Needs, slow_warning
from scoring.methods.formulas import in_terms
from scoring.methods.registry import METHODS
from scoring.models.methodologies import Methodology, method_choices


class Snapshot(models.Model):
    """The input of a run, exactly as it was. `scoring.engine.snapshots` writes and reads it."""

    digest = models.CharField(max_length=64, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.digest


class RunQuerySet(models.QuerySet["Run"]):
    def current(self) -> Self:
        """The newest successful run of each method and period: the draft."""
        done = Run.objects.filter(status=Job.Status.SUCCEEDED).order_by()
        return self.filter(pk__in=done.values("method", "period").annotate(newest=models.Max("pk")).values("newest"))


class Run(Job):
    """One computation of a method for a period. The methodology and the input are those in force when it starts."""

    class Trigger(models.TextChoices):
        DATA = "data", _("New data")
        METHODOLOGY = "methodology", _("New methodology")
        SCHEDULE = "schedule", _("Quarterly recalculation")
        REQUEST = "request", _("On request")

    ASKED_FOR = (Trigger.REQUEST, Trigger.SCHEDULE)
    queue = "long"

    method = models.CharField(_("method"), max_length=30, choices=method_choices)
    period = models.ForeignKey(ReportingPeriod, models.PROTECT, related_name="runs", verbose_name=_("period"))
    trigger = models.CharField(_("cause"), max_length=15, choices=Trigger)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("started by"))
    methodology = models.ForeignKey(
        Methodology, models.PROTECT, null=True, related_name="runs", verbose_name=_("methodology")
    )
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, null=True, related_name="runs")
    uploads = models.ManyToManyField(Upload, related_name="runs", verbose_name=_("uploads"))
    program_version = models.CharField(_("program version"), max_length=30, blank=True)
    formulas = models.JSONField(default=dict, help_text="A copy of its snapshot's, so that pages need not open that.")
    notes = models.JSONField(_("notes"), default=list)
    suspects = models.JSONField(default=list, help_text="Each has code, figure, value and reason.")
    merged = models.JSONField(default=dict, help_text="By a survivor's key, its parts' score in the period before.")
    outcome = models.CharField(max_length=64, blank=True, help_text="A hash of its results. Release 1 stored none.")
    headline = models.CharField(max_length=30, blank=True, help_text="The key behind its results' score. Blank: usual.")
    follows_answers = models.BooleanField(default=False, help_text="Nothing but single answers has queued it.")
    read_at = models.DateTimeField(null=True, help_text="When an analyst last opened it.")
    expected_seconds = models.PositiveIntegerField(default=0, help_text="Set only for a slow one.")

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        indexes = [models.Index(fields=["status", "method", "period"])]
        constraints = [
            models.UniqueConstraint(
                fields=["method", "period"],
                condition=models.Q(status=Job.Status.QUEUED, attempts=0),
                name="one_waiting_run",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_method_display()}, {self.period}"

    def queue_now(self) -> str:
        """Where no worker takes the slow ones apart, they go with the rest."""
        return services.SLOW if self.expected_seconds and services.SLOW in services.alive() else self.queue

    @property
    def slow_warning(self) -> Message | None:
        return slow_warning(self.expected_seconds) if self.is_active else None

    @property
    def was_asked_for(self) -> bool:
        """Somebody waits for it, as opposed to a run that merely follows a change."""
        return self.trigger in self.ASKED_FOR

    @property
    def needs(self) -> Needs:
        """The reported figures that a successful run has read, those behind its formulas included."""
        assert self.methodology
        return in_terms(METHODS[self.method].needs(self.methodology.configured()), self.formulas)

    def same_results(self, other: "Run") -> bool:
        """Whether readers could tell the two apart by nothing but who was left out."""
        if self.outcome and other.outcome:
            return self.outcome == other.outcome
        return (self.snapshot_id, self.methodology_id) == (other.snapshot_id, other.methodology_id)

    @property
    def input_hash(self) -> str | None:
        """SHA-256 of the run's input."""
        return self.snapshot_id
