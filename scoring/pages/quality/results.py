"""Service quality: of the whole network, the bank or one branch, with experts beside clients."""

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Chart, Prose, Section, signed, span
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.quality import METHOD, QualitySettings
from scoring.methods.quality.rows import Agreement, QualityRow
from scoring.methods.rows import under
from scoring.pages.quality.panels import Panel, criteria_chart, indicators_chart, membership_chart, panels
from scoring.pages.quality.shortfalls import met_summary, priorities, priorities_chart, released_comments, why_met
from scoring.portal import charts
from scoring.portal.listing import label, notes_cell
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import Explanation, MethodPage, joined
from scoring.portal.selection import Filter

SIGNIFICANT = 0.05
MODERATE, STRONG = 0.3, 0.7
"""Kendall's W from which agreement is called so."""

Page = MethodPage[QualitySettings, QualityRow]


def how_to_read() -> str:
    return _(
        "“Expectations met” is the share of the indicators that did not fall short: 1 is best. Its rank allows for "
        "the number of answers. The gap comes from the chains, and tells which criteria lag, not which branch is "
        "better."
    )


def caveats(ratings: PeriodRatings) -> list[str]:
    return [] if ratings.runs["quality"].headline else [_("The gap does not show which branches serve better.")]


def _only_chains() -> str:
    return _(
        "Nobody was asked what fell short, so there are only chains. A chain orders the indicators and cannot say that "
        "any is bad: its level follows its length and its signs. So a rank by gap does not show which branch serves "
        "better. Do not reward or blame a branch for it."
    )


def sections(page: Page) -> list[Section]:
    context, has_met = page.context, bool(page.context.runs["quality"].headline)
    links = [(_("Results by group"), context.link_if("surveys.view_response", "scoring:quality-groups"))]
    branches = Section(_("Branches"), [page.table, *_both_audiences(page, "met" if has_met else "gap")], links)
    warning: list[Block] = (
        [] if has_met else [Prose([(_("What this ranking does not show"), [_only_chains()])], "wide")]
    )
    title, rows = _subject(page)
    found = panels(context, rows)
    told = [panel for panel in found if panel.row.get("met") is not None]
    chained = [panel for panel in found if panel.row["gap"] is not None]
    gaps: list[Block] = [_summary(context, found), *map(criteria_chart, chained)] if found else []
    details = [*map(membership_chart, chained), *(indicators_chart(each) for each in chained if each.row["indicators"])]
    first: list[Block] = [met_summary(told), *map(priorities_chart, told)] if told else gaps
    return [
        Section("", warning if context.has_results("quality") else []),
        Section(title, first),
        branches,
        Section(_("%(subject)s: in detail") % {"subject": title}, [*(gaps if told else []), *details]),
        Section("", [table for table in [page.listed("services")] if table.rows]),
    ]


def _subject(page: Page) -> tuple[str, list[QualityRow]]:
    """Whose answers the pictures show: those that the address names, else the widest that the reader may see."""
    context, selection = page.context, page.selection
    results, asked = context.results("quality"), context.request.GET.get("of", "")
    options = {}
    if context.whole_network and not selection.narrows:
        options["network"] = _("All answers")
        if results.filter(branch=None).exists():
            options["bank"] = _("The bank as a whole")
    options |= {str(branch.pk): branch.name for branch in page.subjects}
    if asked.isdecimal() and len(asked) < 10:
        options |= {str(key): name for key, name in selection.subjects().filter(key=asked).values_list("key", "name")}
    if not options:
        return "", []
    chosen = asked if asked in options else next(iter(options))
    if len(options) > 1:
        offered = [(key, _("Pictures: %(subject)s") % {"subject": name}) for key, name in options.items()]
        selection.filters.append(Filter("of", _("Whose answers the pictures show"), offered, chosen, False))
    if chosen == "network":
        results = context.results("quality", "network")
    else:
        results = results.filter(branch=None if chosen == "bank" else int(chosen))
    if selection.audience:
        results = results.filter(audience=selection.audience)
    return options[chosen], context.rows_as(QualityRow, results.order_by("audience"))


def _agreement(found: Agreement | None) -> Cell:
    if not found:
        return Cell(None)
    verdict = _("strong") if found["w"] >= STRONG else _("moderate") if found["w"] >= MODERATE else _("weak")
    if found["p_value"] >= SIGNIFICANT:
        verdict = _("may be chance")
    chance = f"p < {number(0.001)}" if found["p_value"] < 0.001 else f"p = {number(found['p_value'], 3)}"
    return Cell(found["w"], aside=f"{verdict}, {chance}")


