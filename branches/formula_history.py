"""The catalogue's formulas, each of which holds from a period on."""

from collections.abc import Iterable
from datetime import date

from branches.formulas.terms import check
from branches.models import Figure, FormulaVersion, ReportingPeriod
from branches.periods import Period


def formulas_in(period: Period) -> dict[str, str]:
    """Those by which the period is rated. They also apply to the periods that it looks back at."""
    return formulas_by_period([period])[period]


def newest_formulas() -> dict[str, str]:
    """As the catalogue shows them, from whatever period they hold."""
    return dict(Figure.objects.exclude(formula="").values_list("code", "formula"))


def formulas_by_period(periods: Iterable[Period]) -> dict[Period, dict[str, str]]:
    """As for a methodology: the newest version that holds on the last day, and was not saved while it was closed."""
    unchanged = dict(Figure.objects.filter(versions=None).exclude(formula="").values_list("code", "formula"))
    versions = list(FormulaVersion.objects.select_related("figure").prefetch_related("skipped").order_by("pk"))
    skips = {(version.pk, closed.code) for version in versions for closed in version.skipped.all()}

    def in_force(period: Period) -> dict[str, str]:
        held = (each for each in versions if each.starts_on <= period.end and (each.pk, str(period)) not in skips)
        return {
            code: text for code, text in (unchanged | {each.figure.code: each.text for each in held}).items() if text
        }

    return {period: in_force(period) for period in periods}


def check_formula(code: str, text: str, effective_from: Period | None) -> None:
    """Refuse a formula that would make a circle, or too long a chain, in any period in which it would hold."""
    starts = set(FormulaVersion.objects.exclude(effective_from="").values_list("effective_from", flat=True))
    stored = {each.period: each.closed_at for each in ReportingPeriod.objects.all()}
    first = effective_from.start if effective_from else date.min
    # The last two stand for the time before and after all the others.
    periods = {*stored, *map(Period.parse, starts), *filter(None, [effective_from]), Period(1), Period(9999)}
    reached = [period for period in periods if period.end >= first and not stored.get(period)]
    for formulas in {tuple(each.items()) for each in formulas_by_period(reached).values()}:
        others = {other: said for other, said in formulas if other != code}
        check(others | {code: text} if text else others, edited=code)


def revise_formula(*, figure: Figure, effective_from: Period | None) -> None:
    """Record the figure's new formula, before the figure is saved. Closed periods keep theirs."""
    # The lock keeps a period from being closed or reopened between here and the commit.
    periods = list(ReportingPeriod.objects.order_by("code").select_for_update(no_key=True))
    check_formula(figure.code, figure.formula, effective_from)
    if not figure.versions.exists():
        figure.versions.create(text=Figure.objects.get(pk=figure.pk).formula)
    version = figure.versions.create(text=figure.formula, effective_from=str(effective_from or ""))
    version.skipped.set(period for period in periods if period.closed_at)
