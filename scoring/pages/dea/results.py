"""Efficiency: the efficiency-profit matrix, productivity over time, targets and peers."""

from collections import Counter
from collections.abc import Mapping
from math import ceil, floor
from statistics import geometric_mean
from typing import Any

from django.db.models import Avg, Count
from django.utils.translation import gettext as _

from branches.models.alphabet import Alphabetical
from branches.wording import period_name
from infrastructure.ui.blocks import Block, Chart, Prose, Section, Tile, Tiles, amount, amount_cell, percent, signed
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.engine.rosters import Subject
from scoring.methods.dea import METHOD, QUADRANT_ADVICE, QUADRANTS, SCALE_DIRECTIONS, STANDINGS, DeaSettings
from scoring.methods.dea.rows import DeaRow, SavingRow
from scoring.methods.steps import is_counted
from scoring.pages.dea.decisions import closing_advice
from scoring.portal import charts
from scoring.portal.listing import stored_number, subject_cell
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import Explanation, MethodPage, joined
from scoring.portal.units import rounded

Page = MethodPage[DeaSettings, DeaRow]


def how_to_read() -> str:
    return _(
        "Each branch is compared with the best mix of others that get as much from as little. "
        "An efficiency of 1 means that none does better; 0.8 means that they show room to improve by a fifth."
    )


def sections(page: Page) -> list[Section]:
    below: list[Block] = [*_productivity(page)]
    savings = page.context.results("dea", "savings").order_by("pk")
    if rows := page.context.rows_as(SavingRow, savings):
        headings = [Heading(_("Figure")), numeric(_("Used")), numeric(_("Possible saving")), numeric(_("Share, %"), 1)]
        cells = [
            [
                page.context.figure(row["figure"]),
                amount_cell(row["actual"]),
                amount_cell(row["saving"]),
                row["share"] and 100 * row["share"],
            ]
            for row in rows
        ]
        note = _("If every branch of the whole network met its targets.")
        below.append(Table("savings", _("Possible savings"), headings, cells, note, width="half"))
    return [Section("", [*_standings(page), *_matrix(page), page.table, *_groups(page), *below])]


def _groups(page: Page) -> list[Block]:
    """How far each kind of branch is from the best of the whole network."""
    if not (page.settings.peer_group and page.on_page):
        return []
    measures = {"own": Avg("score"), **{key: Avg(stored_number(key)) for key in ("network_score", "technology_gap")}}
    found = page.results.order_by("peer_group").values_list("peer_group").annotate(Count("pk"), **measures)
    headings = [Heading(_("Peer group")), numeric(_("Branches"), 0), numeric(_("Efficiency"), 3)]
    headings += [numeric(_("Against the whole network"), 3), numeric(_("Technology gap"), 3)]
    note = _(
        "Means. Efficiency and ranks are within the group. The technology gap is the score against the whole network "
        "divided by that within the group: the further below 1, the more the kind of branch itself holds it back."
    )
    rows = [[page.context.group_name("dea", group), *rest] for group, *rest in found]
    return [Table("groups", _("Peer groups"), headings, rows, note)]


def _standings(page: Page) -> list[Block]:
    """What a bonus can rest on."""
    if not (page.settings.chances and page.on_page):
        return []
    counts = Counter(page.results.values_list("summary__standing", flat=True))
    sure = {"chance": percent(page.settings.sure_chance)}
    meanings = {
        "surely_best": _("In the top fifth with a chance of %(chance)s or more.") % sure,
        "too_close": _("Small errors in the figures could move it, or it is in the middle."),
        "surely_weakest": _("In the bottom fifth with a chance of %(chance)s or more.") % sure,
    }
    tiles = [
        Tile(page.context.say(STANDINGS[key]), number(counts[key]), lines=[line]) for key, line in meanings.items()
    ]
    return [Tiles(tiles)]


