"""Stability of banks: the fuzzy score beside the index, and the ratios against their ideals."""

import numpy as np
from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Chart, Section, percent, signed
from infrastructure.ui.tables import Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.frames import plain
from scoring.methods.rows import under
from scoring.methods.stability import LEVELS, METHOD, StabilitySettings, index_title
from scoring.methods.stability.own import Scale
from scoring.methods.stability.rows import Advice, MovedRatio, StabilityRow
from scoring.portal import charts
from scoring.portal.listing import subject_cell
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import Explanation, MethodPage, joined
from scoring.portal.trends import trend

Page = MethodPage[StabilitySettings, StabilityRow]


def how_to_read() -> str:
    return _(
        "The score, from 0 to 100, says how near a bank’s ratios are to their ideals, and no more. "
        "It does not foretell failure: by Kromonov’s six ratios, Ukrainian banks that failed since 2018 scored higher "
        "than those that survived. "
        "Low coverage means that no rule fits the bank well."
    )


def sections(page: Page) -> list[Section]:
    if not page.rows:
        return [Section("", [page.table])]
    banks = page.subjects[: len(charts.COLOURS)]
    note = _("The first banks in the table.") if len(banks) < len(page.on_page) else ""
    blocks: list[Block] = [*_watch_list(page), _scores(page), _ratios(page), page.table]
    links = [(_("Measure it on your own data"), page.context.link_if("scoring.view_run", "scoring:failures"))]
    return [
        Section("", [*blocks, *trend(page.context, "stability", banks, note)]),
        Section(_("What the score does not say"), [_record(page.settings)], links),
    ]


def _watch_list(page: Page) -> list[Table]:
    watched = list(page.results.filter(summary__watch=True).defer("details"))
    page.context.subjects.of(watched)
    rows = [
        [
            subject_cell(page.context, each),
            each.summary["interest_payout"],
            each.summary["payout_percentile"],
            each.score,
        ]
        for each in sorted(watched, key=lambda each: (-each.summary["interest_payout"], each.pk))
    ]
    headings = [
        Heading(_("Bank")),
        numeric(_("Interest payout"), 2),
        numeric(_("Percentile of payout"), 0),
        numeric(_("Score"), 2),
    ]
    note = _(
        "These banks pay out the largest share of their interest income as interest. "
        "It is a reason to look closer, not a forecast: most banks on such a list survive."
    )
    return [Table("watch", _("Watch list"), headings, rows, note)] if rows else []


def _record(settings: StabilitySettings) -> Table:
    """Measured on the National Bank's workbooks: see docs/methods/stability.md."""
    titles = (_("2012–2017, 94 failures"), _("2018–2024, 13 failures"), _("The 9 of those that were insolvent"))
    rows = [
        [_("A low score"), 0.58, 0.23, 0.27],
        [_("A low Kromonov’s index"), 0.56, 0.23, 0.25],
        [_("A high interest payout"), 0.69, 0.65, 0.83],
    ]
    note = _(
        "AUC: how often a bank that failed within a year looked worse than a survivor. 0.5 is chance, and less is "
        "worse than chance. The score is Mamdani’s by the complete rules. It also favours small banks."
    )
    if settings.ratios:
        note = joined(_("This was measured with Kromonov’s six ratios, not with those of this rating."), note)
    headings = [Heading(_("Signal")), *(numeric(title, 2) for title in titles)]
    return Table("record", _("How well failures of Ukraine’s banks were foretold"), headings, rows, note)


def _scores(page: Page) -> Chart:
    measures = {"score": _("Score"), "kromonov": page.context.say(index_title(page.settings))}
    table = Table(
        "scores",
        _("Fuzzy score beside the weighted index")
        if page.settings.ratios
        else _("Fuzzy score beside Kromonov’s index"),
        [Heading(_("Bank")), *(numeric(title, 2) for title in measures.values())],
        [[name, *(under(row, key) for key in measures)] for name, row in page.rows],
        page.page_note,
    )
    series = [charts.Series(title, [under(row, key) for _name, row in page.rows]) for key, title in measures.items()]
    return Chart(table, charts.bars([name.value for name, _row in page.rows], series, _("Points"), 2))


