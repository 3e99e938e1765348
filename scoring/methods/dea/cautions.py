"""Warnings of ratings that are computed rightly and still mislead. Each names the setting that avoids the trap."""

from collections.abc import Collection

import numpy as np

from branches.catalogue import CATALOGUE, Traits, traits_of
from infrastructure.messages import Message
from scoring.methods.dea.groups import Groups
from scoring.methods.dea.samples import Sample
from scoring.methods.dea.settings import DeaSettings

_BUILT_IN = traits_of(CATALOGUE)
UNLIKE_SIZES, UNLIKE_SCORES = 2, 0.75


def having(trait: str, codes: Collection[str], traits: Traits) -> list[str]:
    """``traits`` has those of the figures that are not built in."""
    return [code for code in codes if trait in traits.get(code, _BUILT_IN.get(code, ()))]


def scaled_ratios(settings: DeaSettings, traits: Traits) -> list[str]:
    """The ratios that the model multiplies by a branch's size, as if they were amounts."""
    return having("ratio", settings.figures, traits) if settings.comparison.returns == "crs" else []


def of_figures(settings: DeaSettings, traits: Traits, negative: Collection[str]) -> list[Message]:
    """What is wrong with the choice of figures. ``negative`` are those that are, or can be, below zero."""
    notes = []
    if settings.model != "range" and (losses := [code for code in settings.figures if code in negative]):
        notes.append(
            Message(
                "A branch is left out if any of these is negative, which flatters the rest: %(figures)s. "
                "The range model (--model range) rates it too.",
                figures=losses,
            )
        )
    if harmful := having("less_is_better", settings.outputs, traits):
        notes.append(
            Message(
                "Less of these is better, yet as outputs they raise the score: %(figures)s. "
                "Make them undesirable outputs (--undesirable, with --model sbm), or inputs.",
                figures=harmful,
            )
        )
    if ratios := scaled_ratios(settings, traits):
        notes.append(
            Message(
                "A ratio does not grow with a branch, so constant returns distort the scores and can set impossible "
                "targets: %(figures)s. Choose variable returns (--returns vrs).",
                figures=ratios,
            )
        )
    return notes


def unpriced(settings: DeaSettings) -> list[str]:
    """The figures of which a branch with none is compared only with its like."""
    bounded = {code for bound in settings.weight_bounds for code in (bound.numerator, bound.denominator)}
    return [] if settings.model == "range" else [code for code in settings.spent if code not in bounded]


def of_groups(groups: Groups) -> list[Message]:
    """Too few branches to compare, or kinds of branch that should not be compared."""
    settings = groups.whole.settings
    inputs, outputs = len(settings.inputs), len(settings.figures) - len(settings.inputs)
    enough = max(inputs * outputs, 3 * (inputs + outputs))
    sizes = {group: int(np.count_nonzero(~members.pooled_barred)) for group, members in groups.samples.items()}
    small = {group: size for group, size in sizes.items() if size < enough}
    if settings.peer_group:
        note = Message(
            "These peer groups are too small for so many figures, so many of their branches will look efficient: "
            "%(groups)s. Advisable: at least %(enough)s in each. Join groups, or choose fewer figures or a window "
            "(--window).",
            groups=[f"{group} ({size})" for group, size in small.items()],
            enough=enough,
        )
        return [note] if small else []
    note = Message(
        "Too few branches for so many figures, so many will look efficient. "
        "Branches compared: %(count)s; advisable: at least %(enough)s.",
        count=sizes[""],
        enough=enough,
    )
    return [note] * bool(small) + _of_unlike_kinds(groups.whole)


def _of_unlike_kinds(current: Sample) -> list[Message]:
    """Villages against cities: the smallest third and the largest differ much, both in inputs and in scores."""
    used, scores = np.abs(current.figures[:, : len(current.settings.inputs)]), current.efficiency.scores
    if len(scores) < 4 or np.isnan(scores).any() or not used.any():
        return []
    sizes = (used / np.where(used.any(axis=0), used.mean(axis=0), 1)).sum(axis=1)
    low, high = np.quantile(sizes, [1 / 3, 2 / 3])
    small, large = sizes <= low, sizes >= high
    means = float(scores[small].mean()), float(scores[large].mean())
    if np.median(sizes[large]) < UNLIKE_SIZES * np.median(sizes[small]) or min(means) > UNLIKE_SCORES * max(means):
        return []
    note = Message(
        "The smallest branches score %(small)s on average, and the largest %(large)s. If they are of different kinds, "
        "such as villages and cities, compare each kind apart: choose a peer group (--peer-group).",
        small=round(means[0], 2),
        large=round(means[1], 2),
    )
    return [note]


def of_sample(current: Sample, traits: Traits) -> list[Message]:
    settings, notes = current.settings, []
    has_zero = dict(zip(settings.figures, (current.figures == 0).any(axis=0), strict=True))
    if zeros := [code for code in unpriced(settings) if has_zero[code]]:
        notes.append(
            Message(
                "A branch with none of an input is compared only with others that have none: %(figures)s.",
                figures=zeros,
            )
        )
        notes.append(
            Message(
                "Reporting none can be enough to come first. Bounds on weights (--weight-bounds) give such a figure "
                "a price under the radial model."
            )
        )
    if settings.model == "range" and (current.efficiency.scores == 0).any():
        notes.append(Message("One branch is best in every figure, so the range model gives 0 to all that are behind."))
    if (found := 1 + sum(bool(past.branches) for past in current.past)) < settings.window:
        notes.append(
            Message(
                "The window is not full. Periods with figures: %(count)s of %(all)s.", count=found, all=settings.window
            )
        )
    return notes + of_figures(settings, traits, current.negative)


def of_suspects(count: int) -> list[Message]:
    note = Message(
        "Branches far beyond all the others, which can lower many scores: %(count)s. If one has a slip in its figures "
        "or has closed, correct it or keep it from being a peer (--not-peer).",
        count=count,
    )
    return [note] if count else []
