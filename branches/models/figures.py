"""The catalogue of figures, and their reported values."""

from typing import Any

from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from branches.catalogue import CATALOGUE, FigureSpec
from branches.models.access import ScopedQuerySet


class Subject(models.TextChoices):
    BRANCH = "branch", _("Branch reports")
    REGION = "region", _("Market figures")
    BANK = "bank", _("Bank balances")


class Figure(models.Model):
    class Unit(models.TextChoices):
        MONEY = "money", _("money")
        COUNT = "count", _("count")
        RATIO = "ratio", _("ratio")

    class Kind(models.TextChoices):
        STOCK = "stock", _("stock: averaged over quarters")
        FLOW = "flow", _("flow: summed over quarters")

    code = models.CharField(_("code"), max_length=100, unique=True)
    name = models.CharField(_("English name"), max_length=200)
    name_uk = models.CharField(_("Ukrainian name"), max_length=200, blank=True)
    aliases = models.TextField(_("other headers"), blank=True, help_text=_("One on each line, in any language."))
    subject = models.CharField(_("found in"), max_length=10, choices=Subject, default=Subject.BRANCH)
    unit = models.CharField(_("unit"), max_length=10, choices=Unit, default=Unit.MONEY)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.FLOW)

    class Meta:
        ordering = ["subject", "code"]
        verbose_name = _("figure")
        verbose_name_plural = _("figures")

    def __str__(self) -> str:
        return self.name_uk if self.name_uk and get_language() == "uk" else self.name

    @classmethod
    def from_spec(cls, spec: FigureSpec) -> "Figure":
        return cls(**vars(spec) | {"aliases": "\n".join(spec.aliases)})

    @property
    def spec(self) -> FigureSpec:
        fields: dict[str, Any] = {name: getattr(self, name) for name in ("name", "name_uk", "unit", "kind", "subject")}
        return FigureSpec(self.code, aliases=tuple(filter(None, map(str.strip, self.aliases.splitlines()))), **fields)

    @property
    def built_in(self) -> bool:
        return any(spec.code == self.code for spec in CATALOGUE)


class ReportQuerySet(ScopedQuerySet["Report"]):
    def in_force(self) -> "ReportQuerySet":
        """Those of uploads that are applied and not undone, oldest first: a later value replaces an earlier one."""
        applied = self.filter(upload__applied_at__isnull=False, upload__undone_at__isnull=True)
        return applied.order_by("upload__applied_at", "upload_id")


class Report(models.Model):
    """What one upload says about one branch, region or bank in one period. It is never changed."""

    upload = models.ForeignKey("branches.Upload", models.PROTECT, related_name="reports")
    period = models.ForeignKey("branches.ReportingPeriod", models.PROTECT, related_name="reports")
    branch = models.ForeignKey("branches.Branch", models.PROTECT, null=True, related_name="reports")
    region = models.ForeignKey("branches.Region", models.PROTECT, null=True, related_name="reports")
    bank = models.ForeignKey("branches.Bank", models.PROTECT, null=True, related_name="reports")
    figures = models.JSONField(help_text="Figure code to number. A missing figure has no key.")

    objects = ReportQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="report_has_one_subject",
                condition=models.Q(branch__isnull=False, region=None, bank=None)
                | models.Q(branch=None, region__isnull=False, bank=None)
                | models.Q(branch=None, region=None, bank__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.branch or self.region or self.bank}, {self.period}"
