from collections.abc import Iterable
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure.wording import say
from scoring.methods.contract import Settings
from scoring.methods.registry import METHODS


def method_choices() -> list[tuple[str, str]]:
    return [(key, say(method.title)) for key, method in METHODS.items()]


class MethodologyQuerySet(models.QuerySet["Methodology"]):
    def current(self, method: str) -> "Methodology":
        """The newest version. The first one holds the defaults, written out so that they never change under it."""
        if newest := self.filter(method=method).order_by("-version").first():
            return newest
        defaults = METHODS[method].configure({}).model_dump(mode="json")
        return self.get_or_create(method=method, version=1, defaults={"settings": defaults})[0]

    def in_force(self, method: str, period: Period) -> "Methodology":
        """The version by which a period is rated."""
        return self.by_period(method, [period])[period]

    def by_period(self, method: str, periods: Iterable[Period]) -> dict[Period, "Methodology"]:
        """For each, the newest version that holds on its last day and was not saved while the period was closed."""
        versions: list[Any] = list(self.filter(method=method).order_by("-version"))
        versions = versions or [self.current(method)]
        skips = set(self.filter(method=method, skipped__isnull=False).values_list("pk", "skipped"))

        def holds(version: Methodology, period: Period) -> bool:
            return (version.starts_on or period.end) <= period.end and (version.pk, str(period)) not in skips

        return {period: next((each for each in versions if holds(each, period)), versions[-1]) for period in periods}


class Methodology(models.Model):
    """One version of a method's settings. It is never changed: editing adds the next."""

    method = models.CharField(_("method"), max_length=30, choices=method_choices)
    version = models.PositiveIntegerField(_("version"))
    settings = models.JSONField(_("settings"))
    effective_from = models.CharField(_("holds from"), max_length=7, blank=True, help_text="Blank for all periods.")
    skipped = models.ManyToManyField(ReportingPeriod, related_name="+", help_text="Those closed when it was saved.")
    comment = models.TextField(_("reason for the change"), blank=True)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("created by"))

    objects = MethodologyQuerySet.as_manager()

    class Meta:
        ordering = ["method", "-version"]
        verbose_name = _("methodology")
        verbose_name_plural = _("methodologies")
        constraints = [models.UniqueConstraint(fields=["method", "version"], name="one_methodology_per_version")]

    def __str__(self) -> str:
        return _("%(method)s, version %(version)s") % {"method": self.get_method_display(), "version": self.version}

    @property
    def starts_on(self) -> date | None:
        return Period.parse(self.effective_from).start if self.effective_from else None

    def configured(self) -> Settings:
        """The settings as the method's own class, upgraded if an earlier release stored them."""
        return METHODS[self.method].restore(self.settings)
