"""For analysts alone: results by service and by the profile's groups, and one answer's own levels."""

from typing import Any

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from branches.tables.names import fold
from infrastructure.ui.blocks import Section, span
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.engine.facts import periods_within
from scoring.methods.contract import Facts, Row
from scoring.methods.quality import METHOD
from scoring.models import Methodology
from scoring.portal.context import PageContext
from surveys.campaigns import profiles
from surveys.campaigns.answers import answers, counted
from surveys.models import Audience, Response


@portal_view("surveys.view_response")
def groups_page(request: HttpRequest) -> HttpResponse:
    context, questions = PageContext(request), {"service": _("Banking service"), **profiles.QUESTIONS}
    chosen = request.GET["by"] if request.GET.get("by") in questions else "service"
    table = _groups(context, chosen, str(questions[chosen]))
    links = [(str(words), context.here(by=key)) for key, words in questions.items() if key != chosen]
    return context.respond(
        "method",
        _("Results by group"),
        [Section(_("Group by"), [table] if table.rows else [], links)],
        [],
        how_to_read=_(
            "All of the period’s answers that count now, across the network. A small group’s results are mostly "
            "chance: mind the intervals. Managers never see this page."
        ),
    )


def _groups(context: PageContext, question: str, title: str) -> Table:
    """The method rates each group as if it were a branch."""
    period = context.subjects.period
    rows, questionnaires = answers([period])
    stored = counted().filter(campaign__period__in=periods_within(period)).order_by("pk")
    spellings: dict[str, str] = {}
    group_of = {
        str(pk): spellings.setdefault(fold(text), text)
        for pk, service, profile in stored.values_list("pk", "campaign__service", "profile")
        for text in [service if question == "service" else profile.get(question, "")]
    }
    rows = rows[rows["respondent"].isin(group_of)].drop(columns="service", errors="ignore")
    found: list[Row] = []
    if len(rows):
        facts = Facts(rows.assign(branch=rows["respondent"].map(group_of)), questionnaires=questionnaires)
        settings = METHOD.restore(Methodology.objects.in_force(METHOD.key, period).settings)
        found = METHOD.rate(facts, settings, [period]).results
    words = profiles.CHOICES.get(question, {})
    order = {key: place for place, key in enumerate(words)}
    found.sort(key=lambda row: (row["audience"], not row["branch"], order.get(row["branch"], 0), row["branch"] or ""))
    cells: list[Cells] = [
        [
            str(words.get(row["branch"], row["branch"]) or _("Not given")),
            str(Audience(row["audience"]).label),
            *(row["met_respondents"], _with_interval(row, "met")),
            *(row["respondents"], row["expected"], row["perceived"], _with_interval(row, "gap")),
        ]
        for row in found
    ]
    headings = [Heading(title), Heading(_("Audience")), numeric(_("Answers"), 0), numeric(_("Expectations met"), 3)]
    headings += [numeric(_("Answers with chains"), 0), *_level_headings()]
    return Table("groups", title, headings, cells)


def _with_interval(row: Row, key: str) -> Cell:
    return Cell(row[key], aside=span(row[f"{key}_low"], row[f"{key}_high"], 3))


def _level_headings() -> list[Heading]:
    return [numeric(title, 3) for title in (_("Expected"), _("Perceived"), _("Gap"))]


def own_levels(response: Response, **kwargs: Any) -> str:
    """Receives `answer_shown`."""
    questionnaire = response.campaign.questionnaire
    if questionnaire.for_weights:
        return ""
    given = {name: getattr(response, name) for name in ("expected", "perceived", "fell_short")}
    facts = Facts(pd.DataFrame([given | {"questionnaire": "own"}]), questionnaires={"own": questionnaire.outline()})
    (row,) = METHOD.rate(facts, METHOD.configure({}), [None]).results
    shares, levels = row.get("criteria_shortfalls", {}), ("expected", "perceived", "gap")
    cells: list[Cells] = [[_("Overall"), row["met"], *(row[key] for key in levels)]]
    for criterion in questionnaire.criteria.all():
        key = criterion.outline()["key"]
        cells.append(
            [str(criterion), 1 - shares[key] if shares else None, *(row["criteria"][key][each] for each in levels)]
        )
    return str(
        Table("levels", "", [Heading(_("Criterion")), numeric(_("Expectations met"), 3), *_level_headings()], cells)
    )
