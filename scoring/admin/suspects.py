"""The suspects of a period's review, and the analyst's answer to each."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from branches.models import Report, ReportingPeriod
from branches.models.network import MODELS
from branches.uploads import correct_value
from branches.wording import figure_names, period_name
from infrastructure.messages import BadInput, Message
from infrastructure.ui.blocks import amount
from infrastructure.ui.fragments import element
from infrastructure.ui.numbers import typed
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Heading, Table, numeric
from infrastructure.wording import number, say
from scoring.admin.pages import names_of
from scoring.engine import publishing, rulings
from scoring.engine.comparison import Move
from scoring.engine.doubtful_answers import answers_of, exclude_answers, without_answers
from scoring.engine.drafts import Draft, drafts_of
from scoring.engine.suspects import ANSWERS, Effect, effects_on_others
from scoring.engine.what_if import figures_used
from scoring.methods.registry import providers
from scoring.methods.suspects import Suspect
from scoring.models import Ruling

PER_PAGE = 10
"""Each is rated again to show its effect."""
LISTED_ANSWERS = 300
"""As many keys as fit in an address."""


@dataclass
class Case:
    """One branch or bank, with what is suspect about its figures in any rating, or else about its answers."""

    kind: str
    code: str
    suspects: dict[str | None, Suspect] = field(default_factory=dict)
    drafts: list[Draft] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        """Of the values, so that nobody confirms one that they have not seen."""
        values = sorted((each.figure or "", each.value or 0) for each in self.suspects.values())
        return hashlib.sha256(repr([self.kind, self.code, values]).encode()).hexdigest()

    def figures(self) -> dict[str, float | None]:
        """Those that can be corrected, the suspect ones first."""
        read = {code: value for draft in self.drafts for code, value in figures_used(draft.run, self.code).items()}
        given = [code for code, value in read.items() if value is not None and code not in providers(read)]
        return {code: read[code] for code in sorted(given, key=lambda code: code not in self.suspects)}


def cases_of(drafts: list[Draft]) -> list[Case]:
    """Those with a suspect figure come first: they are likeliest to be slips, and may be the cause of the rest."""
    cases: dict[tuple[str, str, bool], Case] = {}
    for draft in drafts:
        for suspect in draft.suspects:
            key = draft.method.rated, suspect.code, suspect.figure == ANSWERS
            case = cases.setdefault(key, Case(draft.method.rated, suspect.code))
            case.suspects[suspect.figure] = suspect
            case.drafts += [] if draft in case.drafts else [draft]
    return sorted(cases.values(), key=lambda case: (not any(case.suspects), case.kind, case.code))


def context(request: HttpRequest, period: ReportingPeriod, drafts: list[Draft]) -> dict[str, Any]:
    pager, names = Pager(request, cases_of(drafts), "page", PER_PAGE, period=period.code), figure_names()
    effects = {
        draft.run.pk: _effects(draft, codes)
        for draft in drafts
        if (codes := [case.code for case in pager.items if draft in case.drafts])
    }
    quarters = [str(quarter) for quarter in period.period.quarters if quarter != period.period]
    derived = Report.objects.in_force().filter(period__in=quarters).exists()
    cards = [
        {
            "case": case,
            "subject": (subject := MODELS[case.kind].objects.get(code=case.code)),
            "history": reverse(f"scoring:{case.kind}-figures", args=[subject.pk], query={"period": period.code}),
            "reasons": [say(suspect.reason, names) for suspect in case.suspects.values()],
            "effects": [line for draft in case.drafts for line in effects[draft.run.pk][case.code]],
            "answers": ANSWERS in case.suspects and _answers_link(case.suspects[ANSWERS]),
            "figures": []
            if derived
            else [(code, f"{names.get(code, code)}: {amount(value)}") for code, value in case.figures().items()],
            "may_be_peer": any(draft.method.has_peers for draft in case.drafts),
        }
        for case in pager.items
    ]
    return {"cards": cards, "pager": pager, "derived": derived, "rulings": _rulings(period, names)}


def _effects(draft: Draft, codes: list[str]) -> dict[str, list[str]]:
    if draft.method.subject != "respondent":
        return {code: [_in_words(draft, effect)] for code, effect in effects_on_others(draft.run, codes).items()}
    found = without_answers(draft.run, [each for each in draft.suspects if each.code in codes])
    unmoved = [_("Without them its score and rank would be the same.")]
    return {code: [_move_in_words(draft, move) for move in moved] or unmoved for code, moved in found.items()}


def _move_in_words(draft: Draft, move: Move) -> str:
    assert draft.run.methodology
    columns = {column.key: column for column in draft.method.columns(draft.run.methodology.configured())}
    score = columns[draft.method.headline(draft.run.headline).score]
    return _("%(audience)s. %(measure)s: %(now)s and rank %(rank)s with them; %(then)s and rank %(later)s without.") % {
        "audience": say(columns["audience"].labels.get(move.audience)),
        "measure": say(score.title),
        "now": number(move.score_before, score.digits),
        "rank": number(move.rank_before),
        "then": number(move.score_after, score.digits),
        "later": number(move.rank_after),
    }


def _answers_link(suspect: Suspect) -> str:
    listed = ",".join(map(str, sorted(answers_of(suspect) or [0])[:LISTED_ANSWERS]))
    return reverse("admin:surveys_response_changelist", query={"id__in": listed})


def _in_words(draft: Draft, effect: Effect) -> str:
    rating = say(draft.method.title)
    if not effect.changed:
        return _("%(rating)s: it does not affect the others’ scores.") % {"rating": rating}
    return _(
        "%(rating)s: it changes the scores of others (%(count)s). Their mean is %(now)s with it, and %(then)s without."
    ) % {
        "rating": rating,
        "count": number(effect.changed),
        "now": number(effect.mean_with, 3),
        "then": number(effect.mean_without, 3),
    }


def _rulings(period: ReportingPeriod, figures: dict[str, str]) -> Table:
    """Those that hold in the period. Its buttons submit the form around it."""
    made = Ruling.objects.select_related("period", "by").order_by("-pk")
    held = [each for each in made if (each.period == period if each.figure else each.holds_in(period.period))]
    names = {kind: names_of(kind, [each.code for each in held]) for kind in ("branch", "bank")}
    figures = figures | {ANSWERS: _("Suspect answers")}
    rows = [
        [
            names[each.subject][each.code],
            each.get_kind_display(),
            f"{figures.get(each.figure, each.figure)}: {number(each.value)}"
            if each.figure
            else _("As a whole, from %(period)s on") % {"period": period_name(each.period_id)},
            each.reason,
            each.by or _("The system"),
            each.at,
            element("button", _("Let it be a peer"), class_="button", name="allow", value=each.code)
            if each.kind == Ruling.Kind.NOT_PEER and not period.closed_at
            else "",
        ]
        for each in held
    ]
    titles = [_("Name"), _("Decision"), _("What"), _("Reason"), _("Who"), _("When")]
    return Table("rulings", _("Settled suspects"), [*map(Heading, titles), numeric("")], rows)


@portal_view("scoring.add_ruling")
@require_POST
def settle(request: HttpRequest, code: str) -> HttpResponse:
    period = get_object_or_404(ReportingPeriod, pk=code)
    with refusal_shown(request):
        messages.success(request, _settle(request, period))
        publishing.publish_due()
    return redirect(reverse("scoring:review", query={"period": code}))


def _settle(request: HttpRequest, period: ReportingPeriod) -> str:
    posted, by = request.POST, signed_in(request)
    if allowed := posted.get("allow", "").replace("\0", ""):
        rulings.allow_as_peer(code=allowed, period=period, by=by)
        return _("It may be a peer again. The ratings are being calculated.")
    case = next((each for each in cases_of(drafts_of([period.code])) if each.fingerprint == posted.get("case")), None)
    if case is None:
        raise BadInput(Message("This suspect has changed or is settled. Look at it again."))
    reason = rulings.checked_reason(posted.get("reason", ""))
    if posted.get("action") == "exclude" and ANSWERS in case.suspects:
        count = exclude_answers(suspect=case.suspects[ANSWERS], reason=reason, by=by)
        return _("Answers excluded: %(count)s. The ratings are being calculated.") % {"count": count}
    if posted.get("action") == "correct":
        figure = posted.get("figure", "")
        if figure not in case.figures():
            raise BadInput(Message("Choose from the list."))
        value = typed(posted.get("value", ""))
        correct_value(
            subject=case.kind, code=case.code, period=period.period, figure=figure, value=value, reason=reason, by=by
        )
        return _("Corrected. The ratings are being calculated.")
    if posted.get("value", "").strip():
        raise BadInput(
            Message("You typed a new value, so nothing was confirmed. Correct the figure, or clear the value.")
        )
    if posted.get("action") == "not_peer" and case.kind == "branch":
        rulings.bar_as_peer(code=case.code, period=period, reason=reason, by=by)
        return _("Nobody is compared with it from this period on. The ratings are being calculated.")
    rulings.confirm(subject=case.kind, period=period, suspects=case.suspects.values(), reason=reason, by=by)
    return _("Confirmed. You will not be asked about it again.")
