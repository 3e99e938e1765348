"""A branch's KPI on its scorecard: why, what to change, and its year so far."""

from dataclasses import replace

from django.utils.translation import gettext as _

from branches.formulas.terms import reported_terms
from infrastructure.ui.blocks import Block, amount, amount_cell, signed
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.engine.rosters import Subject
from scoring.methods.kpi import METHOD, KpiSettings
from scoring.methods.kpi.rows import Advice, Indicator, KpiRow, MovedIndicator
from scoring.methods.kpi.standard import READS
from scoring.methods.rows import under
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import Explanation, joined
from scoring.portal.units import rounded


def _settled(settings: KpiSettings, ratings: PeriodRatings) -> set[str]:
    """Indicators that were settled before the period began, so that they explain a distance but are no advice."""
    own = {each.code: reported_terms(each.formula, ratings.runs["kpi"].formulas) for each in settings.own}
    return {code for code, read in (own or READS).items() if all(back for _figure, back in read)}


def explain(ratings: PeriodRatings, row: KpiRow) -> Explanation:
    settings = ratings.settings_of(METHOD)
    scheme, settled, in_group = settings.scheme, _settled(settings, ratings), bool(row.get("peer_group"))

    def named(found: Indicator | Advice | MovedIndicator) -> str:
        return ratings.say(scheme.titles[found["indicator"]])

    in_segment = ratings.results("kpi", "segments").exists()
    if in_group:
        rivals = _("Its peer group is “%(group)s”. Branches rated there: %(count)s.")
    elif in_segment:
        rivals = _("It is in segment %(segment)s. Branches rated there: %(count)s.")
    else:
        rivals = _("All rated branches are its rivals: %(count)s.")
    kind = ratings.group_name("kpi", row.get("peer_group", ""))
    why = [rivals % {"group": kind, "segment": row["segment"], "count": number(row["segment_size"])}]
    why += [
        _("%(group)s: %(points)s out of %(best)s, rank %(rank)s.")
        % {
            "group": ratings.say(words),
            "points": number(under(row, group), 2),
            "best": number(settings.scale_best),
            "rank": number(under(row, f"{group}_rank")),
        }
        for group, words in scheme.groups.items()
    ]
    to_change = [_advice(named(each), each, in_segment) for each in row["advice"] if each["indicator"] not in settled]
    for each in row["advice"]:
        if each["indicator"] in settled:
            sentence = _(
                "“%(indicator)s” adds %(gain)s to the distance. That can no longer change, "
                "but growth now will count in the next period."
            )
            why.append(sentence % {"indicator": named(each), "gain": number(each["gain"], 3)})
    moved = [
        joined(
            _("%(figure)s: from %(previous)s to %(current)s.")
            % {"figure": named(move), "previous": amount(move["previous"]), "current": amount(move["current"])},
            _("Points in its group: %(effect)s.") % {"effect": signed(move["effect"], 2)} if move["effect"] else "",
        )
        for move in row["moved"]
    ]
    return Explanation(why, to_change, moved, [_indicators(ratings, row, settings, in_segment)])


def _advice(name: str, advice: Advice, in_segment: bool) -> str:
    if in_segment and advice["best"] is None:
        words = _("%(indicator)s: now %(value)s. Matching the segment’s best would cut the distance to %(distance)s.")
    elif in_segment:
        words = _(
            "%(indicator)s: from %(value)s to the segment’s best, %(target)s, would cut the distance to %(distance)s."
        )
    elif advice["best"] is None:
        words = _("%(indicator)s: now %(value)s. Matching the best rival would cut the distance to %(distance)s.")
    else:
        words = _(
            "%(indicator)s: from %(value)s to the best rival’s %(target)s would cut the distance to %(distance)s."
        )
    values = {"value": rounded(advice["value"]), "target": rounded(advice["best"] or 0)}
    return words % {"indicator": name, **values, "distance": number(advice["distance"], 3)}


def _indicators(ratings: PeriodRatings, row: KpiRow, settings: KpiSettings, in_segment: bool) -> Table:
    scheme, lower = settings.scheme, {each.code for each in settings.own if each.better == "lower"}
    used = [each for each in row["indicators"] if each["group"] in scheme.groups]
    headings = [Heading(_("Indicator")), Heading(_("Group")), numeric(_("Value")), numeric(_("Points"), 2)]
    if in_segment:
        headings += [numeric(_("Segment’s median")), numeric(_("Segment’s best"))]
        note = _("The segment is so small that its best and median would reveal other branches’ figures.")
    else:
        headings += [numeric(_("Rivals’ median")), numeric(_("Best rival"))]
        note = _("The rivals are so few that their best and median would reveal their figures.")
    rows = [
        [
            replace(
                ratings.figure_cell(row, "", ratings.say(scheme.titles[each["indicator"]])),
                aside=_("less is better") if each["indicator"] in lower else "",
            ),
            ratings.say(scheme.groups[each["group"]]),
            amount_cell(each["value"]),
            each["scaled"],
            amount_cell(each["median"]),
            amount_cell(each["best"]),
        ]
        for each in used
    ]
    withheld = all(each["best"] is None for each in used)
    return Table("indicators", _("Indicators"), headings, rows, note if withheld else "")


def annual_rating(ratings: PeriodRatings, subject: Subject) -> list[Block]:
    row = next(iter(ratings.rows(ratings.results("kpi", "annual").filter(branch=subject.pk))), None)
    if row is None:
        return []
    groups = ratings.settings_of(METHOD).scheme.groups
    measures = {
        f"{group}_place": _("Mean place: %(group)s") % {"group": ratings.say(groups[group])} for group in groups
    }
    measures |= {"place_distance": _("Distance by places"), "mean_distance": _("Mean distance")}
    rows = [[words, row[key], Cell(row.get(f"{key}_rank"), tone="strong")] for key, words in measures.items()]
    note = joined(
        _("Quarters rated: %(count)s.") % {"count": row["quarters"]},
        _("With fewer than four, it is provisional.") if row["provisional"] else "",
    )
    title = _("Annual rating, %(year)s") % {"year": row["year"]}
    return [Table("annual", title, [Heading(_("Measure")), numeric(_("Value"), 2), numeric(_("Rank"), 0)], rows, note)]
