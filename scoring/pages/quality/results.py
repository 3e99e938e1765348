"""Service quality: of the whole network, the bank or one branch, with experts beside clients."""

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Chart, Section, signed, span
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.quality import QualitySettings
from scoring.methods.quality.rows import Agreement, QualityRow
from scoring.pages.quality.panels import Panel, criteria_chart, indicators_chart, membership_chart, panels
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
        "The gap is the perceived level of service less the expected one: below zero, people get less than they "
        "expect. Compare gaps, and mind the interval under each; a level is not a percentage of satisfied people."
    )


def sections(page: Page) -> list[Section]:
    branches = Section(_("Branches"), [page.table, *_both_audiences(page)])
    title, rows = _subject(page)
    found = panels(page.context, rows)
    if not found:
        return [branches]
    detailed = [panel for panel in found if panel.row["indicators"]]
    pictures = [*map(criteria_chart, found), *map(membership_chart, found), *map(indicators_chart, detailed)]
    return [
        Section(title, [_summary(page.context, found), *pictures[: len(found)]]),
        branches,
        Section(_("%(subject)s: in detail") % {"subject": title}, pictures[len(found) :]),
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


def _both_audiences(page: Page) -> list[Block]:
    branches = page.subjects
    results = page.context.results("quality").filter(branch__in=[branch.pk for branch in branches])
    found = {(row["branch"], row["audience"]): row for row in results.values_list("summary", flat=True)}
    audiences = ("clients", "experts")
    branches = [branch for branch in branches if all((branch.code, each) in found for each in audiences)]
    if not branches:
        return []
    series = [
        charts.Series(
            label(page.context, "quality", "audience", audience),
            *([found[branch.code, audience][key] for branch in branches] for key in ("gap", "gap_low", "gap_high")),
        )
        for audience in audiences
    ]
    headings, columns = [Heading(_("Branch"))], []
    for each in series:
        headings += [numeric(f"{each.name}. {title}", 3) for title in (_("Gap"), _("Gap, from"), _("Gap, to"))]
        columns += [each.values, each.low, each.high]
    names = [Cell(branch.name, link=page.context.card_link(branch)) for branch in branches]
    note = joined(_("Gaps with their intervals, for branches that both have rated."), page.page_note)
    table = Table("audiences", _("Experts beside clients"), headings, list(zip(names, *columns, strict=True)), note)
    return [Chart(table, charts.dots([name.value for name in names], series, _("Gap"), 3, dodge=0.35), width="wide")]


def explain(ratings: PeriodRatings, row: QualityRow) -> Explanation:
    (panel,) = panels(ratings, [row])
    why = [
        _("The service is perceived at %(perceived)s against an expected %(expected)s. Respondents: %(count)s.")
        % {"count": number(row["respondents"]), **{key: number(row[key], 3) for key in ("perceived", "expected")}}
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
