from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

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


class Methodology(models.Model):
    """One version of a method's settings. It is never changed: editing adds the next."""

    method = models.CharField(_("method"), max_length=30, choices=method_choices)
    version = models.PositiveIntegerField(_("version"))
    settings = models.JSONField(_("settings"))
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

    def configured(self) -> Settings:
        """The settings as the method's own class, upgraded if an earlier release stored them."""
        return METHODS[self.method].restore(self.settings)
