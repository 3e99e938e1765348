"""The page of missing figures."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.downloads import xlsx_file
from branches.figures import COMPUTED
from branches.models import ReportingPeriod
from branches.tables.export import Sheet, to_xlsx
from branches.wording import figure_names
from infrastructure.ui.fragments import element
from infrastructure.ui.pages import portal_view
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import say
from scoring.admin.pages import admin_page
from scoring.engine.completeness import Gaps, gaps_of
from scoring.models import methods_in_use
from scoring.portal.context import PageContext
from scoring.portal.period_switch import chosen_period
from scoring.portal.selection import Selection


@portal_view("branches.view_upload")
def missing_figures(request: HttpRequest) -> HttpResponse:
    title, stored = _("Missing figures"), chosen_period(request)
    methods = [method for method in methods_in_use().values() if method.subject != "respondent"]
    if stored is None or not methods:
        return admin_page(request, "completeness", title=title, trail=[])
    names = figure_names()
    selection = Selection(PageContext(request))
    branches = set(selection.subjects().values_list("code", flat=True)) if selection.narrows else None
    found = [gaps_of(method, stored.period, branches) for method in methods]
    header = [_("Code"), _("Name"), _("Region"), _("What is missing")]
    if "export" in request.GET:
        sheets = [
            Sheet(say(gaps.method.title), header, [(*row[:3], say(row[3], names)) for row in gaps.rows])
            for gaps in found
        ]
        return xlsx_file(f"missing-{stored.code}", to_xlsx(sheets))

    asked = (gaps for gaps in found if gaps.method.key == request.GET.get("method"))
    chosen = next(asked, None) or next((gaps for gaps in found if gaps.rows), found[0])
    pager = Pager(request, chosen.rows, "page", 50, period=stored.code, method=chosen.method.key)
    lines = [(*row[:3], say(row[3], names)) for row in pager.items]
    blank: dict[str, Any] = {"subject": chosen.method.subject, "period": stored.code}
    codes = [code for code in chosen.by_figure if code in names and code not in COMPUTED]
    return admin_page(
        request,
        "completeness",
        title=title,
        trail=[],
        period=stored,
        periods=ReportingPeriod.objects.all(),
        selection=selection,
        query={"period": stored.code, "method": chosen.method.key},
        export=selection.context.here(export=1),
        summary=_summary(found, chosen, selection.context),
        chosen=chosen,
        by_figure=[(names.get(code, code), count) for code, count in chosen.by_figure.items()],
        lines=lines,
        missing=Table("missing", title, [*map(Heading, header)], lines, pager=pager, row_header=1),
        blank=codes and reverse("admin:branches_upload_template", query=blank | {"figures": codes}),
    )


def _summary(found: list[Gaps], chosen: Gaps, context: PageContext) -> Table:
    rows = []
    for gaps in found:
        title, link = say(gaps.method.title), context.here(method=gaps.method.key, page="")
        name = element("strong", title, aria_current="true") if gaps is chosen else Cell(title, link=link)
        rows.append([name, gaps.expected, gaps.ready, Cell(len(gaps.rows), tone="strong" if gaps.rows else "")])
    headings = [
        Heading(_("Rating")),
        numeric(pgettext("number of branches", "Expected")),
        numeric(pgettext("number of branches", "Complete")),
        numeric(pgettext("number of branches", "Incomplete")),
    ]
    return Table("summary", _("Ratings"), headings, rows)
