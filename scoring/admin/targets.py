"""Setting targets: from the advice, for one branch by hand, and from a file."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from branches.admin.lists import ListImport
from branches.lists.plans import Plan
from branches.models import Branch, Figure, ListFile
from branches.periods import Period
from branches.wording import period_name
from infrastructure.messages import BadInput
from infrastructure.ui.fragments import element, number_input, options
from infrastructure.ui.numbers import NumberField, typeable, typed, written
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import number, say
from scoring.admin.pages import Crumb, admin_page
from scoring.engine.targets.importing import plan_targets
from scoring.engine.targets.setting import LARGEST_CHANGE, SHARE, TargetRules, Wanted, from_advice, set_targets
from scoring.engine.targets.wording import limit, limit_of, quantity
from scoring.models import Publication
from scoring.portal.context import PageContext
from scoring.portal.selection import Selection
from scoring.portal.targets import SETS

PERCENT = forms.TextInput({"inputmode": "decimal"})


def _home() -> Crumb:
    return _("Targets"), reverse("scoring:targets")


def _stamp(*shown: object) -> str:
    """It changes with whatever a page has shown, so that nothing else is stored."""
    return hashlib.sha256(repr(shown).encode()).hexdigest()


def _saved(request: HttpRequest, period: Period, targets: list[Wanted], stamp: str) -> bool:
    if request.POST.get("stamp") != stamp:
        messages.warning(request, _("Nothing was stored: the choices or the targets have changed. Look at them again."))
        return False
    with refusal_shown(request):
        count = set_targets(
            period=period, targets=targets, by=signed_in(request), reason=request.POST.get("reason", "")
        )
        messages.success(request, _("Targets set or changed: %(count)s.") % {"count": number(count)})
        return True
    return False


class AdviceForm(forms.Form):
    share = NumberField(
        label=gettext_lazy("Share of the way to the best, %"), min_value=1, max_value=100, widget=PERCENT
    )
    largest = NumberField(
        label=gettext_lazy("Largest change of a figure, %"), min_value=1, max_value=100, widget=PERCENT
    )
    replace = forms.BooleanField(label=gettext_lazy("Replace the targets that are already set"), required=False)


@portal_view(SETS)
def advise(request: HttpRequest) -> HttpResponse:
    """For the period after the one shown, and the branches that pass the filters."""
    context = PageContext(request)
    selection, period = Selection(context), context.subjects.period.shifted(1)
    usual = {"share": str(round(100 * SHARE)), "largest": str(round(100 * LARGEST_CHANGE))}
    form, rules = AdviceForm(usual | request.GET.dict()), TargetRules(period)
    targets, refusal = list[Wanted](), ""
    if form.is_valid():
        chosen, branches = form.cleaned_data, set(selection.subjects().values_list("key", flat=True))
        try:
            advised = from_advice(rules, share=chosen["share"] / 100, largest=chosen["largest"] / 100)
        except BadInput as error:
            advised, refusal = [], say(error.message)
        targets = [
            each
            for each in sorted(filter(rules.changes, advised), key=lambda each: each.branch)
            if each.branch in branches and (chosen["replace"] or (each.branch, each.figure) not in rules.stored)
        ]
    stamp = _stamp(period, targets, rules.stored)
    if request.method == "POST" and _saved(request, period, targets, stamp):
        return redirect(context.link("scoring:targets") + "#next_targets")
    return admin_page(
        request,
        "advise_targets",
        title=_("Targets for %(period)s") % {"period": period_name(period)},
        trail=[_home()],
        form=form,
        selection=selection,
        code=context.code,
        based_on=period_name(period.previous),
        refusal=refusal,
        table=_proposed(context, rules, targets),
        count=len(targets),
        branch_count=len({each.branch for each in targets}),
        stamp=stamp,
        is_published=rules.is_published,
    )


def _proposed(context: PageContext, rules: TargetRules, targets: list[Wanted]) -> Table:
    pager = Pager(context.request, targets, "page", 50)
    subjects, rows = context.subjects.in_bulk("branch", (each.branch for each in pager.items)), list[Cells]()
    for each in pager.items:
        figure, old = rules.figures[each.figure], rules.stored.get((each.branch, each.figure))
        rows.append(
            [
                Cell(subjects[each.branch].name, aside=subjects[each.branch].region),
                str(figure),
                quantity(rules.baseline(each.branch, each.figure), figure.unit),
                limit(each.value, each.at_most, figure.unit),
                limit_of(old) if old else "",
            ]
        )
    numbers = map(numeric, (period_name(rules.period.previous), _("Target"), _("Replaces")))
    nothing = _("The advice gives these branches no target that they do not have already.")
    headings = [Heading(_("Branch")), Heading(_("Figure")), *numbers]
    return Table("proposed", _("Targets"), headings, rows, pager=pager, if_empty=nothing)


@dataclass
class _Line:
    """One figure on the form of a branch's targets."""

    figure: Figure
    text: str
    at_most: bool
    error: str = ""

    @classmethod
    def of(cls, figure: Figure, value: float | None, at_most: bool) -> "_Line":
        if value is None:
            return cls(figure, "", at_most)
        value = _shifted(value, 2 * (figure.unit == "percent"))
        return cls(figure, typeable(number(value, 0)) if value > 0 and value.is_integer() else written(value), at_most)

    def value(self) -> float | None:
        return _shifted(typed(self.text), -2 * (self.figure.unit == "percent")) if self.text.strip() else None


def _shifted(value: float, places: int) -> float:
    """Exactly: 0.07 is 7%, not 7.000000000000001%."""
    return float(Decimal(repr(value)).scaleb(places))


