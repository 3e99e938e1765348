"""The last step of every page that makes a new version of a methodology."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from branches.models import ReportingPeriod
from branches.periods import Period
from branches.wording import period_name
from infrastructure.messages import BadInput, Message
from infrastructure.ui.pages import refusal_shown, signed_in
from scoring.admin.fields.derivation import shape_of
from scoring.admin.fields.form import differences, differences_table, values_of
from scoring.admin.pages import Crumb, admin_page, list_crumb
from scoring.engine.methodologies import first_unpublished, save_over
from scoring.engine.trials import start_trial
from scoring.methods.registry import METHODS
from scoring.models import Methodology


def trail_to(methodology: Methodology) -> list[Crumb]:
    own = reverse("scoring:methodology", args=[methodology.method])
    return [list_crumb(Methodology), (methodology.get_method_display(), own)]


def version_being_edited(request: HttpRequest, method: str) -> Methodology:
    """The version that a posted form was opened on, or else the one in force."""
    if request.method != "POST":
        return Methodology.objects.current(method)
    version = request.POST.get("seen-version", "")
    return get_object_or_404(Methodology, method=method, version=int(version) if version.isdecimal() else 0)


def save(request: HttpRequest, original: Methodology, settings: Mapping[str, Any]) -> HttpResponse:
    """Save a new version after ``original``, the one that the form was opened on. Raises BadInput."""
    if not request.user.has_perm("scoring.add_methodology"):
        raise PermissionDenied
    if "as-trial" in request.POST:
        name = request.POST.get("trial-name", "")
        return redirect(
            "scoring:trial", start_trial(method=original.method, name=name, settings=settings, by=signed_in(request)).pk
        )
    first = Period.parse(code) if (code := request.POST.get("effective-from")) else None
    comment = request.POST.get("save-comment", "").replace("\0", "").strip()
    saved = save_over(seen=original, settings=settings, by=signed_in(request), comment=comment, effective_from=first)
    if saved == original:
        messages.info(request, _("Nothing was changed, so there is no new version."))
    else:
        done = _("Saved as version %(version)s. The open periods in which it holds are being rated again.")
        messages.success(request, done % {"version": saved.version})
    return redirect("scoring:methodology", original.method)


def saving_context(request: HttpRequest, original: Methodology, comment: str = "") -> dict[str, Any]:
    """What ``saving.html`` needs."""
    current = Methodology.objects.current(original.method)
    meanwhile = []
    if current != original:
        meanwhile = differences(shape_of(METHODS[original.method]), values_of(original), values_of(current))
    return {
        "original_version": original,
        "newer": current if current != original else None,
        "meanwhile": differences_table(meanwhile),
        "comment": request.POST.get("save-comment", comment),
        "first_periods": _first_periods(original.method, request.POST.get("effective-from")),
        "trial_name": request.POST.get("trial-name", ""),
    }


def _first_periods(method: str, chosen: str | None) -> list[tuple[str, str, bool]]:
    """The code and words of each period from which a version can hold, and whether it is chosen."""
    proposed = first_unpublished(method)
    stored = {each.period for each in ReportingPeriod.objects.filter(closed_at=None, code__contains="Q")}
    running = Period.containing(timezone.localdate())
    chosen = str(proposed or "") if chosen is None else chosen
    options = [("", _("Every open period"))]
    for period in sorted({*stored, running, running.shifted(1), proposed or running}):
        restates = proposed and period < proposed
        words = _("%(period)s, restating what is published") if restates else "%(period)s"
        options.append((str(period), words % {"period": period_name(period)}))
    return [(code, words, code == chosen) for code, words in options]


def proposal_page(
    request: HttpRequest,
    name: str,
    *,
    current: Methodology,
    proposed: Mapping[str, Any] | None,
    comment: str = "",
    **context: Any,
) -> HttpResponse:
    """A page that shows what ``proposed`` would change, and saves exactly what it showed."""
    if proposed is not None:
        fingerprint = hashlib.sha256(json.dumps(proposed, sort_keys=True).encode()).hexdigest()
        if request.method == "POST":
            with refusal_shown(request):
                if (
                    version_being_edited(request, current.method) != current
                    or request.POST.get("fingerprint") != fingerprint
                ):
                    raise BadInput(Message("Not saved: something changed while you were looking. Check this again."))
                return save(request, current, proposed)
        changes = differences(shape_of(METHODS[current.method]), values_of(current), proposed)
        context |= saving_context(request, current, comment) | {
            "changes": changes and differences_table(changes),
            "fingerprint": fingerprint,
        }
    return admin_page(request, name, trail=trail_to(current), current=current, **context)
