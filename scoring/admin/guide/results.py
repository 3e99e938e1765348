"""The guide's step that follows the ratings until they are published."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from infrastructure.ui.fragments import badge
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import say
from scoring.engine.drafts import Draft, drafts_of
from scoring.models import Installation, Result, Run, methods_in_use


def latest_drafts() -> list[Draft]:
    """For each rating, that of the latest quarter with results, or else of any period with them."""
    runs = Run.objects.current().filter(method__in=methods_in_use()).select_related("period").defer("suspects")
    ordered = sorted(runs, key=lambda run: (run.period.period.months == 3, run.period.ends_on), reverse=True)
    found = []
    for key in methods_in_use():
        rated = (run for run in ordered if run.method == key and run.results.filter(table=Result.RESULTS).exists())
        found += drafts_of([run.period_id], key) if (run := next(rated, None)) else []
    return found


def can_publish(draft: Draft) -> bool:
    """Suspects and restatements belong on the review page."""
    return not (draft.is_published or draft.restates or draft.hold(Installation.Publishing.UNLESS_SUSPECT))


def context() -> dict[str, Any]:
    drafts, mode = latest_drafts(), Installation.get().publishing
    live = Run.objects.filter(status__in=Run.ACTIVE, follows_answers=False).exists()
    waiting = [draft for draft in drafts if not draft.is_published]
    held = [] if live else [draft for draft in waiting if not can_publish(draft)]
    rows = [_row(draft, mode) for draft in drafts] + ([] if live else _unrated(drafts))
    headings = [Heading(_("Rating")), Heading(_("Period")), numeric(_("Rated"), 0), numeric(_("Left out"), 0)]
    return {
        "results": Table("results", _("Ratings"), [*headings, Heading(_("State"))], rows),
        "live": live,
        "poll_address": reverse("scoring:guide-results"),
        "published": bool(drafts) and len(rows) == len(drafts) and not waiting and not live,
        "publishable": [] if live else [draft.run for draft in waiting if can_publish(draft)],
        "review": held and reverse("scoring:review", query={"period": held[0].period.code}),
        "by_hand": mode == Installation.Publishing.BY_HAND,
    }


def _row(draft: Draft, mode: str) -> Cells:
    ranking = reverse("scoring:method", args=[draft.run.method], query={"period": draft.period.code})
    rated, left_out = (
        draft.run.results.filter(table=table)
        .exclude(branch=None, bank=None)
        .values("branch", "bank")
        .distinct()
        .count()
        for table in (Result.RESULTS, Result.LEFT_OUT)
    )
    state = _("Published") if draft.is_published else _("Draft")
    hold = "" if draft.is_published else say(draft.hold(mode))
    return [
        Cell(say(draft.method.title), link=ranking),
        str(draft.period),
        rated,
        Cell(left_out, link=f"{ranking}#left_out" if left_out else ""),
        Cell(state, badge("good" if draft.is_published else "warning", state), hold),
    ]


def _unrated(drafts: list[Draft]) -> list[Cells]:
    """A rating that has been given a methodology and has rated nobody says why."""
    rows: list[Cells] = []
    for key, method in methods_in_use().items():
        runs = Run.objects.filter(method=key, methodology__version__gt=1) | Run.objects.filter(
            method=key, status="failed"
        )
        run = runs.order_by("-period__ends_on", "-period__starts_on", "-pk").first()
        if run and all(draft.run.method != key for draft in drafts):
            left_out = run.results.filter(table=Result.LEFT_OUT).first()
            cause = run.error or (left_out.row.get("reason") if left_out else next(iter(run.notes), ""))
            state = Cell(_("Not rated"), badge("bad", _("Not rated")), say(cause))
            rows.append([say(method.title), str(run.period), 0, "", state])
    return rows
