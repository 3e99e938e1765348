"""Files of figures: what was sent, how it is read, and what became of it."""

from typing import Any, Self

from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models.subjects import Subject
from branches.tables.profiles import SHIPPED, Profile
from infrastructure.messages import unpack
from infrastructure.models.jobs import Job


class Original(models.Model):
    """A file byte for byte. It lives in the database, where a worker on any machine finds it."""

    checksum = models.CharField(max_length=64, primary_key=True, help_text="SHA-256")
    content = models.BinaryField()

    class Meta:
        default_permissions = ["view"]
        verbose_name = _("original file")
        verbose_name_plural = _("original files")

    def __str__(self) -> str:
        return self.checksum


class SavedProfile(models.Model):
    name = models.CharField(_("name"), max_length=100, unique=True)
    rules = models.JSONField(null=True, editable=False, help_text="Null while a built-in profile is unchanged.")
    matches = models.JSONField(default=dict, editable=False, help_text="As on an upload.")
    changed_at = models.DateTimeField(_("changed at"), auto_now=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("upload profile")
        verbose_name_plural = _("upload profiles")

    def __str__(self) -> str:
        return self.name

    @property
    def built_in(self) -> bool:
        return self.name in SHIPPED

    @property
    def profile(self) -> Profile:
        return (
            Profile.shipped(self.name) if self.rules is None and self.built_in else Profile.from_dict(self.rules or {})
        )


class UploadQuerySet(models.QuerySet["Upload"]):
    def in_force(self) -> Self:
        """Applied and not undone, oldest first."""
        return self.filter(applied_at__isnull=False, undone_at__isnull=True).order_by("applied_at", "pk")

    def in_line(self) -> Self:
        """Those still to be applied without a preview, in the order in which they came."""
        return self.filter(apply=True, approved="", status__in=Job.ACTIVE).order_by("pk")


class Upload(Job):
    """Written only by `branches.uploads`. The job is queued anew for each correction, and to apply the file."""

    class State(models.TextChoices):
        CHECKING = "checking", _("Checking")
        NEEDS_ANSWERS = "needs_answers", _("Needs your answers")
        REFUSED = "refused", _("Refused")
        READY = "ready", _("Ready to apply")
        APPLYING = "applying", _("Applying")
        APPLIED = "applied", _("Applied")
        UNDONE = "undone", _("Undone")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    name = models.CharField(_("file"), max_length=255)
    size = models.PositiveBigIntegerField(_("size"))
    original = models.ForeignKey(Original, models.PROTECT, related_name="uploads")
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("uploaded by"))

    # How to read it.
    period = models.CharField(_("period"), max_length=7, blank=True, help_text="For the rows that name none.")
    profile = models.JSONField(default=dict)
    profile_name = models.CharField(_("profile"), max_length=100, blank=True)
    matches = models.JSONField(default=dict, help_text="By subject: a label in the file, and the code that it means.")
    new_figures = models.JSONField(default=list, help_text="Added to the catalogue when the file is applied.")
    create_figures = models.BooleanField(default=False)
    create_branches = models.BooleanField(default=False)
    keep_details = models.BooleanField(default=False, help_text="Only fill in blank names, regions and dates.")

    # What the last check found.
    verdict = models.CharField(max_length=15, choices=State, blank=True)
    digest = models.CharField(max_length=64, blank=True, help_text="Of everything that applying it would change.")
    subject = models.CharField(_("contents"), max_length=10, choices=Subject, blank=True)
    periods = models.JSONField(_("periods"), default=list)
    figures = models.JSONField(default=list)
    running = models.JSONField(default=list, db_default=[], help_text="The figures that it gives as running totals.")
    details = models.JSONField(default=list, help_text="Which of name, region and opened_on the file gives.")
    rows = models.PositiveIntegerField(_("rows"), default=0)

    apply = models.BooleanField(default=False, help_text="Apply it if the check finds no fault.")
    approved = models.CharField(max_length=64, blank=True, help_text="The digest that the analyst saw, if any.")
    applied_at = models.DateTimeField(_("applied at"), null=True)
    applied_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("applied by"))
    layouts = models.JSONField(default=list, help_text="The sheets and columns that its reports' sources refer to.")
    reason = models.TextField(_("reason"), blank=True, help_text="Why a single value was corrected without a file.")
    undone_at = models.DateTimeField(_("undone at"), null=True)
    undone_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("undone by"))

    objects = UploadQuerySet.as_manager()

    repeated = False
    """Set by `branches.uploads.receive` when it returns an earlier upload in place of a new one."""

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")

    def __str__(self) -> str:
        return self.name

    @property
    def state(self) -> "Upload.State":
        if self.applied_at:
            return self.State.UNDONE if self.undone_at else self.State.APPLIED
        if self.is_active:
            return self.State.APPLYING if self.approved else self.State.CHECKING
        if self.status == self.Status.SUCCEEDED:
            return self.State.READY
        if self.status == self.Status.REFUSED and self.verdict == self.State.NEEDS_ANSWERS:
            return self.State.NEEDS_ANSWERS
        return self.State(self.status)

    @property
    def findings(self) -> dict[str, Any]:
        """The last check, as `branches.uploads.checking.Check.findings` lays it out. Empty before the first."""
        return unpack(Preview.objects.filter(upload=self).values_list("findings", flat=True).first() or {})

    @property
    def problems(self) -> list[dict[str, Any]]:
        """Each has ``severity`` (error or warning), ``message``, ``sheet``, ``row`` and ``column``. Errors lead."""
        return list(self.findings.get("problems", []))


class Preview(models.Model):
    """The findings of an upload's check. They are large, so have their own table, which lists need not load."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="+")
    findings = models.JSONField()

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return str(self.upload)


class Amendment(models.Model):
    """A change that an upload made to a branch, region or bank, kept until undoing has taken it back.

    Adding a branch or a bank is recorded as a change of ``withdrawn``. A region is a `Placement` instead, except in
    uploads that were applied before regions had dates.
    """

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="amendments")
    key = models.PositiveBigIntegerField(help_text="Of a row of the upload's subject.")
    field = models.CharField(max_length=20)
    old = models.JSONField(null=True)
    new = models.JSONField(null=True)

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return f"{self.field}: {self.old} → {self.new}"
