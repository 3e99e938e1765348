"""The values of a formula for a few branches or banks, shown under its field while it is typed."""

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from branches.formulas.syntax import is_code
from branches.models import Figure
from branches.models.network import MODELS
from branches.wording import figure_names, period_name
from infrastructure.messages import BadInput
from infrastructure.ui.blocks import amount
from infrastructure.ui.fragments import element, spaced
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number, say
from scoring.engine.formula_preview import Preview, preview

MOST_TERMS = 5


@portal_view("scoring.view_run")
def preview_formula(request: HttpRequest) -> HttpResponse:
    text, key = request.GET.get("formula", "").strip(), request.GET.get("figure", "")
    stored = Figure.objects.filter(pk=key[:18]).first() if key.isdecimal() else None
    subject = request.GET.get("subject") or (stored.subject if stored else "")
    code = stored.code if stored else request.GET.get("code", "").strip()
    if not text or subject not in ("branch", "bank"):
        return HttpResponse()
    try:
        found = preview(text, "bank" if subject == "bank" else "branch", code if is_code(code) else "")
    except BadInput as refusal:
        return HttpResponse(element("p", say(refusal.message), class_="error-text"))
    if found is None or found.values.empty:
        return HttpResponse(element("p", _("The formula is sound. Upload figures to see its values."), class_="note"))
    summary = _("%(period)s: it has a value for %(count)s out of %(all)s.") % {
        "period": period_name(found.period),
        "count": number(int(found.values.count())),
        "all": number(len(found.values)),
    }
    return HttpResponse(spaced(SafeString(str(_table(found, subject))), element("p", summary, class_="note")))


def _table(found: Preview, subject: str) -> Table:
    """The lowest, the middle and the highest value, and one that is missing: a mistake shows at the ends."""
    known = found.values.dropna().sort_values(kind="stable").index
    ends = [known[0], known[len(known) // 2], known[-1]] if len(known) else []
    codes = list(dict.fromkeys([*ends, *found.values.index[found.values.isna()][: 1 if ends else 3]]))
    names, figures = dict(MODELS[subject].objects.filter(code__in=codes).values_list("code", "name")), figure_names()
    terms = dict(list(found.terms.items())[:MOST_TERMS])

    def cell(value: float, tone: str = "") -> Cell:
        return Cell(amount(None if pd.isna(value) else value), tone=tone)

    def why(code: str) -> str:
        if any(pd.isna(values[code]) for values in found.terms.values()):
            return _("A figure is missing")
        return _("Division by zero") if pd.isna(found.values[code]) else ""

    headings = [Heading(_("Bank") if subject == "bank" else _("Branch"))]
    for code, back in terms:
        name = figures.get(code, code)
        headings.append(numeric(f"{name}, {period_name(found.period.shifted(-back))}" if back else name))
    rows = [
        [
            names.get(code, code),
            *(cell(values[code]) for values in terms.values()),
            Cell(why(code), tone="quiet") if why(code) else cell(found.values[code], "strong"),
        ]
        for code in codes
    ]
    return Table("preview", _("Preview"), [*headings, numeric(_("Value"))], rows)