def _summary(ratings: PeriodRatings, found: list[Panel]) -> Table:
    headings = [
        Heading(_("Audience")),
        numeric(_("Respondents"), 0),
        *(numeric(title, 3) for title in (_("Expected"), _("Perceived"), _("Gap"))),
        *(Heading(title, 3, file_only=True) for title in (_("Gap, from"), _("Gap, to"))),
        numeric(_("Agreement on the expected"), 2),
        numeric(_("Agreement on the perceived"), 2),
        Heading(_("Notes")),
    ]
    rows = [
        [
            panel.audience or _("All"),
            *(panel.row[key] for key in ("respondents", "expected", "perceived")),
            Cell(panel.row["gap"], aside=span(panel.row["gap_low"], panel.row["gap_high"], 3)),
            *(panel.row[end] for end in ("gap_low", "gap_high")),
            *(_agreement(panel.row["agreement"][side]) for side in ("expected", "perceived")),
            notes_cell([ratings.say(note) for note in panel.row["notes"]]),
        ]
        for panel in found
    ]
    note = _("Agreement is Kendall’s W: 1 if all give the same order, 0 if their orders have nothing in common.")
    return Table("panels", _("Gap and agreement"), headings, rows, note)


def _both_audiences(page: Page, key: str) -> list[Block]:
    branches = page.subjects
    results = page.context.results("quality").filter(branch__in=[branch.pk for branch in branches])
    found = {
        (row["branch"], row["audience"]): row for row in results.exclude(score=None).values_list("summary", flat=True)
    }
    audiences = ("clients", "experts")
    branches = [branch for branch in branches if all((branch.code, each) in found for each in audiences)]
    keys = (key, f"{key}_low", f"{key}_high")
    columns_of = {column.key: column for column in METHOD.columns(page.settings)}
    titles = [page.context.say(columns_of[each].title) for each in keys]
    if not branches:
        return []
    series = [
        charts.Series(
            label(page.context, "quality", "audience", audience),
            *([found[branch.code, audience][each] for branch in branches] for each in keys),
        )
        for audience in audiences
    ]
    headings, columns = [Heading(_("Branch"))], []
    for each in series:
        headings += [numeric(f"{each.name}. {title}", 3) for title in titles]
        columns += [each.values, each.low, each.high]
    names = [Cell(branch.name, link=page.context.card_link(branch)) for branch in branches]
    note = joined(_("With their intervals, for branches that both have rated."), page.page_note)
    table = Table("audiences", _("Experts beside clients"), headings, list(zip(names, *columns, strict=True)), note)
    return [Chart(table, charts.dots([name.value for name in names], series, titles[0], 3, dodge=0.35), width="wide")]


def explain(ratings: PeriodRatings, row: QualityRow) -> Explanation:
    (panel,) = panels(ratings, [row])
    gaps = _explain_gaps(panel) if row["gap"] is not None else Explanation()
    comments = released_comments(ratings, panel)
    if row.get("met") is None:
        caution = [_only_chains()] if gaps.why and not row.get("met_respondents") else []
        return Explanation([*gaps.why, *caution], gaps.to_change, gaps.moved, [*gaps.blocks, *comments])
    blocks = [priorities_chart(panel), *gaps.blocks, *comments]
    return Explanation([*why_met(panel), *gaps.why], priorities(panel), gaps.moved, blocks)


def _explain_gaps(panel: Panel) -> Explanation:
    row = panel.row
    why = [
        _("The service is perceived at %(perceived)s against an expected %(expected)s. Respondents: %(count)s.")
        % {
            "count": number(row["respondents"]),
            **{key: number(under(row, key), 3) for key in ("perceived", "expected")},
        }
    ]
    if row["gap_low"] is not None and row["gap_high"] is not None:
        if row["gap_low"] <= 0 <= row["gap_high"]:
            sentence = _("The gap’s interval, %(interval)s, includes zero: the gap may be chance.")
        else:
            sentence = _("The gap’s interval, %(interval)s, does not include zero: the gap is hardly chance.")
        why.append(sentence % {"interval": span(row["gap_low"], row["gap_high"], 3)})
    below, to_change = row["below_expectation"], []
    if below["criteria"]:
        items = "; ".join(
            f"{panel.criteria[each['criterion']]} ({number(each['gap'], 3)})" for each in below["criteria"]
        )
        to_change.append(_("Criteria furthest below expectation: %(criteria)s.") % {"criteria": items})
    if below["indicators"]:
        items = "; ".join(panel.indicators[each["indicator"]] for each in below["indicators"])
        to_change.append(_("Start with: %(indicators)s.") % {"indicators": items})
    moved = [
        _("%(criterion)s: the gap changed by %(change)s.")
        % {"criterion": panel.criteria[each["criterion"]], "change": signed(each["change"], 3)}
        for each in (row["moved"]["criteria"] if row["moved"] else [])
    ]
    return Explanation(why, to_change or [_("No criterion is below expectation.")], moved, [criteria_chart(panel)])