def _matrix(page: Page) -> list[Block]:
    context, settings = page.context, page.settings
    points = [(subject_cell(context, result), result.summary) for result in page.sample if result.summary["quadrant"]]
    profit = context.figure(settings.profit_figure)
    if not points:
        reason = _("The efficiency-profit matrix needs the figure “%(figure)s”, which these branches lack.")
        return (
            [Prose([(_("Efficiency and profit"), [reason % {"figure": profit}])], width="wide")] if page.on_page else []
        )
    quadrants = {key: context.say(words) for key, words in QUADRANTS.items()}
    table = Table(
        "matrix",
        _("Efficiency and profit"),
        [Heading(_("Branch")), numeric(_("Efficiency"), 3), numeric(profit, 0), Heading(_("Quadrant"))],
        [[name, row["score"], row["profit"], quadrants[row["quadrant"]]] for name, row in points],
        joined(
            _("Each dot is a branch: click it for its scorecard."),
            _("Efficiency is within each one’s peer group.") if settings.peer_group else "",
            page.sample_note,
        ),
    )
    colours = charts.GOOD, charts.BLUE, charts.VIOLET, charts.BAD  # the middle two are good and bad at once
    traces = []
    for index, (quadrant, words) in enumerate(quadrants.items()):
        within = [(name, row) for name, row in points if row["quadrant"] == quadrant]
        traces.append(
            {
                "name": charts.plain(words),
                "mode": "markers",
                "x": [row["score"] for _name, row in within],
                "y": [row["profit"] for _name, row in within],
                "customdata": [name.link for name, _row in within],
                "hovertext": [
                    charts.hover(name.value, f"{number(row['score'], 3)} · {number(row['profit'], 0)}")
                    for name, row in within
                ],
                "marker": charts.look(index)
                | {"color": colours[index], "size": 9 if len(points) < 100 else 6, "opacity": 0.85},
            }
        )
    figure = charts.figure(
        traces,
        420,
        xaxis=charts.axis(
            _("Efficiency, from 0 to 1"),
            zeroline=False,
            range=_about(settings.efficiency_threshold, [1, *(row["score"] for _name, row in points)]),
        ),
        yaxis=charts.axis(
            _("%(figure)s, in the reports’ currency") % {"figure": profit},
            zeroline=False,
            range=_about(settings.profit_threshold, [row["profit"] for _name, row in points]),
        ),
        shapes=[charts.rule("x", settings.efficiency_threshold), charts.rule("y", settings.profit_threshold)],
        showlegend=True,
    )
    lines = _("The dashed lines are at an efficiency of %(efficiency)s and a profit of %(profit)s.") % {
        "efficiency": number(settings.efficiency_threshold),
        "profit": amount(settings.profit_threshold),
    }
    advice = [(words, [context.say(QUADRANT_ADVICE[key])]) for key, words in quadrants.items()]
    return [Chart(table, figure, "broad"), Prose([*advice, (_("Where the quadrants meet"), [lines])], width="narrow")]


def _about(line: float, values: list[float]) -> list[float]:
    """An axis's range that holds the values and leaves room on both sides of the line, so that no quadrant vanishes."""
    low, high = min(line, *values), max(line, *values)
    room = (high - low) or 1
    return [min(low - 0.05 * room, line - 0.2 * room), max(high + 0.05 * room, line + 0.2 * room)]


def _productivity(page: Page) -> list[Block]:
    title = _("Productivity over time (Malmquist index)")
    measures = {
        "malmquist": _("Malmquist index"),
        "efficiency_change": _("Efficiency change"),
        "frontier_shift": _("Frontier shift"),
    }
    if not page.settings.malmquist:
        return [Prose([(title, [_("The methodology in force does not ask for it.")])])]
    runs = page.context.trend_runs("dea")
    results = page.context.results_about(
        runs, "branch", [result.branch_id for result in page.sample if result.branch_id]
    )
    by_run: dict[int, list[Any]] = {}
    for run, *values in results.values_list("run", *map(stored_number, measures)):
        if all(values):
            by_run.setdefault(run, []).append(values)
    rows = [
        [period_name(run.period_id), *map(geometric_mean, zip(*by_run[run.pk], strict=True))]
        for run in runs
        if run.pk in by_run
    ]
    if not rows:
        return []
    periods, *columns = zip(*rows, strict=True)
    series = [charts.Series(name, values) for name, values in zip(measures.values(), columns, strict=True)]
    note = joined(_("The geometric mean of the branches. Above 1 is growth on the period before."), page.sample_note)
    headings = [Heading(_("Period")), *(numeric(name, 3) for name in measures.values())]
    figure = charts.lines(periods, series, _("Index"), 3)
    figure["layout"]["shapes"] = [charts.rule("y", 1)]
    return [Chart(Table("productivity", title, headings, rows, note), figure)]


