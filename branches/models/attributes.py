"""What kind of branch each one is, by attributes that the analyst defines."""

import re
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models.access import ScopedQuerySet
from branches.models.network import Branch, Named
from branches.periods import Period
from branches.tables.names import fold

BUILT_IN = ("region", "segment")
"""These group branches too, so no attribute may have their codes."""
LONGEST_VALUE = 200


class Attribute(Named):
    """Such as the format, or the size of the town. Methodologies name it by its code."""

    code = models.CharField(
        _("code"),
        max_length=100,
        unique=True,
        blank=True,
        help_text=_("For the API and settings files. Leave it blank to have it made from the name."),
    )

    class Meta(Named.Meta):
        verbose_name = _("attribute")
        verbose_name_plural = _("attributes")

    def clean(self) -> None:
        others = Attribute.objects.exclude(pk=self.pk)
        if fold(self.name) in map(fold, others.values_list("name", flat=True)):
            raise ValidationError({"name": _("There is already an attribute with this name.")})
        self.code = self.code or self._free_code()
        if re.search(r"\W", self.code):
            raise ValidationError({"code": _("Use only letters, digits and the underscore.")})
        if self.code.casefold() in BUILT_IN:
            raise ValidationError({"code": _("This code is taken by the region or the market segment.")})
        super().clean()

    def _free_code(self) -> str:
        """``Town size`` gives ``town_size``, or ``town_size_2`` if that is taken."""
        stem = "_".join(re.findall(r"\w+", self.name.casefold()))[:90] or "attribute"
        taken = {*BUILT_IN, *map(fold, Attribute.objects.values_list("code", flat=True))}
        codes = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2)))
        return next(code for code in codes if fold(code) not in taken)

    @property
    def code_is_fixed(self) -> bool:
        return True


class AttributeValueQuerySet(ScopedQuerySet["AttributeValue"]):
    def in_force(self, period: Period) -> Self:
        """Those that hold on the period's last day."""
        return self.filter(first_day__lte=period.end, last_day__gte=period.end)


class AttributeValue(models.Model):
    """A branch's value between two days, both included. Written only by `branches.placements`.

    `date.min` and `date.max` stand for no bound. While a branch has no value, it has no row.
    """

    branch = models.ForeignKey(Branch, models.CASCADE, related_name="+")
    attribute = models.ForeignKey(Attribute, models.CASCADE, related_name="+")
    value = models.CharField(max_length=LONGEST_VALUE)
    first_day = models.DateField()
    last_day = models.DateField()

    objects = AttributeValueQuerySet.as_manager()

    class Meta:
        default_permissions = []
        constraints = [
            models.UniqueConstraint(name="one_value_from_a_day", fields=["branch", "attribute", "first_day"])
        ]
        verbose_name = _("value of an attribute")
        verbose_name_plural = _("values of attributes")

    def __str__(self) -> str:
        return f"{self.branch}: {self.value}"
