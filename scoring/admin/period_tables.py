"""The tables of the list of periods and of a period's page."""

from collections.abc import Iterable, Mapping, Sequence

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.models import ReportingPeriod
from infrastructure.models import Change
from infrastructure.ui.fragments import badge, element, job_status, spaced
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import say
from scoring.engine.closing import RatingState
from scoring.models import Run, methods_in_use


def periods_table(periods: Sequence[ReportingPeriod], states: Mapping[str, list[RatingState]]) -> Table:
    lock = element("span", "lock", class_="material-symbols-outlined align-middle", aria_hidden="true")
    closed, still_open = pgettext("period", "Closed"), pgettext("period", "Open")
    rows = [
        [
            Cell(period, link=reverse("admin:branches_reportingperiod_change", args=[period.code])),
            Cell(closed, spaced(lock, closed)) if period.closed_at else still_open,
            *map(_latest_run, states[period.code]),
        ]
        for period in periods
    ]
    titles = [_("Period"), _("State"), *(say(method.title) for method in methods_in_use().values())]
    if_empty = _("There are no periods yet. An upload or a campaign adds its own.")
    return Table("periods", _("Periods"), [*map(Heading, titles)], rows, css_class="unbroken", if_empty=if_empty)


def ratings_table(period: ReportingPeriod, states: Iterable[RatingState]) -> Table:
    """Its buttons submit the form around it."""
    rows = []
    for state in states:
        results = reverse("scoring:method", args=[state.method], query={"period": period.code})
        recalculate = element("button", _("Recalculate"), class_="button", name="method", value=state.method)
        name = Cell(say(state.title), link=results if state.current else "")
        rows.append(
            [
                name,
                _latest_run(state, explained=True),
                _in_force(state),
                "" if period.closed_at or state.is_pending else recalculate,
            ]
        )
    headings = [*map(Heading, (_("Rating"), _("Latest run"), _("Results in force"))), numeric("")]
    return Table("ratings", _("Ratings"), headings, rows)


def history_table(changes: Iterable[Change]) -> Table:
    rows = [[change.at, change.by or _("The system"), say(change.message)] for change in changes]
    return Table("history", _("History"), [*map(Heading, (_("When"), _("Who"), _("What")))], rows)


def _latest_run(state: RatingState, *, explained: bool = False) -> Cell:
    run = state.latest
    if run is None:
        return Cell(_("Not rated"), tone="quiet")
    words, status, cause = run.get_status_display(), job_status(run), run.error
    if run == state.current and not getattr(state.current, "has_results", True):
        words, status, cause = _("No results"), badge("plain", _("No results")), next(iter(run.notes), "")
    elif run == state.current:
        words = _("Published") if state.is_published else _("Draft")
        status = badge("good" if state.is_published else "warning", words)
    return Cell(words, status, say(cause) if explained else "", _run_url(run))


def _in_force(state: RatingState) -> Cell | None:
    run = state.current
    if run is None or run.methodology is None:
        return None
    version = _("Methodology version %(version)s") % {"version": run.methodology.version}
    overtaken = state.latest and state.latest.pk > run.pk
    return Cell(
        run.finished_at,
        aside=spaced(version, "·", element("strong", _("overtaken"))) if overtaken else version,
        link=_run_url(run),
    )


def _run_url(run: Run) -> str:
    return reverse("admin:scoring_run_change", args=[run.pk])