def explain(ratings: PeriodRatings, row: DeaRow) -> Explanation:
    settings = ratings.settings_of(METHOD)
    shares = {code: share for code, share in row["peers"].items() if code != row["branch"] or _is_own_earlier_peer(row)}
    peers = ratings.subjects.fetch(
        "branch", ratings.subjects.all("branch").filter(code__in=shares).order_by(Alphabetical("name"), "code")
    )
    if row["score"] < 1 and settings.model == "range":
        why = [
            _("A mix of branches gets %(share)s of the way from its figures to the best ones among its rivals.")
            % {"share": percent(1 - row["score"], 1)}
        ]
    elif row["score"] < 1:
        why = [
            _("A mix of other branches does better, so its efficiency is %(share)s.")
            % {"share": percent(row["score"], 1)}
        ]
    else:
        why = [_("No mix of other branches does better with the same resources.")]
    if group := row.get("peer_group"):
        why.append(
            _("It is compared only within “%(group)s”. Against the whole network it would score %(share)s.")
            % {"group": ratings.group_name("dea", group), "share": percent(row["network_score"], 1)}
        )
    if (high := row.get("score_high")) is not None and high < row["score"]:
        why.append(_("The interval lies below the score, since even the best branches may have room to improve."))
    if settings.window > 1:
        why.append(_("Periods that it is compared with, this one included: %(count)s.") % {"count": settings.window})
    if standing := row.get("standing"):
        chances = {"top": percent(row["top_chance"]), "bottom": percent(row["bottom_chance"])}
        sentence = _(
            "With small errors in the figures, its chance of the top fifth is %(top)s, and of the bottom %(bottom)s."
        )
        why.append(f"{ratings.say(STANDINGS[standing])}. {sentence % chances}")
    if row["peer_count"]:
        why.append(_("Branches that it is an example for: %(count)s.") % {"count": number(row["peer_count"])})
    if direction := row.get("scale_direction"):
        why.append(f"{ratings.say(SCALE_DIRECTIONS[direction])}.")
    to_change = [_target(ratings, row, code) for code in settings.figures if _differs(row, code)]
    if peers:
        to_change.append(_("Learn from: %(branches)s.") % {"branches": "; ".join(peer.name for peer in peers)})
    if row["quadrant"]:
        to_change.append(f"{ratings.say(QUADRANTS[row['quadrant']])}. {ratings.say(QUADRANT_ADVICE[row['quadrant']])}")
    to_change += closing_advice(ratings, row)
    moved = [
        _("%(figure)s: from %(previous)s to %(current)s.")
        % {"figure": ratings.figure(move["figure"]), **{key: rounded(move[key]) for key in ("previous", "current")}}
        for move in row["moved"][:3]
    ]
    if malmquist := row.get("malmquist"):
        change = f"{signed(100 * (malmquist - 1), 1)}%"
        moved.append(_("Productivity changed by %(change)s.") % {"change": change})
    return Explanation(why, to_change, moved, [*_targets(ratings, row), *_peers(ratings, row, peers)])


def _is_own_earlier_peer(row: DeaRow) -> bool:
    return any(period != row["period"] for period in row.get("peer_periods", {}).get(row["branch"] or "") or ())


def _whole_target(row: DeaRow, code: str) -> float:
    """What is counted is rounded towards the present value: a target of 4.865 people needs five."""
    actual, target = row["actual"][code], row["targets"][code]
    if not is_counted(code, actual):
        return target
    return min(ceil(round(target, 6)), actual) if target < actual else max(floor(round(target, 6)), actual)


def _differs(row: DeaRow, code: str) -> bool:
    reachable = code in row["targets"] and code not in row.get("beyond_reach", ())
    return reachable and rounded(_whole_target(row, code)) != rounded(row["actual"][code])


def _target(ratings: PeriodRatings, row: DeaRow, code: str) -> str:
    """A target is evidence of what others manage, not a task for the next quarter."""
    values = {"actual": rounded(row["actual"][code]), "target": rounded(_whole_target(row, code))}
    sentence = _("%(figure)s: its peers show that %(target)s is possible in the long run, against %(actual)s now.")
    return sentence % (values | {"figure": ratings.figure(code)})


def _targets(ratings: PeriodRatings, row: DeaRow) -> list[Table]:
    headings = [Heading(_("Figure")), numeric(_("Actual")), numeric(_("Target")), numeric(_("Difference, %"), 1)]
    rows = []
    for code in ratings.settings_of(METHOD).figures if row["targets"] else []:
        actual, target = row["actual"][code], row["targets"][code]
        if code in row.get("beyond_reach", ()):
            rows.append([ratings.figure_cell(row, code), amount_cell(actual), None, None])
            continue
        whole = _whole_target(row, code)
        share = 100 * (target - actual) / abs(actual) if actual else None
        difference = Cell(share, signed(100 * (whole - actual) / abs(actual), 1) if actual else "")
        rows.append([ratings.figure_cell(row, code), amount_cell(actual), Cell(target, amount(whole)), difference])
    return [Table("targets", _("Targets"), headings, rows, width="half")] if rows else []


def _peers(ratings: PeriodRatings, row: DeaRow, peers: list[Subject]) -> list[Table]:
    """A peer without a share is outside the reader's part of the network."""
    rows = []
    for peer in peers:
        share = row["peers"][peer.code]
        link = "" if share is None else ratings.card_link(peer)
        parts: Mapping[str, float | None] | None = row.get("peer_periods", {}).get(peer.code)
        for period, part in sorted((parts or {"": share}).items()):
            name = f"{peer.name}, {period_name(period)}" if period else peer.name
            rows.append([Cell(name, link=link), part])
    note = _("The targets are these branches’ figures, each multiplied by its weight.")
    headings = [Heading(_("Branch")), numeric(_("Weight"), 3)]
    return [Table("peers", _("Peers to learn from"), headings, rows, note, width="half")] if rows else []
