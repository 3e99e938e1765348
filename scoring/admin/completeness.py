"""Which branches and banks still lack which figures for which method."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from branches.downloads import xlsx_file
from branches.figures import COMPUTED
from branches.models import Bank, Branch, ReportingPeriod
from branches.periods import Period
from branches.tables.export import Sheet, to_xlsx
from branches.wording import figure_names
from infrastructure.messages import Message
from infrastructure.ui.pages import portal_view
from infrastructure.wording import say
from scoring.admin.pages import page
from scoring.engine.facts import gather
from scoring.methods.contract import Facts, Method
from scoring.methods.kpi.indicators import indicators_of
from scoring.methods.registry import METHODS
from scoring.methods.sales.plans import sales_of
from scoring.methods.stability import balances_of
from scoring.models import Methodology
from scoring.portal.period_switch import chosen_period


@dataclass(frozen=True)
class Gaps:
    method: Method[Any]
    expected: int
    rows: list[tuple[str, str, str, Message]]
    """The code, name and region of each that is not ready, and what it lacks."""
    by_figure: dict[str, int]
    """How many lack each figure."""

    @property
    def ready(self) -> int:
        return self.expected - len(self.rows)


def gaps_of(method: Method[Any], period: Period) -> Gaps:
    """By the figures and the methodology in force, whether or not a run has seen them yet."""
    settings = Methodology.objects.current(method.key).configured()
    facts, _uploads = gather(method, settings, period)
    if method.subject == "bank":
        expected = {code: (name, "") for code, name in Bank.objects.filter(withdrawn=False).values_list("code", "name")}
    else:
        working = Branch.objects.working(period).values_list("code", "name", "region__name")
        expected = {code: (name, region or "") for code, name, region in working}
    own = facts.rows[facts.rows["period"] == str(period)].drop(columns="period").set_index(method.rated)
    rows = own.reindex(pd.Index(list(expected), dtype=str, name=method.rated)).reset_index().assign(period=str(period))
    rows = pd.concat([rows, facts.rows[facts.rows["period"] != str(period)]], ignore_index=True)
    missing, reasons = _missing(method, settings, Facts(rows, facts.market), period)
    for code, flags in zip(missing.index, missing.to_numpy(bool), strict=True):
        if flags.any():
            lacking = missing.columns[flags].tolist()
            reasons[code] = Message("Every figure") if flags.all() else Message("%(figures)s", figures=lacking)
    counts = missing.sum()
    return Gaps(
        method,
        len(expected),
        [(code, *details, reasons[code]) for code, details in expected.items() if code in reasons],
        {str(code): int(count) for code, count in counts[counts > 0].items()},
    )


def _missing(
    method: Method[Any], settings: Any, facts: Facts, period: Period
) -> tuple[pd.DataFrame, dict[str, Message]]:
    """Which figures are missing, and what else would leave a branch out. A method that can make do says so itself."""
    if method.key == "sales":
        sales = sales_of(facts.rows, settings, period)
        return sales.missing, dict(sales.reasons)
    if method.key == "stability":
        return balances_of(facts.rows, period).missing, {}
    if method.key == "kpi" and facts.market is not None:
        market = facts.market[facts.market["period"] == str(period)].dropna()
        indicators = indicators_of(facts.rows, facts.market, period, settings, pd.Index(market["region"]))
        return indicators.missing, dict(indicators.reasons)
    own = facts.rows[facts.rows["period"] == str(period)].set_index(method.rated)
    return own[list(method.needs(settings).required)].isna(), {}


@portal_view("branches.view_upload")
def missing_figures(request: HttpRequest) -> Any:
    title, stored = _("Missing figures"), chosen_period(request)
    if stored is None:
        return page(request, "completeness", title=title, trail=[])
    names = figure_names()
    found = [gaps_of(method, stored.period) for method in METHODS.values() if method.subject != "respondent"]
    if "export" in request.GET:
        header = [_("Code"), _("Name"), _("Region"), _("What is missing")]
        sheets = [
            Sheet(say(gaps.method.title), header, [(*row[:3], say(row[3], names)) for row in gaps.rows])
            for gaps in found
        ]
        return xlsx_file(f"missing-{stored.code}", to_xlsx(sheets))

    asked = (gaps for gaps in found if gaps.method.key == request.GET.get("method"))
    shown = next(asked, None) or next((gaps for gaps in found if gaps.rows), found[0])
    rows = Paginator(shown.rows, 50).get_page(request.GET.get("page"))
    query: dict[str, Any] = {"period": stored.code, "method": shown.method.key}
    blank: dict[str, Any] = {"subject": shown.method.subject, "period": stored.code}
    codes = [code for code in shown.by_figure if code in names and code not in COMPUTED]
    return page(
        request,
        "completeness",
        title=title,
        trail=[],
        period=stored,
        periods=ReportingPeriod.objects.all(),
        found=found,
        shown=shown,
        by_figure=[(names.get(code, code), count) for code, count in shown.by_figure.items()],
        rows=rows,
        lines=[(*row[:3], say(row[3], names)) for row in rows],
        earlier=reverse("scoring:completeness", query=query | {"page": rows.number - 1}),
        later=reverse("scoring:completeness", query=query | {"page": rows.number + 1}),
        blank=codes and reverse("admin:branches_upload_template", query=blank | {"figures": codes}),
    )
