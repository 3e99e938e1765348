"""What a formula would give on the latest stored figures, before it is saved."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from branches.formula_history import newest_formulas
from branches.formulas.terms import Formulas, Reading, check, check_known, reported_terms
from branches.models import Upload
from branches.models.catalogue import terms_for
from branches.periods import Period
from infrastructure.messages import Message
from scoring.engine.facts import Database, facts_from
from scoring.methods.contract import Method, Needs, Rating, Settings
from scoring.methods.formulas import calculator
from scoring.methods.mergers import as_merged
from scoring.methods.registry import METHODS

_UNNAMED = "_new_formula_"


@dataclass(frozen=True)
class Preview:
    period: Period
    values: pd.Series
    """By the code of each branch or bank; NaN where it has none."""
    terms: dict[Reading, pd.Series]


class _WithFormulas(Database):
    def __init__(self, period: Period, formulas: Formulas) -> None:
        super().__init__(period)
        self._formulas = dict(formulas)

    def formulas(self) -> dict[str, str]:
        return self._formulas


def preview(text: str, subject: Literal["branch", "bank"], code: str = "") -> Preview | None:
    """``code`` is that of the figure whose formula it is. None if no figures are uploaded yet. Raises BadInput."""
    check_known(text, {code, *(figure.code for figure in terms_for(subject))})
    derived = {} if code else _derived(subject)
    code = code or _UNNAMED
    formulas = check(derived | newest_formulas() | {code: text}, code)
    terms = reported_terms(text, formulas)
    period = _latest_period(subject, {term for term, _back in terms})
    if period is None:
        return None
    # A method that only reads the figure, so that its value comes the same way as in any rating.
    reader: Method[Settings] = Method(
        key="",
        title=Message("Formula"),
        subject=subject,
        settings=Settings,
        rate=lambda *given, **options: Rating([]),
        needs=lambda settings: Needs((code,)),
        history=lambda settings, period: [],
        columns=lambda settings: [],
    )
    facts = facts_from(_WithFormulas(period, formulas), reader, Settings())
    codes, values = calculator(as_merged(facts, period), subject, period, facts.formulas, facts.market)
    return Preview(
        period, pd.Series(values.figure(code), codes), {t: pd.Series(values.figure(*t), codes) for t in terms}
    )


def _derived(subject: str) -> dict[str, str]:
    """For a formula within a methodology: the figures that nobody uploads, but that a method works out itself."""
    uploaded = set().union(*Upload.objects.in_force().filter(subject=subject).values_list("figures", flat=True))
    methods = [method for method in METHODS.values() if method.rated == subject]
    return {code: text for method in methods for code, text in method.derives.items() if code not in uploaded}


def _latest_period(subject: str, figures: set[str]) -> Period | None:
    """The last for which all of the figures were uploaded, or else most of them."""
    uploaded: dict[str, set[str]] = {}
    for periods, codes in Upload.objects.in_force().filter(subject=subject).values_list("periods", "figures"):
        for period in periods:
            uploaded.setdefault(period, set()).update(figures.intersection(codes))
    found = {Period.parse(code): len(codes) for code, codes in uploaded.items()}
    return max(found, key=lambda period: (found[period], period.end, -period.months), default=None)
