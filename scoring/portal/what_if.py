"""The what-if form of a branch or a bank."""

import re
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.tables.numerals import is_missing
from infrastructure.messages import BadInput, Message
from infrastructure.ui.blocks import Section, amount, change_cell
from infrastructure.ui.numbers import typeable, typed
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import number
from scoring.engine.what_if import what_if_in
from scoring.methods.registry import METHODS
from scoring.portal.context import PageContext
from scoring.portal.listing import label, score_column
from scoring.portal.presentation import presentation

RELATIVE = re.compile(r"([-+−]).*%")  # "+10%", "−2,5 %"


@dataclass
class FigureInput:
    code: str
    title: str
    current: float | None
    text: str
    error: str = ""

    @property
    def placeholder(self) -> str:
        return typeable(amount(self.current))

    def new_value(self, current: float | None) -> float:
        """The number typed, or ``current`` changed by the likes of +10%."""
        relative = RELATIVE.fullmatch(self.text)
        digits = self.text[1:-1] if relative else self.text
        if "%" in digits or is_missing(digits.strip()):
            raise BadInput(Message("Write a number, or a change such as +10% or −5%."))
        value = typed(digits)
        if not relative:
            return value
        if current is None:
            raise BadInput(Message("There is no figure to change by a percentage. Write a number."))
        return current + abs(current) * value / (100 if relative[1] == "+" else -100)


@portal_view("scoring.view_result")
def what_if_page(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    """A page of its own, or for the scorecard only its form: reading the runs' input would hold the scorecard up."""
    context = PageContext(request)
    subject = context.subject_or_404(kind, pk)
    used = context.figures_used(subject)
    fields: dict[str, FigureInput] = {}
    for key, figures in used.items():
        required = context.runs[key].needs.required
        for code, value in figures.items():
            if code not in fields and (value is not None or code in required):
                text = request.GET.get(f"new_{code}", "").strip()[:50]
                fields[code] = FigureInput(code, context.figure(code), value, text)

    new_figures: dict[str, dict[str, float]] = {}
    for field in filter(lambda field: field.text, fields.values()):
        try:
            for key in (key for key in used if field.code in used[key]):
                new_figures.setdefault(key, {})[field.code] = field.new_value(used[key][field.code])
        except BadInput as error:
            field.error = context.say(error.message)
    sections = []
    if new_figures and not any(field.error for field in fields.values()):
        headings = [Heading(_("Rating")), *map(numeric, (_("Now"), _("Would be"), pgettext("a difference", "Change")))]
        headings += [numeric(_("Rank now"), 0), numeric(_("Rank would be"), 0), Heading(_("Notes"))]
        rows = [_outcome(context, key, subject.code, new_figures[key]) for key in used if key in new_figures]
        sections = [Section("", [Table("outcome", _("With these figures"), headings, rows)])]
    return context.respond(
        "what_if_form" if "HX-Request" in request.headers else "what_if",
        _("What if: %(name)s") % {"name": subject.name},
        sections,
        used,
        fields=fields.values(),
        address=request.path,
        card=context.card_link(subject),
    )


def _outcome(context: PageContext, key: str, code: str, figures: dict[str, float]) -> Cells:
    method, column = METHODS[key], score_column(context, key)
    title, verdict = Cell(context.say(method.title), aside=context.say(column.title)), presentation(key).verdict
    try:
        found = what_if_in(context, key, code, figures)
    except BadInput as error:
        return [title, *[None] * 5, context.say(error.message)]
    rows = [found.before or {}, found.after or {}]
    before, after = (row.get(method.score) for row in rows)
    scores = [
        Cell(
            row.get(method.score),
            number(row.get(method.score), column.digits),
            label(context, key, verdict, row.get(verdict)),
        )
        for row in rows
    ]
    change = None if before is None or after is None else after - before
    moved = change_cell(change, column.digits or 0, lower_is_better=method.lower_is_better)
    return [title, *scores, moved, *(row.get("rank") for row in rows), context.say(found.reason)]
