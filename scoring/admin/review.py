"""A period's review: what is missing, suspect and different in each rating, and the step that publishes it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from branches.models import ReportingPeriod
from infrastructure.ui.fragments import badge, input_element
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import say
from scoring.admin import suspects
from scoring.admin.pages import admin_page
from scoring.engine import publishing
from scoring.engine.comparison import moves
from scoring.engine.drafts import Draft, drafts_of
from scoring.engine.growth import note_reading
from scoring.methods.registry import METHODS
from scoring.models import Installation, Publication, Result, Run, methods_in_use
from scoring.portal.period_switch import chosen_period

PUBLICATIONS_LISTED = 20


@portal_view("scoring.add_publication")
def review(request: HttpRequest) -> HttpResponse:
    period, installation = chosen_period(request), Installation.get()
    if period is None:
        return admin_page(request, "review", title=_("Review and publish"), trail=[])
    drafts = drafts_of([period.code])
    note_reading([draft.run for draft in drafts])
    waiting = [draft for draft in drafts if not draft.is_published and not (period.closed_at and draft.restates)]
    headings = [Heading(_("Rating")), Heading(_("Publish")), Heading(_("State"))]
    headings += [numeric(_("Left out"), 0), numeric(_("Suspects"), 0), Heading(_("Different from the publication"))]
    rows = [_row(draft, installation.publishing, draft in waiting) for draft in drafts]
    return admin_page(
        request,
        "review",
        title=_("Review and publish"),
        trail=[],
        period=period,
        periods=ReportingPeriod.objects.all(),
        installation=installation,
        ratings=Table("ratings", _("Ratings"), headings, rows, if_empty=_("Nothing has been rated in this period.")),
        waiting=waiting,
        restates=any(draft.restates for draft in waiting),
        publications=_publications(period),
        live=Run.objects.filter(period=period, status__in=Run.ACTIVE, follows_answers=False).exists(),
        **suspects.context(request, period, drafts),
    )


def _row(draft: Draft, mode: str, can_publish: bool) -> Cells:
    run, title, query = draft.run, say(draft.method.title), {"period": draft.period.code}
    hold = None if draft.is_published else draft.hold(mode)
    state = _("Published") if draft.is_published else _("Draft")
    # What is held for a reason other than the mode is published only if the analyst ticks it.
    ticked = not draft.hold(Installation.Publishing.UNLESS_SUSPECT)
    tick = input_element("checkbox", name="run", value=run.pk, checked=ticked, aria_label=title)
    left_out = run.results.filter(table=Result.LEFT_OUT).count()
    ranking = reverse("scoring:method", args=[run.method], query=query)
    suspect = len({each.code for each in draft.suspects})
    return [
        Cell(title, link=ranking),
        tick if can_publish else "",
        Cell(state, badge("good" if draft.is_published else "warning", state), say(hold)),
        Cell(left_out, link=f"{ranking}#left_out" if left_out else ""),
        Cell(suspect, link="#suspects" if suspect else ""),
        _difference(draft),
    ]


def _difference(draft: Draft) -> Cell | str:
    if draft.is_published:
        return _("Nothing")
    if draft.publication is None or not draft.restates:
        return _("Not published yet")
    if draft.has_new_results:
        address = reverse("scoring:compare-runs", args=[draft.run.pk], query={"with": draft.publication.run_id})
        count = len(moves(draft.publication.run, draft.run))
        return Cell(_("Scores or ranks: %(count)s") % {"count": count} if count else _("Details only"), link=address)
    return _("The earlier periods that it is compared with") if draft.has_new_comparisons else _("Names or regions")


def _publications(period: ReportingPeriod) -> Table:
    listed = Publication.objects.filter(period=period, method__in=methods_in_use()).select_related("by")[
        :PUBLICATIONS_LISTED
    ]
    rows = [
        [
            Cell(each.at, link=reverse("admin:index", query={"period": period.code, "publication": each.pk})),
            say(METHODS[each.method].title),
            each.by or _("The system"),
            " ".join(map(say, each.reasons)),
        ]
        for each in listed
    ]
    return Table(
        "publications", _("Publications"), [*map(Heading, (_("When"), _("Rating"), _("Who"), _("Reason")))], rows
    )


@portal_view("scoring.add_publication")
@require_POST
def publish(request: HttpRequest, code: str) -> HttpResponse:
    period = get_object_or_404(ReportingPeriod, pk=code)
    seen = [int(pk) for pk in request.POST.getlist("run") if pk.isdecimal() and len(pk) < 18]
    methods = set(Run.objects.filter(pk__in=seen, period=period).values_list("method", flat=True))
    with refusal_shown(request):
        reason = request.POST.get("reason", "")
        if published := publishing.publish(
            period=period, by=signed_in(request), reason=reason, methods=methods, seen=seen
        ):
            titles = ", ".join(say(METHODS[each.method].title) for each in published)
            messages.success(request, _("Published: %(ratings)s.") % {"ratings": titles})
            publishing.publish_due()
        else:
            messages.info(request, _("Nothing was published. Tick the ratings to publish."))
    return redirect(reverse("scoring:review", query={"period": code}))


class ModeForm(forms.Form):
    mode = forms.ChoiceField(choices=Installation.Publishing.choices)


@portal_view("scoring.change_installation")
def choose_mode(request: HttpRequest) -> HttpResponse:
    form = ModeForm(request.POST or None)
    if form.is_valid():
        publishing.choose_mode(mode=form.cleaned_data["mode"], by=signed_in(request))
        publishing.attach_scorecards(attach="attach" in request.POST, by=signed_in(request))
        publishing.publish_due()
        return redirect("scoring:review")
    explained = {
        Installation.Publishing.UNLESS_SUSPECT: _(
            "A rating waits while it has a suspect figure. Otherwise nobody needs to do anything."
        ),
        Installation.Publishing.BY_HAND: _("Managers see nothing until an analyst has reviewed and published it."),
        Installation.Publishing.AT_ONCE: _("Managers see every result as soon as it is calculated, slips and all."),
    }
    return admin_page(
        request,
        "publishing",
        title=_("When to publish"),
        trail=[(_("Review and publish"), reverse("scoring:review"))],
        modes=[(mode.value, mode.label, words) for mode, words in explained.items()],
        chosen=Installation.get().publishing,
        attaches=Installation.get().attaches_scorecards,
    )
