"""A request for a page of ratings, and the page or file that answers it."""

from collections.abc import Collection, Sequence
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from branches.downloads import csv_file
from branches.periods import Period
from infrastructure.ui.blocks import Section, tables_in
from infrastructure.ui.pages import portal_page, signed_in
from infrastructure.ui.tables import Table
from scoring.engine.growth import note_reading
from scoring.engine.rosters import Subject, Subjects
from scoring.engine.what_if import figures_used
from scoring.methods.registry import METHODS
from scoring.models import Publication
from scoring.portal.notices import notices
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.period_switch import chosen_period, offered_periods


class PageContext(PeriodRatings):
    """The ratings of the period that a request has chosen, and the page or file that answers it."""

    def __init__(self, request: HttpRequest) -> None:
        period, asked = chosen_period(request), request.GET.get("publication", "")
        publications = Publication.objects.filter(period=period)
        as_of = get_object_or_404(publications, pk=asked[:18]).pk if asked.isdecimal() else None
        super().__init__(signed_in(request), period, as_of)
        self.request = request
        if self.reads_drafts:
            note_reading([self.runs[key] for key in self.drafts])

    def subject_or_404(self, kind: str, pk: int) -> Subject:
        """One that the user saw in this period, or may see today."""
        for subjects in (
            self.subjects,
            Subjects(self.subjects.period),
            Subjects(Period.containing(timezone.localdate())),
        ):
            if found := subjects.fetch(kind, subjects.visible(kind, self.user).filter(key=pk)):
                return found[0]
        raise Http404

    def figures_used(self, subject: Subject) -> dict[str, dict[str, float | None]]:
        """By method, what its run read of the subject. Nothing, if the user did not see the subject in this period."""
        if not self.visible(subject.kind).filter(key=subject.pk).exists():
            return {}
        return {
            key: figures_used(run, subject.code) for key, run in self.runs.items() if METHODS[key].rated == subject.kind
        }

    def here(self, **changes: Any) -> str:
        """This page's address with some parameters changed. It names the period, which another tab may switch."""
        query = self.request.GET.copy()
        for name, value in (self.query | changes).items():
            query.setlist(name, [str(value)] if value else [])
        return f"?{query.urlencode()}"

    def respond(
        self,
        template: str,
        title: str,
        sections: Sequence[Section],
        methods: Collection[str],
        exports: Sequence[Table] = (),
        **extra: Any,
    ) -> HttpResponse:
        """The page; or one of its tables, as a file for ``?export=KEY`` and as bare HTML for ``?table=KEY``.

        ``exports`` are tables that the template places by itself.
        """
        query = self.request.GET
        if key := query.get("export") or query.get("table"):
            table = tables_in([*sections, Section("", exports)]).get(key)
            if table is None:
                raise Http404
            if "export" not in query:
                return HttpResponse(str(table))
            mark = [_("Draft")] if set(methods) & set(self.drafts) else []
            header = [heading.title for heading in table.headings]
            return csv_file(" - ".join(dict.fromkeys([title, table.title, self.code, *mark])), header, table.values())
        kept = [(name, value) for name in query for value in query.getlist(name)]
        return portal_page(
            self.request,
            f"scoring/portal/{template}.html",
            title=title,
            period=self.period,
            periods=offered_periods(self.user, self.period),
            query=self.query,
            kept=[(name, value) for name, value in kept if name not in self.query and not name.endswith("page")],
            here=self.here(),
            notices=notices(self, methods),
            sections=[section for section in sections if section.blocks],
            **extra,
        )
