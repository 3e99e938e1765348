"""The page of missing figures."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from branches.downloads import xlsx_file
from branches.figures import COMPUTED
from branches.models import ReportingPeriod
from branches.tables.export import Sheet, to_xlsx
from branches.wording import figure_names
from infrastructure.ui.pages import portal_view
from infrastructure.wording import say
from scoring.admin.pages import page
from scoring.engine.completeness import gaps_of
from scoring.methods.registry import METHODS
from scoring.portal.period_switch import chosen_period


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
