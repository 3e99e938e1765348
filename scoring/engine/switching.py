"""Switching a rating off for a bank that does not use it, and on again. Nothing of it is deleted."""

from django.contrib.auth.models import User
from django.db import transaction

from branches.formula_history import newest_formulas
from branches.models import ReportingPeriod
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.engine import runs, trials
from scoring.methods.formulas import in_terms
from scoring.methods.registry import METHODS, providers
from scoring.models import Installation, Methodology, Run, TrialRun, methods_in_use


@transaction.atomic
def switch_off(*, method: str, by: User | None) -> None:
    installation, title = _locked(), METHODS[method].title
    if method in installation.switched_off:
        return
    for other in methods_in_use():
        if any(method in _read_by(version) for version in _in_force(other)):
            raise BadInput(
                Message(
                    "“%(other)s” reads the results of “%(rating)s”. Change its methodology first.",
                    other=METHODS[other].title,
                    rating=title,
                )
            )
    installation.switched_off.append(method)
    installation.save(update_fields=["switched_off"])
    for active in Run.objects.filter(method=method), TrialRun.objects.filter(trial__method=method):
        for job in active.filter(status__in=Run.ACTIVE):
            jobs.cancel(job)
    Change.record(installation, Message("Switched the rating off."), by=by, name=title)


@transaction.atomic
def switch_on(*, method: str, by: User | None) -> None:
    """Its open periods catch up with the data that came meanwhile."""
    installation = _locked()
    if method not in installation.switched_off:
        return
    installation.switched_off.remove(method)
    installation.save(update_fields=["switched_off"])
    for version in _in_force(method):
        runs.ensure_in_use(method, version.configured())
    runs.queue_open_periods(method=method, by=by, cause=Message("The rating was switched on again."))
    trials.queue_affected(subject=METHODS[method].subject, periods=None)
    Change.record(installation, Message("Switched the rating on."), by=by, name=METHODS[method].title)


def _locked() -> Installation:
    return Installation.objects.select_for_update().get_or_create(pk=1)[0]


def _in_force(method: str) -> set[Methodology]:
    """The versions by which it may yet be rated."""
    periods = [stored.period for stored in ReportingPeriod.objects.filter(closed_at=None)]
    return {Methodology.objects.current(method), *Methodology.objects.by_period(method, periods).values()}


def _read_by(version: Methodology) -> set[str]:
    needs = in_terms(METHODS[version.method].needs(version.configured()), newest_formulas())
    return {method.key for method in providers(needs.figures).values()}
