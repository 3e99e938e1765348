"""The pages of a list's import: choosing the file, and its preview."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from branches.downloads import xlsx_file
from branches.lists.plans import LARGEST, Entry, Plan, carry_out, keep_file
from branches.models import ListFile
from branches.tables.export import Sheet, to_xlsx
from infrastructure.messages import BadInput
from infrastructure.ui.fragments import badge
from infrastructure.ui.pages import portal_page, portal_view, signed_in
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cell, Cells, Heading, Table
from infrastructure.wording import say

LISTED = 100


class FileForm(forms.Form):
    file = forms.FileField()

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["file"].label = capfirst(_("file"))


class ListImport:
    """What differs between the lists. ``model`` is that of the admin whose list the pages belong to."""

    kind: ListFile.Kind
    model: str
    permission: str
    namespace = "admin"

    def title(self) -> str:
        raise NotImplementedError

    def parent(self) -> str:
        raise NotImplementedError

    def columns(self) -> list[tuple[str, str]]:
        """The header and the meaning of each."""
        raise NotImplementedError

    def template_rows(self) -> list[Sequence[Any]]:
        return []

    def choices(self, content: bytes, sent: Any) -> forms.Form:
        """What may be chosen on the preview. ``sent`` is None until the analyst has chosen."""
        raise NotImplementedError

    def plan(self, request: HttpRequest, content: bytes, chosen: dict[str, Any]) -> Plan:
        raise NotImplementedError

    def finish(self, request: HttpRequest, plan: Any, chosen: dict[str, Any]) -> None:
        """After the plan is stored."""

    @property
    def name(self) -> str:
        """The names of its routes begin with this."""
        return f"{self.model}_import"

    def home(self) -> tuple[str, str]:
        """The words and address of the page that it starts from and returns to."""
        return self.parent(), reverse(f"admin:{self.model}_changelist")

    def patterns(self, prefix: str) -> list[URLPattern]:
        guard = portal_view(self.permission)
        return [
            path(prefix, guard(self.start), name=self.name),
            path(f"{prefix}<int:pk>/", guard(self.preview), name=f"{self.name}_preview"),
        ]

    def address(self, page: str = "", *arguments: int, query: Any = None) -> str:
        return reverse(f"{self.namespace}:{self.name}{page}", args=arguments, query=query)

    def start(self, request: HttpRequest) -> HttpResponse:
        if "template" in request.GET:
            sheet = Sheet(self.parent(), [header for header, _meaning in self.columns()], self.template_rows())
            return xlsx_file(self.parent(), to_xlsx([sheet]))
        form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
        if form.is_valid():
            file = form.cleaned_data["file"]
            try:
                kept = keep_file(kind=self.kind, name=file.name, content=file.read(LARGEST + 1), by=signed_in(request))
            except BadInput as refusal:
                form.add_error("file", say(refusal.message))
            else:
                return redirect(self.address("_preview", kept.pk))
        context = {"form": form, "columns": self.columns(), "trail": [self.home()]}
        return portal_page(request, "branches/lists/start.html", title=self.title(), **context)

    def preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        kept = ListFile.objects.filter(pk=pk, kind=self.kind, uploaded_by=signed_in(request)).first()
        if kept is None:
            messages.info(request, _("That file has been applied, or has waited for over a day."))
            return redirect(self.home()[1])
        content = bytes(kept.content)
        sent = request.POST if request.method == "POST" else request.GET
        form = self.choices(content, sent if "chosen" in sent else None)
        chosen = {field.name: field.initial for field in form} | (form.cleaned_data if form.is_valid() else {})
        if request.method == "POST" and "apply" not in sent and not form.errors:
            query = {name: sent.getlist(name) for name in ("chosen", *form.fields)}
            return redirect(self.address("_preview", pk, query=query))

        def finish(plan: Plan) -> HttpResponse:
            kept.delete()
            self.finish(request, plan, chosen)
            return redirect(self.home()[1])

        trail = [self.home(), (self.title(), self.address())]
        return plan_page(
            request,
            lambda: self.plan(request, content, chosen),
            finish,
            title=kept.name,
            trail=trail,
            choices=form,
            start=self.address(),
        )


def plan_page(
    request: HttpRequest, make: Callable[[], Plan], finish: Callable[[Any], HttpResponse], **context: Any
) -> HttpResponse:
    """Show a plan; or, on a POST of the one that was shown, store it."""
    applying = "apply" in request.POST and not context.get("choices", forms.Form()).errors
    plan, stored = (
        carry_out(make=make, digest=request.POST.get("digest", ""), by=signed_in(request))
        if applying
        else (make(), False)
    )
    changed = plan.changed
    new = sum(entry.before is None for entry in changed)
    if stored:
        messages.success(
            request, _("Added: %(new)s. Changed: %(changed)s.") % {"new": new, "changed": len(changed) - new}
        )
        return finish(plan)
    counts = [(_("To be added"), new), (_("To be changed"), len(changed) - new)]
    return portal_page(
        request,
        "branches/lists/preview.html",
        plan=plan,
        outdated=applying and plan.ok,
        counts=[*counts, (_("Same as stored"), len(plan.entries) - len(changed))],
        problems=_problems(request, plan),
        entries=_entries(request, plan),
        columns=_columns(plan),
        skipped=[row for row in plan.found.skipped if row.kind != "blank"][:LISTED],
        **context,
    )


def _problems(request: HttpRequest, plan: Plan) -> Table:
    pager = Pager(request, [*plan.found.errors, *plan.found.warnings], "problems", LISTED)
    tones = {"error": badge("bad", _("Error")), "warning": badge("warning", _("Warning"))}
    rows = [[tones[problem.severity], capfirst(say(problem.located))] for problem in pager.items]
    headings = [Heading(""), Heading("")]
    return Table("problems", _("Problems"), headings, rows, pager=pager, row_header=None, css_class="wide-last")


def _entries(request: HttpRequest, plan: Plan) -> Table:
    """Changes come before additions, since they are the ones that may surprise."""
    pager = Pager(request, sorted(plan.changed, key=lambda entry: entry.before is None), "page", LISTED)

    def row(entry: Entry) -> Cells:
        cells: list[Any] = [
            badge("good", _("To be added")) if entry.before is None else badge("warning", _("To be changed"))
        ]
        for key in plan.titles:
            words = say(entry.after.get(key))
            if entry.before is not None and key in entry.changes:
                cells.append(
                    Cell(
                        words or "—",
                        tone="strong",
                        aside=_("was: %(value)s") % {"value": say(entry.before.get(key)) or "—"},
                    )
                )
            else:
                cells.append(words)
        return cells

    headings = [Heading(""), *(Heading(say(title)) for title in plan.titles.values())]
    return Table("entries", _("What will change"), headings, [*map(row, pager.items)], pager=pager, row_header=1)


def _columns(plan: Plan) -> Table:
    rows = [
        [sheet, column.letter, column.header, say(plan.meaning(column.key)) or _("Not read")]
        for sheet, columns in plan.found.columns.items()
        for column in columns
    ]
    headings = [*map(Heading, (_("Sheet"), _("Column"), _("Header in the file"), _("Read as")))]
    return Table("columns", _("Columns"), headings, rows, row_header=None)
