"""Setting, changing and withdrawing targets, and adding notes to them."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from django.contrib.auth.models import User
from django.db import transaction

from branches.catalogue import SIGNED, is_built_in
from branches.formula_history import formulas_in
from branches.models import Branch, Figure, ReportingPeriod
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.engine.rulings import checked_reason
from scoring.engine.targets.outcomes import PublishedFigures, Version, in_force
from scoring.methods.aims import step_towards
from scoring.methods.formulas import in_terms
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Result, Target, TargetNote, methods_in_use
from scoring.models.targets import LONGEST_NOTE

SHARE, LARGEST_CHANGE = 0.33, 0.2
LARGEST_VALUE = 1e15


@dataclass(frozen=True)
class Wanted:
    """A ``value`` of None withdraws the target."""

    branch: int
    figure: str
    value: float | None
    at_most: bool
    advised: bool = False


class TargetRules:
    """Which targets a period can have, and those that it has."""

    def __init__(self, period: Period, branches: Collection[int] | None = None) -> None:
        self.period, self._branches = period, branches
        self.before = PublishedFigures(period.previous)
        formulas, read, self._spent = formulas_in(period), set[str](), set[str]()
        for key, method in methods_in_use().items():
            if method.subject == "branch":
                settings = Methodology.objects.in_force(key, period).configured()
                needs = method.needs(settings)
                read |= {*needs.figures, *in_terms(needs, formulas).figures}
                self._spent |= set(method.spent(settings))
        self.figures = {each.code: each for each in Figure.objects.filter(code__in=read, subject="branch")}
        """Only what a rating reads is published, so nothing else could be judged."""

    @cached_property
    def is_published(self) -> bool:
        return bool(PublishedFigures(self.period).runs)

    @cached_property
    def stored(self) -> dict[tuple[int, str], Version]:
        versions = Target.objects.filter(period=str(self.period))
        found = in_force(versions if self._branches is None else versions.filter(branch__in=self._branches))
        return {key: each.target for key, each in found.items() if each.target.value is not None}

    @cached_property
    def working(self) -> dict[int, str]:
        """The code of each branch that is expected to report."""
        branches = Branch.objects.working(self.period)
        branches = branches if self._branches is None else branches.filter(pk__in=self._branches)
        return dict(branches.values_list("pk", "code"))

    def baseline(self, branch: int, figure: str) -> float | None:
        return (self.before.of(figure) or {}).get(self.working.get(branch, ""))

    def at_most(self, figure: str) -> bool:
        """Whether a target for it is an upper limit, unless the analyst says otherwise."""
        return figure in self._spent or self.figures[figure].less_is_better

    def check(self, wanted: Wanted) -> None:
        figure, value = wanted.figure, wanted.value
        if value is None:
            return
        if wanted.branch not in self.working:
            raise BadInput(Message("The branch does not work in %(period)s.", period=str(self.period)))
        if figure not in self.figures:
            raise BadInput(Message("No rating reads “%(figure)s”, so its target could not be judged.", figure=figure))
        if not math.isfinite(value) or abs(value) > LARGEST_VALUE:
            raise BadInput(Message("The number is too large."))
        if value < 0 and is_built_in(figure) and figure not in SIGNED:
            raise BadInput(Message("“%(figure)s” cannot be negative.", figure=figure))
        if self.figures[figure].unit == "count" and value != round(value):
            raise BadInput(Message("A target for “%(figure)s” must be a whole number.", figure=figure))

    def changes(self, wanted: Wanted) -> bool:
        old = self.stored.get((wanted.branch, wanted.figure))
        return (old.value, old.at_most) != (wanted.value, wanted.at_most) if old else wanted.value is not None


def from_advice(rules: TargetRules, *, share: float = SHARE, largest: float = LARGEST_CHANGE) -> list[Wanted]:
    """Targets from the published advice of the period before, for the branches that ``rules`` was given."""
    runs = [run for run in rules.before.runs if METHODS[run.method].aims]
    if not runs:
        period = str(rules.period.previous)
        raise BadInput(Message("No rating that advises targets is published for %(period)s.", period=period))
    found: dict[tuple[int, str], Wanted] = {}
    for run in runs:
        aims = METHODS[run.method].aims
        assert aims
        assert run.methodology
        settings, results = run.methodology.configured(), run.results.filter(table=Result.RESULTS).order_by("pk")
        results = results.filter(branch__in=rules.working) if len(rules.working) == 1 else results
        for branch, summary, details in results.values_list("branch", "summary", "details").iterator():
            for aim in aims(settings, summary | details) if branch in rules.working else ():
                figure, lower = rules.figures.get(aim.figure), aim.best < aim.actual
                if figure is None or lower != rules.at_most(aim.figure):
                    continue
                if (value := step_towards(aim, figure.unit, share, largest)) is not None:
                    found.setdefault((branch, aim.figure), Wanted(branch, aim.figure, value, lower, advised=True))
    return list(found.values())


@transaction.atomic
def set_targets(*, period: Period, targets: Iterable[Wanted], by: User | None, reason: str = "") -> int:
    """Store those that differ from the targets in force, and say how many. A published period needs a ``reason``."""
    stored_period = _open_period(period)
    targets = list(targets)
    branches = {each.branch for each in targets}
    rules = TargetRules(period, branches if len(branches) == 1 else None)
    changed = list(filter(rules.changes, targets))
    if not changed:
        return 0
    if rules.is_published and not reason.strip():
        raise BadInput(Message("%(period)s is already published. Say why its targets change.", period=str(period)))
    reason = checked_reason(reason) if rules.is_published else ""
    for each in changed:
        rules.check(each)

    def version(wanted: Wanted) -> Target:
        key = wanted.branch, wanted.figure
        return Target(
            period=str(period),
            branch_id=wanted.branch,
            figure=wanted.figure,
            unit=rules.stored[key].unit if wanted.value is None else rules.figures[wanted.figure].unit,
            value=wanted.value,
            at_most=wanted.at_most,
            baseline=rules.baseline(*key),
            advised=wanted.advised,
            late_reason=reason,
            by=by,
        )

    Target.objects.bulk_create(map(version, changed), batch_size=1000)
    branches = {each.branch for each in changed}
    message = Message(
        "Targets for %(period)s set, changed or withdrawn: %(count)s.", period=str(period), count=len(changed)
    )
    if reason:
        message = Message("%(action)s Reason: %(reason)s", action=message, reason=reason)
    subject = Branch.objects.get(pk=changed[0].branch) if len(branches) == 1 else stored_period
    Change.record(subject or ReportingPeriod(code=str(period)), message, by=by, name=None if subject else str(period))
    return len(changed)


@transaction.atomic
def add_note(*, period: Period, branch: int, text: str, by: User) -> TargetNote:
    """The caller has made sure that ``by`` sees the branch."""
    text = " ".join(text.replace("\0", " ").split())
    if not text or len(text) > LONGEST_NOTE:
        raise BadInput(Message("Write a note of up to %(most)s characters.", most=LONGEST_NOTE))
    _open_period(period)
    return TargetNote.objects.create(period=str(period), branch_id=branch, text=text, by=by)


def _open_period(period: Period) -> ReportingPeriod | None:
    """Locked, so that it is neither published nor closed meanwhile. None if it is not stored yet."""
    stored = ReportingPeriod.objects.select_for_update(no_key=True).filter(pk=str(period)).first()
    if stored and stored.closed_at:
        raise BadInput(Message("The period %(period)s is closed. Reopen it to change it.", period=stored.code))
    return stored
