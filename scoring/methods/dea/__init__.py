"""Efficiency by data envelopment analysis. See docs/methods/dea.md."""

from functools import partial

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Facts, Lacking, Method, Needs
from scoring.methods.dea.advice import aims
from scoring.methods.dea.duration import seconds
from scoring.methods.dea.labels import CLASSES, QUADRANT_ADVICE, QUADRANTS, SCALE_DIRECTIONS, STANDINGS
from scoring.methods.dea.losses import range_efficiency
from scoring.methods.dea.network import Bound, Model
from scoring.methods.dea.productivity import malmquist
from scoring.methods.dea.programmes import Proof
from scoring.methods.dea.rating import PROOF_NOTE, history, rate
from scoring.methods.dea.resampling import bootstrap
from scoring.methods.dea.rows import DeaRow, SavingRow
from scoring.methods.dea.scores import Efficiency, efficiency, slacks_based_efficiency, super_efficiency
from scoring.methods.dea.settings import DeaSettings
from scoring.methods.dea.suspects import suspects
from scoring.methods.dea.uncertainty import chances, subsample
from scoring.methods.frames import figures_of
from scoring.methods.peer_groups import OPTION, peer_group_columns, without_group

__all__ = [
    "CLASSES",
    "METHOD",
    "QUADRANTS",
    "QUADRANT_ADVICE",
    "SCALE_DIRECTIONS",
    "STANDINGS",
    "Bound",
    "DeaSettings",
    "Efficiency",
    "Model",
    "Proof",
    "bootstrap",
    "chances",
    "efficiency",
    "malmquist",
    "range_efficiency",
    "slacks_based_efficiency",
    "subsample",
    "super_efficiency",
]


def _needs(settings: DeaSettings) -> Needs:
    optional = () if settings.profit_figure in settings.figures else (settings.profit_figure,)
    return Needs(tuple(settings.figures), optional, peer_group=settings.peer_group)


def _lacking(facts: Facts, settings: DeaSettings, period: Period) -> Lacking:
    missing = figures_of(facts.rows, "branch", period, settings.figures).isna()
    return Lacking(missing, without_group(facts.rows, period, settings.peer_group))


def _columns(settings: DeaSettings) -> list[Column]:
    columns = peer_group_columns(settings.peer_group)
    columns += [Column("rank", Message("Rank")), Column("score", Message("Efficiency"), 3)]
    if settings.bootstrap:
        columns.append(Column("score_corrected", Message("Corrected for bias"), 3))
    if settings.bootstrap or settings.intervals:
        columns += [
            Column("score_low", Message("Interval from"), 3),
            Column("score_high", Message("Interval to"), 3),
        ]
    if settings.peer_group:
        columns += [
            Column("network_score", Message("Against the whole network"), 3),
            Column("technology_gap", Message("Technology gap"), 3),
        ]
    if settings.chances:
        columns += [
            Column("standing", Message("Standing"), labels=STANDINGS),
            Column("top_chance", Message("Chance of the top fifth"), 2),
            Column("bottom_chance", Message("Chance of the bottom fifth"), 2),
        ]
    if settings.super_efficiency:
        columns.append(Column("super_score", Message("Super-efficiency"), 3))
    columns += [
        Column("class", Message("Class"), labels=CLASSES),
        Column("quadrant", Message("Quadrant"), labels=QUADRANTS),
        Column("peer_count", Message("Times a peer")),
    ]
    if settings.has_scale:
        columns += [
            Column("scale_efficiency", Message("Scale efficiency"), 3),
            Column("scale_direction", Message("Size"), labels=SCALE_DIRECTIONS),
        ]
    if settings.malmquist:
        columns += [
            Column("malmquist", Message("Malmquist index"), 3),
            Column("efficiency_change", Message("Efficiency change"), 3),
            Column("frontier_shift", Message("Frontier shift"), 3),
        ]
    return columns


METHOD = Method(
    key="dea",
    title=Message("Efficiency (DEA)"),
    subject="branch",
    settings=DeaSettings,
    rate=rate,
    needs=_needs,
    history=history,
    columns=_columns,
    tables={
        "savings": [
            Column("figure", Message("Figure")),
            Column("period", Message("Period")),
            Column("actual", Message("Used"), 1),
            Column("saving", Message("Possible saving"), 1),
            Column("share", Message("Share saved"), 3),
        ],
        "proof": [
            Column("period", Message("Period")),
            Column("fast", Message("Proved on the fast path")),
            Column("highs", Message("Proved by HiGHS")),
            Column("unproved", Message("Not proved")),
        ],
    },
    options={
        "--inputs": "inputs",
        "--outputs": "outputs",
        "--returns": "returns",
        "--orientation": "orientation",
        "--model": "model",
        "--super": "super_efficiency",
        "--malmquist": "malmquist",
        "--bootstrap": "bootstrap",
        "--seed": "seed",
        "--uncontrollable": "uncontrollable",
        "--weight-bounds": "weight_bounds",
        "--not-peer": "not_peers",
        "--undesirable": "undesirable",
        "--window": "window",
        "--intervals": "intervals",
        "--chances": "chances",
        **OPTION,
    },
    table_titles={"savings": Message("Possible savings")},
    diagnostics=("proof", PROOF_NOTE.template),
    rows={RESULTS: DeaRow, "savings": SavingRow},
    lacking=_lacking,
    suspects=suspects,
    aims=aims,
    spent=lambda settings: settings.spent,
    has_peers=True,
    reads_traits=True,
    seconds=seconds,
    rate_without_steps=partial(rate, steps=False),
)
