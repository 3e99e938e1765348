"""How well each signal foretold the failures that analysts have recorded."""

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from branches.models import Bank
from infrastructure.ui.blocks import percent, span
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from scoring.admin.pages import admin_page
from scoring.methods.stability import METHOD
from scoring.methods.stability.foresight import SIGNALS, Foresight, foresight, outcomes
from scoring.models import Methodology, Result

FEW_FAILURES = 20


@portal_view("scoring.view_run")
def failures_page(request: HttpRequest) -> HttpResponse:
    reports = _reports()
    years = sorted(map(str, set(reports["day"].dt.year)))
    first, last = (year if (year := request.GET.get(end, "")) in years else "" for end in ("from", "to"))
    insolvent_only = bool(request.GET.get("insolvent"))
    chosen = reports[reports["day"].dt.year.between(int(first or 0), int(last or 9999))]
    if insolvent_only:
        chosen = chosen[~chosen["fails"] | chosen["insolvent"].astype(bool)]

    settings = METHOD.restore(Methodology.objects.current(METHOD.key).settings)
    found = {
        signal: foresight(chosen, signal, alarm_from=settings.watch_from, fewest=settings.watch_banks)
        for signal in SIGNALS
    }
    failures = max(each.failures for each in found.values())
    return admin_page(
        request,
        "failures",
        title=_("Did the signals foretell failures?"),
        trail=[(_("Bank stability"), reverse("scoring:method", args=[METHOD.key]))],
        years=years,
        first=first or next(iter(years), ""),
        last=last or next(reversed(years), ""),
        insolvent_only=insolvent_only,
        signals=_signals(found, own=bool(settings.ratios)) if failures else None,
        few=failures < FEW_FAILURES,
        worst=percent(1 - settings.watch_from / 100),
        fewest=settings.watch_banks,
        failed=_failed(),
    )


def _reports() -> pd.DataFrame:
    """The newest results of every quarter, with what became of each bank."""
    results = Result.objects.current().filter(
        run__method=METHOD.key, table=Result.RESULTS, run__period__code__contains="Q"
    )
    rows = [
        [summary["bank"], summary["period"], failed_on, insolvent, *map(summary.get, SIGNALS)]
        for summary, failed_on, insolvent in results.values_list(
            "summary", "bank__failed_on", "bank__declared_insolvent"
        )
    ]
    frame = pd.DataFrame(rows, columns=["bank", "period", "failed_on", "insolvent", *SIGNALS])
    return outcomes(frame, timezone.localdate())


def _verdict(found: Foresight) -> str:
    if found.low is None or found.high is None:
        return _("Too few failures to tell")
    if found.low > 0.5:
        return _("Better than chance")
    return _("Worse than chance") if found.high < 0.5 else _("Cannot be told from chance")


def _signals(found: dict[str, Foresight], *, own: bool) -> Table:
    names = {
        "score": _("A low score"),
        "kromonov": _("A low weighted index") if own else _("A low Kromonov’s index"),
        "interest_payout": _("A high interest payout"),
    }

    def of(part: int, rest: int) -> Cell:
        return Cell(part, aside=percent(part / (part + rest)) if part + rest else "")

    rows = [
        [
            names[signal],
            Cell(each.auc, aside=span(each.low, each.high, 2)),
            _verdict(each),
            each.failures,
            of(each.hits, each.misses),
            each.misses,
            of(each.false_alarms, each.quiet),
        ]
        for signal, each in found.items()
    ]
    counts = (_("Failed banks"), _("Hits"), _("Misses"), _("False alarms"))
    headings = [Heading(_("Signal")), numeric("AUC", 2), Heading(_("Verdict")), *(numeric(each, 0) for each in counts)]
    return Table("signals", _("Signals"), headings, rows)


def _failed() -> Table:
    rows = [
        [
            Cell(bank.name, link=reverse("admin:branches_bank_change", args=[bank.pk])),
            localize(bank.failed_on),
            _("Yes") if bank.declared_insolvent else _("No"),
        ]
        for bank in Bank.objects.exclude(failed_on=None).order_by("-failed_on", "code")
    ]
    headings = [Heading(_("Bank")), Heading(_("Failed on")), Heading(_("Declared insolvent"))]
    return Table(
        "failed", _("Recorded failures"), headings, rows, css_class="long", if_empty=_("No failure is recorded.")
    )
