"""A rating's draft beside its publication: how they differ, and what keeps the draft from managers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure.messages import Message
from scoring.engine.editions import undisclosed_figures
from scoring.engine.facts import periods_within
from scoring.engine.rosters import Subjects
from scoring.engine.suspects import open_suspects
from scoring.methods.contract import Method
from scoring.methods.formulas import periods_read
from scoring.methods.registry import METHODS, providers
from scoring.methods.suspects import Suspect
from scoring.models import Installation, Publication, Result, Run, methods_in_use
from surveys.models import Campaign, Questionnaire

TREND_PERIODS = 12
"""How many periods a trend shows, the latest included."""


def periods_before(period: Period) -> list[str]:
    """Those of its trend, oldest first."""
    return [str(period.shifted(-steps)) for steps in range(TREND_PERIODS - 1, 0, -1)]


@dataclass(frozen=True)
class Draft:
    run: Run
    publication: Publication | None

    @property
    def method(self) -> Method[Any]:
        return METHODS[self.run.method]

    @property
    def period(self) -> ReportingPeriod:
        return self.run.period

    @property
    def has_new_results(self) -> bool:
        return self.publication is None or not self.run.same_results(self.publication.run)

    @cached_property
    def compared(self) -> list[int]:
        """The published runs that its changes and trends would be measured against."""
        earlier = Publication.objects.filter(method=self.run.method, period__in=periods_before(self.period.period))
        return sorted(earlier.newest().values_list("run", flat=True))

    @cached_property
    def has_new_comparisons(self) -> bool:
        if self.publication is None:
            return False
        different = {*self.compared} ^ {*self.publication.compared.values_list("pk", flat=True)}
        return Result.objects.filter(run__in=different, table=Result.RESULTS).exists()

    @cached_property
    def has_new_names(self) -> bool:
        """Whether anyone whom it rates has another name, region or dates than in the publication."""
        if self.publication is None:
            return False
        kind, period = self.method.rated, self.period.period
        rated = self.run.results.filter(table=Result.RESULTS).values(kind)
        then, now = (
            set(subjects.fetch(kind, subjects.all(kind).filter(key__in=rated).order_by()))
            for subjects in (Subjects(period, self.publication.roster_id), Subjects(period))
        )
        return then != now

    @property
    def is_published(self) -> bool:
        """Whether publishing it would change nothing for managers."""
        return not (self.has_new_results or self.has_new_comparisons or self.has_new_names)

    @cached_property
    def restates(self) -> bool:
        """Whether managers have seen results that it would replace."""
        return self.publication is not None and self.publication.run.results.filter(table=Result.RESULTS).exists()

    @cached_property
    def suspects(self) -> list[Suspect]:
        """Those that are still open."""
        return open_suspects(self.run)

    def is_outdated(self, *, by_answers_too: bool) -> bool:
        """Whether a newer run is on its way."""
        active = Run.objects.filter(method=self.run.method, period=self.period, status__in=Run.ACTIVE)
        return (active if by_answers_too else active.filter(follows_answers=False)).exists()

    def drafts_read(self) -> list["Draft"]:
        """The unpublished results of other ratings that it has read."""
        read = providers(self.run.needs.figures)
        found = (draft_of(method.key, self.period.code) for method in read.values())
        return [draft for draft in found if draft and draft.has_new_results]

    def undisclosed(self) -> Message | None:
        """Why publishing it would show managers values of another rating that they have not been given."""
        for method, period in undisclosed_figures(self.run):
            return Message(
                "It reads results of “%(rating)s” for %(period)s that managers do not see. Publish those first.",
                rating=METHODS[method].title,
                period=period,
            )
        return None

    def hold(self, mode: str) -> Message | None:
        """Why the installation does not publish it by itself now."""
        if self.period.closed_at and self.restates:
            return Message("The period is closed, so its publication stays.")
        if self.is_outdated(by_answers_too=True):
            return Message("A newer calculation is under way.")
        if self.method.subject == "respondent" and _has_open_campaign(self.period.period):
            return Message("A campaign of this period is still open.")
        if read := self.drafts_read():
            return Message("It reads the draft of “%(rating)s”.", rating=read[0].method.title)
        if reason := self.undisclosed():
            return reason
        if mode == Installation.Publishing.BY_HAND:
            return Message("This installation publishes only by hand.")
        earlier = Run.objects.filter(method=self.run.method, period__in=self._looks_back_at(trend=True))
        if earlier.filter(status__in=Run.ACTIVE).exists():
            return Message("An earlier period is being calculated.")
        return self._hold_for_suspects() if mode == Installation.Publishing.UNLESS_SUSPECT else None

    def _hold_for_suspects(self) -> Message | None:
        if self.suspects:
            return Message("Suspects to review: %(count)s.", count=len({each.code for each in self.suspects}))
        for draft in drafts_of(self._looks_back_at(trend=False), self.run.method):
            if draft.has_new_results and draft.suspects:
                return Message("It reads %(period)s, which has suspects to review.", period=draft.period.code)
        return None

    def _looks_back_at(self, *, trend: bool) -> list[str]:
        """The periods whose figures it reads, as far as they end before it or are shorter."""
        assert self.run.methodology
        period = self.period.period
        read = {
            *period.quarters,
            *periods_read(self.method, self.run.methodology.configured(), period, self.run.formulas),
        }
        earlier = [str(each) for each in read if (each.end, each.months) < (period.end, period.months)]
        return earlier + periods_before(period) if trend else earlier


def drafts_of(periods: list[str], method: str | None = None) -> list[Draft]:
    """Oldest first, and within a period in the order of the methods."""
    chosen: dict[str, Any] = {"period__in": periods, "method__in": [method] if method else methods_in_use()}
    published = Publication.objects.filter(**chosen).newest().select_related("run", "by")
    by_rating = {(each.method, each.period_id): each for each in published}
    runs = Run.objects.current().filter(**chosen).select_related("period", "methodology")
    ordered = sorted(
        runs, key=lambda run: (run.period.ends_on, run.period.period.months, list(METHODS).index(run.method))
    )
    return [Draft(run, by_rating.get((run.method, run.period_id))) for run in ordered]


def draft_of(method: str, period: str) -> Draft | None:
    return next(iter(drafts_of([period], method)), None)


def _has_open_campaign(period: Period) -> bool:
    campaigns = Campaign.objects.filter(
        period__in=periods_within(period), questionnaire__purpose=Questionnaire.Purpose.QUALITY
    )
    return any(campaign.takes_begun_forms for campaign in campaigns.select_related("period", "questionnaire"))
