"""The catalogue of figures."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from branches.catalogue import CATALOGUE, COMPUTED, MARKET, FigureSpec
from branches.formulas.syntax import LONGEST, parse
from branches.formulas.terms import check, check_known
from branches.models.formulas import FormulaVersion
from branches.models.subjects import Subject
from branches.models.uploads import SavedProfile, Upload
from branches.signals import figure_deleting
from branches.tables.names import header_key
from branches.tables.reading import PLACE_COLUMNS, TEXT_COLUMNS
from infrastructure.messages import BadInput, Message
from infrastructure.wording import say

RESERVED = set(map(header_key, (*TEXT_COLUMNS, *PLACE_COLUMNS, "branch", "bank", "respondent", "audience")))
"""Headers of columns that are not figures. No figure may use one."""

_AVERAGE = _("KPI’s risk indicators want the period’s average debt, not that of its last day.")
_RELATED = _("KPI wants the period’s average debt, with a borrower and its related parties counted as one.")
HINTS = {
    "loan_portfolio": _AVERAGE,
    "problem_loans": _AVERAGE,
    "largest_borrower": _RELATED,
    "large_borrowers": _RELATED,
}


def header_keys(spec: FigureSpec) -> set[str]:
    """The headers by which a column is taken for this figure."""
    return {header_key(text) for text in (spec.code, spec.name, spec.name_uk, *spec.aliases)} - {""}


class Figure(models.Model):
    class Unit(models.TextChoices):
        MONEY = "money", _("money")
        COUNT = "count", _("count")
        RATIO = "ratio", _("ratio")
        PERCENT = "percent", _("per cent")
        AREA = "area", _("m²")

    class Kind(models.TextChoices):
        STOCK = "stock", _("stock: averaged over quarters")
        FLOW = "flow", _("flow: summed over quarters")
        LAST = "last", _("as in the last quarter")

    code = models.CharField(_("code"), max_length=100, unique=True)
    name = models.CharField(_("English name"), max_length=200)
    name_uk = models.CharField(_("Ukrainian name"), max_length=200, blank=True)
    aliases = models.TextField(_("other headers"), blank=True, help_text=_("One on each line, in any language."))
    subject = models.CharField(_("found in"), max_length=10, choices=Subject, default=Subject.BRANCH)
    unit = models.CharField(_("unit"), max_length=10, choices=Unit, default=Unit.MONEY)
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=Kind,
        default=Kind.FLOW,
        help_text=_("It does not apply to a formula, which is worked out for each period."),
    )
    less_is_better = models.BooleanField(
        _("less is better"), default=False, help_text=_("Such as bad loans. DEA warns if it is chosen as an output.")
    )
    formula = models.CharField(
        _("formula"),
        max_length=LONGEST,
        blank=True,
        default="",
        db_default="",
        help_text=_(
            "Leave it blank for a figure that is uploaded. "
            "Use figures, numbers, + − * /, brackets, min, max, abs and previous(…)."
        ),
    )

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
        copied = ("name", "name_uk", "unit", "kind", "subject", "less_is_better")
        fields: dict[str, Any] = {name: getattr(self, name) for name in copied}
        return FigureSpec(self.code, aliases=tuple(filter(None, map(str.strip, self.aliases.splitlines()))), **fields)

    @property
    def hint(self) -> str:
        """What a rating's source asks of a built-in figure, where its name does not say so."""
        return str(HINTS.get(self.code, ""))

    @property
    def built_in(self) -> bool:
        return any(spec.code == self.code for spec in CATALOGUE)

    @property
    def in_use(self) -> bool:
        uploaded = Upload.objects.exclude(applied_at=None).values_list("figures", flat=True)
        ruled = (rule.figure for saved in SavedProfile.objects.all() for rule in saved.profile.columns)
        if self.built_in or any(self.code in codes for codes in uploaded) or self.code in ruled:
            return True
        texts = [
            *Figure.objects.exclude(pk=self.pk).values_list("formula", flat=True),
            *FormulaVersion.objects.exclude(figure=self.pk).values_list("text", flat=True),
        ]
        if any(term.code == self.code for text in filter(None, texts) for term in parse(text).terms):
            return True
        return any(relies for _receiver, relies in figure_deleting.send(Figure, code=self.code))

    @property
    def fixed_fields(self) -> list[str]:
        """Stored values and methodologies name a figure by its code, and the methods rely on the built-in ones."""
        meaning = ["unit", "kind", "less_is_better"] if self.built_in else []
        return ["code", *(["subject"] if self.in_use else []), *meaning]

    def clean(self) -> None:
        """No header may fit two figures, or a column would go to the wrong one unnoticed."""
        others = {figure.pk: figure for figure in Figure.objects.all()}
        before, errors = others.pop(self.pk, None), dict[str, Any]()
        owners = {key: figure for figure in others.values() for key in header_keys(figure.spec)}
        own = header_keys(before.spec) if before else set()
        for field in "code", "name", "name_uk", "aliases":
            for text in getattr(self, field).splitlines():
                if (key := header_key(text)) in own:
                    continue
                if key in owners:
                    errors[field] = _("“%(text)s” already means %(name)s.") % {"text": text, "name": owners[key]}
                elif key in RESERVED:
                    errors[field] = _("“%(text)s” is the header of another kind of column.") % {"text": text}
        if not before and re.search(r"\W", self.code):
            errors["code"] = _("Use only letters, digits and the underscore.")
        if self.formula and (not before or (before.formula, before.subject) != (self.formula, self.subject)):
            try:
                self._check_formula()
            except BadInput as refusal:
                errors["formula"] = say(refusal.message)
        for field in before.fixed_fields if before else ():
            if getattr(before, field) != getattr(self, field):
                errors[field] = _("This cannot change: stored values and ratings rely on it.")
        if errors:
            raise ValidationError(errors)

    def _check_formula(self) -> None:
        if self.subject == Subject.REGION or self.code in COMPUTED:
            raise BadInput(Message("Figures of the market and of the surveys cannot be formulas."))
        check_known(self.formula, {self.code, *(figure.code for figure in terms_for(self.subject))})
        check({self.code: self.formula} if self.code and not re.search(r"\W", self.code) else {})


def terms_for(subject: str) -> list[Figure]:
    """The figures that a formula of a branch or of a bank may read."""
    market = MARKET if subject == Subject.BRANCH else ()
    return list(Figure.objects.filter(models.Q(subject=subject) | models.Q(code__in=market)))
