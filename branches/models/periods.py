from typing import Any

from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.periods import Period
from branches.signals import facts_changed
from branches.wording import period_name
from infrastructure.messages import Message


class PeriodQuerySet(models.QuerySet["ReportingPeriod"]):
    def of(self, period: Period) -> "ReportingPeriod":
        """The stored period, created on first use. A new month, half-year or year is rated from what is stored."""
        every = self.model.with_months
        stored, is_new = every.get_or_create(code=str(period), defaults=_dates(period))
        if not stored.rated:
            is_new, stored.rated = bool(every.filter(pk=stored.pk, rated=False).update(rated=True)), True
        if is_new and period.kind != "quarter":
            stored.announce(by=None)
        return stored

    def holding(self, period: Period) -> "ReportingPeriod":
        """The period to store figures under. That alone does not make a month one that is rated."""
        if period.kind != "month":
            return self.of(period)
        self.of(Period.containing(period.end))
        return self.model.with_months.get_or_create(code=str(period), defaults=_dates(period) | {"rated": False})[0]


def _dates(period: Period) -> dict[str, Any]:
    return {"starts_on": period.start, "ends_on": period.end}


class RatedPeriods(models.Manager["ReportingPeriod"]):
    def get_queryset(self) -> PeriodQuerySet:
        return PeriodQuerySet(self.model, using=self._db).filter(rated=True)

    def of(self, period: Period) -> "ReportingPeriod":
        return self.get_queryset().of(period)

    def holding(self, period: Period) -> "ReportingPeriod":
        return self.get_queryset().holding(period)


class ReportingPeriod(models.Model):
    """A period in use. Its code is its key, so ``period_id`` reads ``2025-Q1`` everywhere."""

    code = models.CharField(_("period"), max_length=7, primary_key=True)
    starts_on = models.DateField(_("first day"), editable=False)
    ends_on = models.DateField(_("last day"), editable=False)
    closed_at = models.DateTimeField(_("closed at"), null=True, editable=False)
    closed_by = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("closed by")
    )

    rated = models.BooleanField(
        default=True, db_default=True, editable=False, help_text="False for a month that only holds figures."
    )

    objects = RatedPeriods()
    with_months = models.Manager["ReportingPeriod"]()
    """Also the months that nobody has asked to rate."""

    class Meta:
        ordering = ["-ends_on", "-starts_on"]
        verbose_name = _("period")
        verbose_name_plural = _("periods")

    def __str__(self) -> str:
        return period_name(self.period)

    @property
    def period(self) -> Period:
        return Period.parse(self.code)

    def announce(self, *, by: User | None, cause: Message | None = None) -> None:
        """Send `facts_changed` for every subject, so that the period's ratings are recalculated."""
        cause = cause or Message("The period %(period)s was added.", period=self.code)
        for subject in ("respondent", "branch", "bank"):
            facts_changed.send(
                ReportingPeriod, subject=subject, periods=[self.period], figures=None, by=by, cause=cause
            )