@portal_view(SETS)
def edit(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    try:
        period, branch = Period.parse(code), get_object_or_404(Branch, pk=pk)
    except BadInput:
        raise Http404 from None
    rules, advised = TargetRules(period, [pk]), dict[str, Wanted]()
    stored = {figure: target for (_branch, figure), target in rules.stored.items()}
    if "advice" in request.GET:
        with refusal_shown(request):
            advised = {each.figure: each for each in from_advice(rules)}
            if not advised and request.method == "GET":
                messages.info(request, _("The advice gives this branch no target."))
    lines = []
    for figure in sorted(Figure.objects.filter(code__in=[*rules.figures, *stored]), key=str):
        given = advised.get(figure.code) or stored.get(figure.code)
        lines.append(_Line.of(figure, given and given.value, given.at_most if given else rules.at_most(figure.code)))
    lines.sort(key=lambda line: not line.text)
    stamp, back = _stamp(stored), reverse("scoring:branch-targets", args=[pk])
    if request.method == "POST":
        targets = _read(request, rules, pk, lines, advised)
        if not any(line.error for line in lines) and _saved(request, period, targets, stamp):
            return redirect(back)
    return admin_page(
        request,
        "edit_targets",
        title=period_name(period),
        trail=[_home(), (branch.name, back)],
        table=_form_table(rules, pk, lines),
        stamp=stamp,
        is_published=rules.is_published,
        faulty=any(line.error for line in lines),
    )


def _read(
    request: HttpRequest, rules: TargetRules, branch: int, lines: list[_Line], advised: dict[str, Wanted]
) -> list[Wanted]:
    """The lines take what was typed, and any fault in it."""
    targets = []
    for line in lines:
        code = line.figure.code
        line.text = request.POST.get(f"value_{code}", line.text)
        line.at_most = request.POST.get(f"limit_{code}", "most" * line.at_most) == "most"
        try:
            wanted = Wanted(branch, code, line.value(), line.at_most)
            if rules.changes(wanted):
                rules.check(wanted)
            advice = advised.get(code)
            targets.append(
                advice if advice and (advice.value, advice.at_most) == (wanted.value, line.at_most) else wanted
            )
        except BadInput as refusal:
            line.error = say(refusal.message)
    return targets


def _form_table(rules: TargetRules, branch: int, lines: list[_Line]) -> Table:
    limits, rows = [("least", _("at least")), ("most", _("at most"))], []
    for line in lines:
        figure = line.figure
        name = f"{figure}, %" if figure.unit == "percent" else str(figure)
        choices, label = options(limits, "most" if line.at_most else "least"), f"{name}: {_('Limit')}"
        rows.append(
            [
                name,
                quantity(rules.baseline(branch, figure.code), figure.unit),
                element("select", choices, name=f"limit_{figure.code}", aria_label=label),
                number_input(line.text, name, line.error, name=f"value_{figure.code}"),
            ]
        )
    last = numeric(period_name(rules.period.previous))
    headings = [Heading(_("Figure")), last, Heading(_("Limit")), Heading(_("Target"))]
    return Table("targets", _("Targets"), headings, rows, css_class="amounts")


def _coming_periods() -> list[Period]:
    """The quarter after the last published one comes first."""
    last = Publication.objects.filter(period__code__contains="Q").order_by("-period__ends_on").first()
    first = last.period.period.shifted(1) if last else Period.containing(timezone.localdate())
    quarters = [first.shifted(step) for step in (0, 1, 2, 3, -1)]
    return list(dict.fromkeys([*quarters, *(longer for each in quarters for longer in each.enclosing)]))


class ImportChoices(forms.Form):
    target_period = forms.ChoiceField(label=gettext_lazy("Period of the rows that name none"))
    reason = forms.CharField(
        label=gettext_lazy("Why the targets change"),
        help_text=gettext_lazy("Needed only for a period that is already published. Managers read it."),
        required=False,
        max_length=500,
    )

    def __init__(self, sent: Any) -> None:
        super().__init__(sent)
        period: Any = self.fields["target_period"]
        period.choices = [(str(each), period_name(each)) for each in _coming_periods()]
        period.initial = period.choices[0][0]


class TargetsImport(ListImport):
    kind, model, permission, namespace = ListFile.Kind.TARGETS, "targets", SETS, "scoring"

    def title(self) -> str:
        return _("Import targets")

    def parent(self) -> str:
        return _("Targets")

    def home(self) -> tuple[str, str]:
        return self.parent(), reverse("scoring:targets")

    def columns(self) -> list[tuple[str, str]]:
        return [
            (_("Code"), _("The branch’s code.")),
            (_("Branch"), _("Its name, which is enough without a code.")),
            (_("Figure"), _("Its name or code. Or leave out this column and the next, and give each figure a column.")),
            (_("Target"), _("In whole units, not thousands.")),
            (_("Limit"), _("“At most” or “at least”. Without it, resources and costs are at most, the rest at least.")),
            (_("Period"), _("Without it, you choose the period on the next page.")),
        ]

    def template_rows(self) -> list[Sequence[Any]]:
        period = _coming_periods()[0]
        branches = Branch.objects.working(period).order_by("code").values_list("code", "name")
        return [[code, name, "", "", "", str(period)] for code, name in branches]

    def choices(self, content: bytes, sent: Any) -> forms.Form:
        return ImportChoices(sent)

    def plan(self, request: HttpRequest, content: bytes, chosen: dict[str, Any]) -> Plan:
        return plan_targets(content, period=Period.parse(chosen["target_period"]), reason=chosen["reason"] or "")
