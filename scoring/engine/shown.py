"""Which runs of a period a user is shown: an analyst the drafts, and a manager the publications."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from branches.models import ReportingPeriod
from branches.models.access import Viewer
from branches.periods import Period
from infrastructure.wording import say
from scoring.engine.drafts import periods_before
from scoring.engine.rosters import Subjects
from scoring.methods.contract import Headline
from scoring.methods.registry import METHODS
from scoring.models import Publication, Result, Run, methods_in_use
from scoring.models.results import AUDITS, Reader, ResultQuerySet


class Shown:
    """``as_of`` is a publication's key: the period is then shown as it stood when that one was made."""

    def __init__(
        self, user: Viewer, period: ReportingPeriod | None, as_of: int | None = None, fallback: Period | None = None
    ) -> None:
        self.user, self.period, self.as_of = user, period, as_of
        self.code = period.code if period else ""
        self.reads_drafts = user.has_perm(AUDITS) and as_of is None
        self.methods = methods_in_use()
        published = Publication.objects.filter(period=self.code, method__in=self.methods)
        published = published.filter(pk__lte=as_of) if as_of else published
        self.publications = {each.method: each for each in published.newest().select_related("run__methodology")}
        # The pages of a closed period are final for analysts too.
        frozen = self.publications if not self.reads_drafts or (period and period.closed_at) else {}

        dated = period.period if period else fallback or Period.containing(timezone.localdate())
        self.past = [*periods_before(dated), str(dated)]
        runs = [each.run for each in frozen.values()]
        earlier = Publication.compared.through.objects.filter(publication__in=list(frozen.values())).values("run")
        runs += Run.objects.filter(pk__in=earlier).select_related("methodology").defer("suspects") if frozen else []
        if self.reads_drafts and period:
            drafts = Run.objects.current().filter(period__in=self.past).exclude(method__in=list(frozen))
            runs += drafts.select_related("methodology").defer("suspects")
        self._runs = {(run.method, run.period_id): run for run in runs}
        self.runs = {key: self._runs[key, self.code] for key in self.methods if (key, self.code) in self._runs}

        # Unless a draft is among them, which may rate branches that the publications do not know.
        last = max(frozen.values(), key=lambda each: each.pk) if frozen and self.runs.keys() <= frozen.keys() else None
        self.subjects = Subjects(dated, last.roster_id if last else None, cache(self._marks))
        self.reader = Reader(user, self.subjects.roster)
        self.whole_network = self.reader.whole_network

    def _marks(self, kind: str) -> dict[int, str]:
        """They come from the runs shown, so those of a publication never change."""
        return {
            subject: say(words)
            for key, run in self.runs.items()
            for flag, words in METHODS[key].marks.items()
            if METHODS[key].rated == kind
            for subject in run.results.filter(**{f"summary__{flag}": True}).values_list(kind, flat=True)
        }

    @cached_property
    def drafts(self) -> list[str]:
        """The methods whose results here are not those that managers see."""
        published = {key: each.run for key, each in self.publications.items()}
        return [key for key, run in self.runs.items() if key not in published or not run.same_results(published[key])]

    def previous_run(self, method: str) -> Run | None:
        return next((run for run in self.trend_runs(method) if run.period_id == self.past[-2]), None)

    def headline(self, method: str) -> Headline:
        """What the scores and ranks of the shown runs are."""
        return METHODS[method].headline(next((run.headline for run in self.trend_runs(method)), ""))

    def trend_runs(self, method: str) -> list[Run]:
        """Oldest first, up to this period. Those with another headline than the last measure something else."""
        runs = [self._runs[method, code] for code in self.past if (method, code) in self._runs]
        return [run for run in runs if run.headline == runs[-1].headline]

    def visible(self, kind: str) -> QuerySet[Any]:
        """The branches or banks that the user may see in this period."""
        return self.subjects.visible(kind, self.user)

    def results_of(self, runs: list[Run], table: str = Result.RESULTS) -> ResultQuerySet:
        """The rows about those whom the user may see. ``runs`` must be among those shown here."""
        results = self._stored(runs, table)
        if self.whole_network or all(table in METHODS[run.method].public_tables for run in runs):
            return results
        return results.filter(self._theirs)

    def results_about(self, runs: list[Run], kind: str, keys: Iterable[int]) -> ResultQuerySet:
        """Those of `results_of` that are about some branches or banks, found without a search of the whole network."""
        if kind == "branch" and not self.whole_network:
            keys = self._their_keys.intersection(keys)
        return self._stored(runs, Result.RESULTS).filter(**{f"{kind}__in": keys})

    def _stored(self, runs: list[Run], table: str) -> ResultQuerySet:
        tables = {Result.table_for(self.user, run.method, table) for run in runs}
        results = Result.objects.filter(run__in=runs, table__in=tables)
        if len(tables) > 1:
            results = results.exclude(table=table, run__in=[run for run in runs if METHODS[run.method].for_managers])
        return results

    @cached_property
    def _their_keys(self) -> set[int]:
        return set(self.visible("branch").order_by().values_list("key", flat=True))

    @cached_property
    def _theirs(self) -> Q:
        return Q(branch__in=self.visible("branch").values("key")) | Result.objects.all().open_to_all()

    def results(self, method: str, table: str = Result.RESULTS) -> ResultQuerySet:
        return self.results_of([self.runs[method]], table)
