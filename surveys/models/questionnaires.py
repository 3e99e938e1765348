from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from surveys.chains.notation import Scale
from surveys.chains.outline import CODE, PLAINER, fewest


def in_language(english: str, ukrainian: str) -> str:
    return PLAINER.get(ukrainian, ukrainian) if ukrainian and get_language() == "uk" else english


class Bilingual(models.Model):
    name_en = models.CharField(_("English name"), max_length=200)
    name_uk = models.CharField(_("Ukrainian name"), max_length=200, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return in_language(self.name_en, self.name_uk)


class Questionnaire(Bilingual):
    class Purpose(models.TextChoices):
        QUALITY = "quality", _("Service quality")
        WEIGHTS = "weights", _("Weights from experts")

    purpose = models.CharField(_("purpose"), max_length=10, choices=Purpose, default=Purpose.QUALITY, editable=False)
    target = models.CharField(max_length=100, blank=True, editable=False)
    """What the weights are for, such as ``sales`` or ``kpi:market``. The scoring app interprets it."""
    shipped_as = models.CharField(max_length=20, blank=True, editable=False)
    min_share = models.FloatField(
        _("minimum share"),
        default=0.5,
        validators=[MinValueValidator(0.01), MaxValueValidator(1)],
        help_text=_("The share of the indicators that a chain must hold: 0.5 is half."),
    )
    step_base = models.FloatField(
        _("step base"),
        default=2,
        validators=[MinValueValidator(1.1), MaxValueValidator(10)],
        help_text=_("How many times stronger each sign is than the one before. With 2, ≥ counts 1, > 2 and >> 4."),
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("questionnaire")
        verbose_name_plural = _("questionnaires")
        constraints = [
            models.UniqueConstraint(
                name="questionnaire_shipped_once", fields=["shipped_as"], condition=~models.Q(shipped_as="")
            )
        ]

    @property
    def for_weights(self) -> bool:
        return self.purpose == self.Purpose.WEIGHTS

    @property
    def is_frozen(self) -> bool:
        """Such a questionnaire is copied, not altered: stored answers must keep their meaning."""
        return bool(self.shipped_as) or self.for_weights or self.campaigns.filter(responses__isnull=False).exists()

    def items(self, chain: str) -> list["Item"]:
        """What is ranked in the field ``chain`` of a response."""
        return list(self.criteria.all() if chain == "warm_up" else self.indicators.all())

    def scale(self, chain: str) -> Scale:
        codes = [item.code for item in self.items(chain)]
        return Scale(codes, fewest(self.min_share, len(codes)))

    def outline(self) -> dict[str, Any]:
        """The fields of a `surveys.chains.outline.Outline`, as JSON data."""
        return {
            "name_en": self.name_en,
            "name_uk": self.name_uk,
            "min_share": float(self.min_share),
            "step_base": float(self.step_base),
            "indicators": [indicator.outline() for indicator in self.indicators.all()],
            "criteria": [criterion.outline() for criterion in self.criteria.all()],
        }


class Item(Bilingual):
    code = models.CharField(
        _("code"),
        max_length=6,
        validators=[RegexValidator(CODE, _("Use up to three Latin capitals and a number, such as Z1."))],
    )
    definition_en = models.CharField(_("English definition"), max_length=500, blank=True)
    definition_uk = models.CharField(_("Ukrainian definition"), max_length=500, blank=True)
    key = models.CharField(max_length=200, blank=True, editable=False)
    """How results name a criterion, or what an item of a weights questionnaire stands for."""

    class Meta:
        abstract = True
        ordering = ["pk"]

    @property
    def definition(self) -> str:
        return in_language(self.definition_en, self.definition_uk)

    def outline(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("code", "name_en", "name_uk", "definition_en", "definition_uk")}


class Indicator(Item):
    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="indicators")

    class Meta(Item.Meta):
        verbose_name = _("indicator")
        verbose_name_plural = _("indicators")


class Criterion(Item):
    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="criteria")
    indicator_codes = models.CharField(
        _("indicators"), max_length=700, help_text=_("Their codes, such as Z1 Z2 Z3. One may be in several criteria.")
    )

    class Meta(Item.Meta):
        verbose_name = _("criterion")
        verbose_name_plural = _("criteria")

    def outline(self) -> dict[str, Any]:
        return super().outline() | {"key": self.key or self.code, "indicators": self.indicator_codes.split()}