def _shares(row: StabilityRow, scale: Scale) -> list[float | None]:
    return plain(scale.progress(np.array([under(row, code) for code in scale.titles], dtype=float)))


def _from_worst(scale: Scale) -> str:
    return _("A ratio counts from 0 at its worst value to 100 at its ideal.") if scale.worsts.any() else ""


def _ratios(page: Page) -> Chart:
    scale = page.settings.scale
    titles = [page.context.say(words) for words in scale.titles.values()]
    names, shares = (
        [name for name, _row in page.rows],
        [_shares(row, scale) for _name, row in page.rows],
    )
    table = Table(
        "ratios",
        _("Ratios as a percentage of the ideal"),
        [Heading(_("Bank")), *(numeric(title, 0) for title in titles)],
        [[name, *(share and 100 * share for share in row)] for name, row in zip(names, shares, strict=True)],
        joined(_("Orange is far from the ideal, and green close to it."), _from_worst(scale), page.page_note),
    )
    texts = [[percent(share) for share in row] for row in shares]
    return Chart(
        table, charts.heat_map([name.value for name in names], titles, shares, texts, (0, 1), row_height=32), "broad"
    )


def explain(ratings: PeriodRatings, row: StabilityRow) -> Explanation:
    settings = ratings.settings_of(METHOD)
    scale = settings.scale

    def named(found: Advice | MovedRatio) -> str:
        return ratings.say(scale.titles[found["figure"]])

    why = [
        joined(ratings.say(rule["text"]), _("It fits at %(share)s.") % {"share": percent(rule["strength"])})
        for rule in row["rules"]
    ]
    why.append(
        _("The score says how near these ratios are to their ideals. It is no forecast of failure.")
        if settings.ratios
        else _("The score says how near the balance sheet is to Kromonov’s ideal. It does not foretell failure.")
    )
    if (payout := row.get("interest_payout")) is not None:
        paid = _("It pays out %(share)s of its interest income as interest.") % {"share": percent(payout)}
        why.append(joined(paid, _("That puts it on the watch list.") if row["watch"] else ""))
    to_change = [_("No single ratio would raise the score.")]
    if advice := row["advice"]:
        lowers = any(each.code == advice["figure"] and each.ideal < each.worst for each in settings.own)
        words = (
            _("Lowering “%(ratio)s” to %(target)s gains most: the score would be %(score)s, at the level “%(level)s”.")
            if lowers
            else _(
                "Raising “%(ratio)s” to %(target)s gains most: the score would be %(score)s, at the level “%(level)s”."
            )
        )
        to_change = [
            words
            % {
                "ratio": named(advice),
                "target": number(advice["target"], 3),
                "score": number(advice["score"], 2),
                "level": ratings.say(LEVELS[advice["level"]]),
            }
        ]
    moved = [
        _("%(ratio)s: from %(previous)s to %(current)s, which moved the score by %(effect)s.")
        % {
            "ratio": named(move),
            "previous": number(move["previous"], 3),
            "current": number(move["current"], 3),
            "effect": signed(move["effect"], 2),
        }
        for move in row["moved"]
    ]
    titles = [ratings.say(words) for words in scale.titles.values()]
    shares = [share and 100 * share for share in _shares(row, scale)]
    index = (
        _("Weighted index of these ratios: %(index)s.")
        if settings.ratios
        else _("Kromonov’s index of these ratios: %(index)s.")
    )
    of_ideal = _("Of the ideal, %")
    table = Table(
        "ratios",
        _("Ratios against the ideal"),
        [Heading(_("Ratio")), numeric(_("Value"), 3), numeric(_("Ideal")), numeric(of_ideal, 0)],
        list(
            zip(
                (ratings.figure_cell(row, "", title) for title in titles),
                (under(row, code) for code in scale.titles),
                scale.ideals.tolist(),
                shares,
                strict=True,
            )
        ),
        joined(index % {"index": number(row["kromonov"], 2)}, _from_worst(scale)),
    )
    figure = charts.bars(titles, [charts.Series(of_ideal, shares)], of_ideal, 0, shapes=[charts.rule("x", 100)])
    return Explanation(why, to_change, moved, [Chart(table, figure)])
