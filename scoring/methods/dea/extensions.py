"""What a methodology can ask for beyond the score. Each function adds its keys and notes to a sample's rows."""

import math
from dataclasses import replace

import numpy as np

from infrastructure.messages import Message
from scoring.methods.contract import Progress, Row
from scoring.methods.dea.network import Network
from scoring.methods.dea.productivity import productivity
from scoring.methods.dea.programmes import Floats
from scoring.methods.dea.resampling import bootstrap
from scoring.methods.dea.samples import Sample, figures_before
from scoring.methods.dea.scores import radial, super_scores
from scoring.methods.dea.uncertainty import chances, subsample
from scoring.methods.ranks import TOLERANCE

FEWEST_CALIBRATED = 60


def put(rows: list[Row], **columns: Floats) -> None:
    for key, values in columns.items():
        for row, value in zip(rows, values.tolist(), strict=True):
            row[key] = value if math.isfinite(value) else None


def mark_not_peers(rows: list[Row], sample: Sample) -> None:
    unmatched = sample.efficiency.unmatched
    for place in np.flatnonzero(sample.barred):
        rows[place]["not_peer"] = True
        rows[place]["notes"].append(Message("It is rated against the other branches, but is a peer of none of them."))
        if unmatched is not None and unmatched[place]:
            rows[place]["notes"].append(Message("No mix of the other branches can match it, so it scores 1."))


def _under_constant_returns(sample: Sample, like: Network | None = None) -> Network:
    model = replace(sample.settings.comparison, returns="crs")
    return Network.of(*sample.split(sample.pooled), model, like=like, not_peers=sample.pooled_barred)


def add_scale(rows: list[Row], sample: Sample) -> None:
    """A branch whose constant-returns peers must be scaled down to match it is below its best size."""
    constant = radial(_under_constant_returns(sample)).first(len(rows))
    ratios = constant.scores / sample.efficiency.scores
    ratios[ratios >= 1 - TOLERANCE] = 1
    put(rows, crs_score=constant.scores, scale_efficiency=ratios)
    for row, ratio, size in zip(rows, ratios, constant.peers.sum(axis=1), strict=True):
        row["scale_direction"] = "constant" if ratio == 1 else "increasing" if size < 1 else "decreasing"
        if np.isnan(ratio) or not size:
            row["scale_direction"] = None
            row["notes"].append(Message("The effect of its size could not be proved."))


def add_super_efficiency(rows: list[Row], sample: Sample) -> None:
    scores = super_scores(sample.network, sample.pooled_efficiency.scores)[: len(rows)]
    put(rows, super_score=scores)
    for row, score in zip(rows, scores, strict=True):
        if np.isinf(score):
            row["notes"].append(Message("It has no super-efficiency score: no mix of other branches can match it."))
        elif np.isnan(score):
            row["notes"].append(Message("Its super-efficiency score could not be proved."))


def add_malmquist(
    rows: list[Row], sample: Sample, previous: Sample | None, parts: Sample | None = None
) -> list[Message]:
    values = np.full((3, len(rows)), np.nan)
    before = figures_before(previous, parts)
    paired = [place for branch, place in sample.places.items() if branch in before]
    if previous and paired:
        earlier, old = _under_constant_returns(previous), np.array([before[sample.branches[place]] for place in paired])
        found = productivity(earlier, _under_constant_returns(sample, earlier), old.T, sample.figures[paired].T)
        values[:, paired] = found.malmquist, found.efficiency_change, found.frontier_shift
    put(rows, malmquist=values[0], efficiency_change=values[1], frontier_shift=values[2])
    if not paired:
        return [Message("There is no Malmquist index for a period whose branches were not rated in the one before.")]
    for row in rows:
        if row["branch"] not in before and sample.settings.peer_group:
            row["notes"].append(
                Message("It has no Malmquist index: it was not rated in this peer group in the previous period.")
            )
        elif row["branch"] not in before:
            row["notes"].append(Message("It has no Malmquist index: it was not rated in the previous period."))
        elif row["malmquist"] is None:
            row["notes"].append(
                Message("It has no Malmquist index: no match for its figures could be proved in the other period.")
            )
    if sample.settings.returns == "vrs" or sample.settings.model == "sbm":
        return [Message("The Malmquist index always uses radial scores under constant returns.")]
    return []


def add_intervals(rows: list[Row], sample: Sample, progress: Progress) -> list[Message]:
    settings = sample.settings
    found = bootstrap(
        *sample.sides,
        settings.comparison,
        replicates=settings.bootstrap,
        confidence=settings.confidence,
        seed=settings.seed,
        progress=progress,
        not_peers=sample.barred,
    )
    put(rows, score_corrected=found.corrected, score_low=found.low, score_high=found.high)
    drawn_from = sample.efficiency.scores[~sample.barred]
    efficient = np.count_nonzero(drawn_from == 1)
    if efficient == len(drawn_from):
        return [Message("There are no intervals: every branch is efficient, so there is no spread to draw from.")]
    for row in rows:
        if row["score_low"] is None:
            row["notes"].append(Message("It has no interval: one of its bootstrap scores could not be proved."))
    notes = []
    if efficient > len(drawn_from) / 2:
        notes.append(Message("Most branches are efficient, so the intervals rest on few scores."))
    if len(settings.figures) > 2:
        notes.append(
            Message(
                "With several inputs or outputs the intervals are too narrow: true efficiency often lies below them."
            )
        )
        notes.append(Message("Intervals by subsampling (--intervals) hold the true efficiency far more often."))
    return notes


def add_subsampled(rows: list[Row], sample: Sample, progress: Progress) -> list[Message]:
    settings = sample.settings
    found = subsample(
        *sample.sides,
        settings.comparison,
        draws=settings.draws,
        seed=settings.seed,
        progress=progress,
        not_peers=sample.barred,
    )
    scores = np.where(np.isnan(found.high), np.nan, sample.efficiency.scores)
    put(rows, score_low=np.minimum(found.low, scores), score_high=scores)
    if np.isnan(scores).all():
        return [Message("There are no intervals: the branches are too few or too alike to draw from.")]
    notes = [Message("An interval holds the true efficiency about 90 times in 100, if the figures are exact.")]
    if np.count_nonzero(~sample.barred) < FEWEST_CALIBRATED or len(settings.figures) < 5:
        notes.append(Message("With fewer than 60 branches or five figures, the intervals may hold it less often."))
    return notes


def add_chances(rows: list[Row], sample: Sample, progress: Progress) -> list[Message]:
    settings, count = sample.settings, len(rows)
    found = chances(
        *sample.split(sample.pooled),
        settings.comparison,
        error=settings.figure_error,
        trials=settings.draws,
        seed=settings.seed,
        progress=progress,
        not_peers=sample.pooled_barred,
        ranked=np.arange(len(sample.pooled)) < count,
    )
    put(rows, top_chance=found.top[:count], bottom_chance=found.bottom[:count])
    for row in rows:
        best, weakest = ((row[key] or 0) >= settings.sure_chance - TOLERANCE for key in ("top_chance", "bottom_chance"))
        row["standing"] = "too_close" if best == weakest else "surely_best" if best else "surely_weakest"
    return [
        Message(
            "The chances allow for errors of about %(percent)s%% in each figure, but not for a slip or a poor choice "
            "of figures.",
            percent=round(100 * settings.figure_error, 6),
        )
    ]
