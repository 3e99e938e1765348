"""One reader's view of one period: what they may see, and the page or file that they get."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast

from django.contrib.auth.models import User
from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from branches.downloads import csv_file
from branches.models import Bank, Branch, ReportingPeriod
from branches.wording import figure_names, period_name
from infrastructure import services
from infrastructure.ui.blocks import Section, tables_in
from infrastructure.ui.pages import portal_page, signed_in
from infrastructure.wording import say
from scoring.methods.contract import Method, Row, S, Settings
from scoring.methods.registry import METHODS
from scoring.models import Result, Run
from scoring.models.results import Reader, ResultQuerySet
from scoring.portal.period_switch import chosen_period

TREND_PERIODS = 12
R = TypeVar("R")


@dataclass(frozen=True)
class Notice:
    text: str
    tone: str = "info"
    link: str = ""
    printed: bool = True


class PeriodRatings:
    """A period's current results, as far as one user may see them."""

    def __init__(self, user: User, period: ReportingPeriod | None) -> None:
        self.user, self.period = user, period
        self.reader = Reader(user)
        self.whole_network = self.reader.whole_network
        self.code = period.code if period else ""
        self.quarters = period.period.quarters if period else []
        self.past = [str(period.period.shifted(-steps)) for steps in range(TREND_PERIODS)][::-1] if period else []
        self._runs = {
            (run.method, run.period_id): run
            for run in Run.objects.current().filter(period__in=self.past).select_related("methodology")
        }
        self.runs = {key: self._runs[key, self.code] for key in METHODS if (key, self.code) in self._runs}
        self._settings: dict[str, Settings] = {}

    def previous_run(self, method: str) -> Run | None:
        return self._runs.get((method, self.past[-2]))

    @property
    def previous_name(self) -> str:
        return period_name(self.past[-2])

    def comparison(self, method: str) -> str:
        """What the changes are measured against."""
        previous = self.previous_run(method)
        if previous is None:
            return ""
        if previous.methodology_id == self.runs[method].methodology_id:
            return _("Changes are against %(period)s.") % {"period": self.previous_name}
        return _("Changes are against %(period)s, which was rated by another version of the methodology.") % {
            "period": self.previous_name
        }

    def trend_runs(self, method: str) -> list[Run]:
        """Oldest first, up to this period."""
        return [self._runs[method, code] for code in self.past if (method, code) in self._runs]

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

    def results(self, method: str, table: str = Result.RESULTS) -> ResultQuerySet:
        return Result.objects.restrict(self.user).filter(run=self.runs[method], table=table)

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

    @cached_property
    def figures(self) -> dict[str, str]:
        return figure_names()

    def figure(self, code: str) -> str:
        return self.figures.get(code, code)

    def say(self, message: Any) -> str:
        return say(message, self.figures)

    def link(self, name: str, *arguments: Any) -> str:
        return f"{reverse(name, args=arguments)}?period={self.code}"

    def card_link(self, subject: Branch | Bank) -> str:
        return self.link("scoring:bank" if isinstance(subject, Bank) else "scoring:branch", subject.pk)

    def link_if(self, permission: str, name: str, *arguments: Any) -> str:
        """Empty for a user without the permission."""
        return reverse(name, args=arguments) if self.user.has_perm(permission) else ""

    def run_link(self, run: Run | None) -> str:
        return self.link_if("scoring.view_run", "admin:scoring_run_change", run.pk) if run else ""

    @cached_property
    def overtaking(self) -> dict[str, Run]:
        """For each method, its latest run if that has given no results."""
        latest = Run.objects.filter(period=self.code).order_by().values("method").annotate(latest=Max("pk"))
        runs = Run.objects.filter(pk__in=latest.values("latest")).exclude(status=Run.Status.SUCCEEDED)
        return {run.method: run for run in runs}

    def staleness(self, method: str) -> str:
        """Why the method's results are not the last word, if they are not."""
        run = self.overtaking.get(method)
        if run is None:
            return ""
        if run.is_active:
            if method in self.runs:
                return _("A newer calculation is under way, so these results may change.")
            return _("The first calculation is under way.")
        outcome = {
            Run.Status.REFUSED.value: _("The latest data could not be rated."),
            Run.Status.FAILED.value: _("The latest calculation failed."),
            Run.Status.CANCELLED.value: _("The latest calculation was cancelled."),
        }[run.status]
        sentences = [outcome, _("These results are from an earlier one.") if method in self.runs else ""]
        # The reason may name any branch.
        if run.status == Run.Status.REFUSED and self.user.has_perm("scoring.view_run"):
            sentences.insert(1, self.say(run.error))
        return " ".join(filter(None, sentences))


class PageContext(PeriodRatings):
    """The ratings of the period that a request has chosen, and the page or file that answers it."""

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(signed_in(request), chosen_period(request))
        self.request = request

    def here(self, **changes: Any) -> str:
        """This page's address with some parameters changed. It names the period, which another tab may switch."""
        query = self.request.GET.copy()
        for name, value in {"period": self.code, **changes}.items():
            query.setlist(name, [str(value)] if value else [])
        return f"?{query.urlencode()}"

    def notices(self, methods: Collection[str]) -> list[Notice]:
        notices = []
        if silent := services.warnings():
            notices.append(Notice(" ".join(map(self.say, silent)), "warning", printed=False))
        if self.period and self.period.closed_at:
            notices.append(Notice(_("This period is closed: its figures and results are final."), "plain"))
        alike: dict[str, list[str]] = {}
        for key in methods:
            if text := self.staleness(key):
                alike.setdefault(text, []).append(key)
        for text, keys in alike.items():
            run, titles = self.overtaking[keys[0]], ", ".join(self.say(METHODS[key].title) for key in keys)
            link = self.run_link(run) if len(keys) == 1 else ""
            notices.append(Notice(f"{titles}. {text}", "info" if run.is_active else "warning", link))
        return notices

    def respond(
        self, template: str, title: str, sections: Sequence[Section], methods: Collection[str], **extra: Any
    ) -> HttpResponse:
        """The page; or one of its tables, as a file for ``?export=KEY`` and as bare HTML for ``?table=KEY``."""
        query = self.request.GET
        if key := query.get("export") or query.get("table"):
            table = tables_in(sections).get(key)
            if table is None:
                raise Http404
            if "export" not in query:
                return HttpResponse(str(table))
            header = [heading.title for heading in table.headings]
            return csv_file(" - ".join(dict.fromkeys([title, table.title, self.code])), header, table.values())
        kept = [(name, value) for name in query for value in query.getlist(name)]
        return portal_page(
            self.request,
            f"scoring/portal/{template}.html",
            title=title,
            period=self.period,
            periods=ReportingPeriod.objects.all(),
            kept=[(name, value) for name, value in kept if name != "period" and not name.endswith("page")],
            here=self.here(),
            notices=self.notices(methods),
            sections=[section for section in sections if section.blocks],
            **extra,
        )
