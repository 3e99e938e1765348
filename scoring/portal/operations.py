"""The overview's lower part: what is missing, who has answered, and what is being calculated."""

from django.db.models import Count, Q
from django.db.models.functions import Coalesce
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from infrastructure import jobs
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.methods.registry import METHODS
from scoring.models import Result, Run
from scoring.portal.context import PageContext
from surveys.models import Campaign, Invitation, Questionnaire, Response

LISTED = 8


def links(context: PageContext) -> list[tuple[str, str]]:
    completeness = context.link_if("branches.view_upload", "scoring:completeness")
    return [
        (_("Which figures are missing"), completeness and f"{completeness}?period={context.code}"),
        (_("Review and publish"), context.link("scoring:review") if context.reads_drafts else ""),
        (_("All runs"), context.link_if("scoring.view_run", "admin:scoring_run_changelist")),
    ]


def tables(context: PageContext) -> list[Table]:
    running = [_running(context)] if context.reads_drafts else []
    asks = any(method.subject == "respondent" for method in context.methods.values())
    responses = [_responses(context)] if asks else []
    return [table for table in (_left_out(context), *responses, *running) if table.rows]


def _left_out(context: PageContext) -> Table:
    results = context.results_of(list(context.runs.values()), Result.LEFT_OUT)
    counts = dict(results.values_list("run").annotate(Count("pk")))
    rows = [
        [Cell(context.say(METHODS[key].title), link=f"{context.link('scoring:method', key)}#left_out"), counts[run.pk]]
        for key, run in context.runs.items()
        if run.pk in counts
    ]
    note = _("Left out of a rating for lack of figures, or for another reason that its page gives.")
    return Table(
        "missing", _("Missing data"), [Heading(_("Rating")), numeric(_("Left out"), 0)], rows, note, width="half"
    )


def _responses(context: PageContext) -> Table:
    """Counts only, and for a manager only those about their own branches."""
    campaigns = Campaign.objects.filter(period__in=[context.code, *map(str, context.quarters)])
    campaigns = campaigns.filter(questionnaire__purpose=Questionnaire.Purpose.QUALITY)
    invitations = Invitation.objects.filter(campaign__in=campaigns, link=None)
    responses = Response.objects.filter(campaign__in=campaigns)
    if not context.whole_network:
        about, visible = Coalesce("branch", "campaign__branch"), context.visible("branch").values("key")
        invitations = invitations.alias(about=about).filter(about__in=visible)
        responses = responses.alias(about=about).filter(about__in=visible)
    answered = Count("pk", filter=Q(response__isnull=False))
    counted = invitations.order_by().values_list("campaign").annotate(Count("pk"), answered=answered)
    invited = {campaign: (sent, returned) for campaign, sent, returned in counted}
    answers = dict(responses.order_by().values_list("campaign").annotate(Count("pk")))
    rows = []
    for campaign in campaigns if context.whole_network else campaigns.filter(pk__in={*invited, *answers}):
        sent, returned = invited.get(campaign.pk, (None, 0))
        link = context.link_if("surveys.view_campaign", "admin:surveys_campaign_change", campaign.pk)
        name = Cell(campaign.name, aside=campaign.get_audience_display(), link=link)
        rows.append([name, answers.get(campaign.pk, 0), sent, 100 * returned / sent if sent else None])
    headings = [Heading(_("Campaign")), numeric(_("Answers"), 0), numeric(_("Invited"), 0)]
    headings.append(numeric(_("Response rate, %"), 0))
    return Table("responses", _("Response rates"), headings, rows[:LISTED], width="half", all_rows=lambda: rows)


def _running(context: PageContext) -> Table:
    active = list(Run.objects.filter(status__in=Run.ACTIVE).select_related("period").order_by("-status", "pk"))
    rows: list[Cells] = [
        [Cell(str(run), link=context.run_link(run)), run.get_status_display(), 100 * run.progress]
        for run in active[:LISTED]
    ]
    if len(active) > LISTED:
        rows.append([_("Further runs: %(count)s") % {"count": len(active) - LISTED}, "", ""])
    for kind in jobs.kinds():
        options = kind._meta
        if kind is not Run and context.user.has_perm(f"{options.app_label}.view_{options.model_name}"):
            count = kind._default_manager.filter(status__in=kind.ACTIVE).count()
            rows += [[f"{capfirst(options.verbose_name_plural)}: {count}", "", ""]] if count else []
    headings = [Heading(_("Job")), Heading(_("Status")), numeric(_("Done, %"), 0)]
    return Table("jobs", _("Running jobs"), headings, rows, width="half")
