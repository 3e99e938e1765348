"""One reader's view of one period, in words and links."""

from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property
from typing import Any, TypeVar, cast

from django.contrib.auth.models import User
from django.db.models import Exists, Max, OuterRef
from django.urls import reverse
from django.utils.translation import gettext as _

from branches.models import ReportingPeriod
from branches.wording import period_name
from infrastructure.ui.tables import Cell
from infrastructure.wording import say
from scoring.engine.rosters import Subject
from scoring.engine.shown import Shown
from scoring.methods.contract import Method, Row, S, Settings
from scoring.methods.peer_groups import REGION, SEGMENT
from scoring.methods.registry import METHODS
from scoring.methods.rows import BaseRow, under
from scoring.models import Result, Run

R = TypeVar("R")


def segment_name(segment: int | str | None) -> str:
    return _("Segment %(number)s") % {"number": segment}


class PeriodRatings(Shown):
    """The runs that a user is shown, with the words and links that pages need."""

    user: User

    def __init__(self, user: User, period: ReportingPeriod | None, as_of: int | None = None) -> None:
        super().__init__(user, period, as_of)
        self.quarters = period.period.quarters if period else []
        self.query = {"period": self.code} | ({"publication": str(as_of)} if as_of else {})
        """What every link between its pages carries."""
        self._settings: dict[str, Settings] = {}

    @property
    def previous_name(self) -> str:
        return period_name(self.past[-2])

    def comparison(self, method: str) -> str:
        """What the changes are measured against."""
        previous = self.previous_run(method)
        if previous is None:
            return ""
        if (
            previous.methodology_id == self.runs[method].methodology_id
            and previous.formulas != self.runs[method].formulas
        ):
            return _("Changes are against %(period)s, which was rated by other formulas.") % {
                "period": self.previous_name
            }
        if previous.methodology_id == self.runs[method].methodology_id:
            return _("Changes are against %(period)s.") % {"period": self.previous_name}
        return _("Changes are against %(period)s, which was rated by another version of the methodology.") % {
            "period": self.previous_name
        }

    def settings(self, method: str) -> Settings:
        """Those by which the shown results were calculated, not the newest."""
        if method not in self._settings:
            methodology = self.trend_runs(method)[-1].methodology
            assert methodology is not None
            self._settings[method] = methodology.configured()
        return self._settings[method]

    def settings_of(self, method: Method[S]) -> S:
        """The same, as the method's own class."""
        return cast(S, self.settings(method.key))

    def grouped_by(self, method: str) -> str:
        """The method's `Needs.peer_group`."""
        return METHODS[method].needs(self.settings(method)).peer_group

    def group_name(self, method: str, peer_group: str, segment: int | None = None) -> str:
        """Those among whom a result is ranked, in words. Nothing for the whole network."""
        if not peer_group:
            return segment_name(segment) if segment else ""
        if (setting := self._groupings[method]) == REGION:
            return self._region_names.get(peer_group, peer_group)
        return segment_name(peer_group) if setting == SEGMENT else peer_group

    @cached_property
    def _groupings(self) -> dict[str, str]:
        return {method: self.grouped_by(method) for method in self.runs}

    @cached_property
    def _region_names(self) -> dict[str, str]:
        return self.subjects.region_names

    def has_results(self, method: str) -> bool:
        """Whether the run rated anyone at all. If not, its notes say why."""
        return Result.objects.filter(run=self.runs[method], table=Result.RESULTS).exists()

    def notes(self, method: str) -> list[str]:
        """The run's notes, less those about the computation itself, which are on the run's own page."""
        notes, hidden = self.reader.notes(self.runs[method]), METHODS[method].diagnostics
        return [self.say(note) for note in notes if getattr(note, "template", note) not in hidden]

    def rows(self, results: Iterable[Result]) -> list[Row]:
        return [self.reader.shown(result.run_id, result.table, result.row) for result in results]

    def rows_as(self, declared: type[R], results: Iterable[Result]) -> list[R]:
        """The same, typed by the method's declaration of them."""
        return cast(list[R], self.rows(results))

    def in_first_year(self, subject: Subject) -> bool:
        """One that opened on 1 January has been open a year when 31 December ends."""
        following = self.subjects.period.end + timedelta(days=1)
        return subject.opened_on is not None and subject.opened_on > following.replace(year=following.year - 1)

    def figure(self, code: str) -> str:
        return self.subjects.figure_names.get(code, code)

    def say(self, message: Any) -> str:
        return say(message, self.subjects.figure_names)

    def link(self, name: str, *arguments: Any, **query: str) -> str:
        return reverse(name, args=arguments, query=self.query | query)

    def card_link(self, subject: Subject) -> str:
        return self.link(f"scoring:{subject.kind}", subject.pk)

    def figure_cell(self, row: BaseRow, figure: str, name: str = "") -> Cell:
        """A figure's name, leading to its history. Under another ``name`` it leads to the history of all."""
        kind = "bank" if row.get("bank") else "branch"
        subject = self.subjects.by_code(kind, under(row, kind))
        query = {} if name else {"figure": figure}
        return Cell(name or self.figure(figure), link=self.link(f"scoring:{kind}-figures", subject.pk, **query))

    def scores_before(self, method: str, audience: str, keys: Iterable[int]) -> dict[int, float]:
        """By the key of the branch or bank. A survivor of a merger has that of the sum of its parts, or none.

        A score from another peer group is no measure of this one, and is left out.
        """
        previous, rated = self.previous_run(method), METHODS[method].rated
        if previous is None:
            return {}
        results = self.results_about([previous], rated, keys).filter(audience=audience, rank__gt=0)
        now = Result.objects.filter(run=self.runs[method], table=Result.RESULTS, **{rated: OuterRef(rated)})
        results = results.exclude(Exists(now.exclude(peer_group=OuterRef("peer_group"))))
        scores = dict(results.values_list(rated, "score")) | {
            int(pk): old for pk, old in self.runs[method].merged.items()
        }
        return {pk: score for pk, score in scores.items() if score is not None}

    def link_if(self, permission: str, name: str, *arguments: Any) -> str:
        """Empty for a user without the permission."""
        return reverse(name, args=arguments) if self.user.has_perm(permission) else ""

    def run_link(self, run: Run | None) -> str:
        return self.link_if("scoring.view_run", "admin:scoring_run_change", run.pk) if run else ""

    @cached_property
    def overtaking(self) -> dict[str, Run]:
        """For each method, its latest run if that has given no results. Only analysts are told."""
        if not self.reads_drafts:
            return {}
        latest = Run.objects.filter(period=self.code).order_by().values("method").annotate(latest=Max("pk"))
        runs = Run.objects.filter(pk__in=latest.values("latest")).exclude(status=Run.Status.SUCCEEDED)
        return {run.method: run for run in runs}

    def staleness(self, method: str) -> str:
        """Why the method's results are not the last word, if they are not."""
        run = self.overtaking.get(method)
        if run is None:
            return ""
        if run.is_active:
            newer = _("A newer calculation is under way, so these results may change.")
            under_way = newer if method in self.runs else _("The first calculation is under way.")
            return f"{under_way} {self.say(run.slow_warning)}".strip()
        outcome = {
            Run.Status.REFUSED.value: _("The latest data could not be rated."),
            Run.Status.FAILED.value: _("The latest calculation failed."),
            Run.Status.CANCELLED.value: _("The latest calculation was cancelled."),
        }[run.status]
        sentences = [outcome, _("These results are from an earlier one.") if method in self.runs else ""]
        if run.status == Run.Status.REFUSED:
            sentences.insert(1, self.say(run.error))
        return " ".join(filter(None, sentences))
