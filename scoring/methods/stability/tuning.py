"""Fit the fuzzy model to Kromonov's index, or to an analyst's own scores, by bounded least squares."""

from dataclasses import dataclass, replace

import numpy as np

from infrastructure.messages import BadInput, Message
from scoring.methods.alignment import TableLike, match_columns, match_rows
from scoring.methods.contract import Progress, no_progress
from scoring.methods.frames import Floats
from scoring.methods.stability.mamdani import Model, blocks
from scoring.methods.stability.rules import model_of, rules_of
from scoring.methods.stability.settings import FIXED_TERMS, NARROWEST_INPUT, NARROWEST_OUTPUT, StabilitySettings

FEWEST_SCORES = 12
_PARTS = ("input_centres", "input_widths", "output_centres", "output_widths", "rule_weights")
_HELD_OUT = 0.25
_LIGHTEST_RULE = 0.05
_RESTRAINT = 5.0
"""Moving a parameter across its whole range costs as much as missing one bank by this many points.

It keeps a handful of scores from bending the model far, and is negligible beside thousands."""


@dataclass(frozen=True)
class Tuning:
    """The errors are root mean squares, in points, over the ``held_out`` banks that the fit never saw."""

    settings: StabilitySettings
    error_before: float
    error_after: float
    fitted: int
    held_out: int


def tune(
    settings: StabilitySettings | None = None,
    ratios: TableLike | None = None,
    scores: TableLike | None = None,
    *,
    rule_weights: bool = False,
    samples: int = 4000,
    steps: int = 30,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Tuning:
    """Fit the terms' centres and widths, and if asked the rules' weights, starting from ``settings``.

    ``ratios`` has a row per bank; without it, ``samples`` banks are drawn uniformly from worst to ideal. ``scores``
    is (banks,); without it, the aim is Kromonov's index of the ratios capped at their ideals, which is all the model
    sees. The solver takes up to ``steps`` from each of two starts. The defaults reproduce the `tuned` rule base.
    Named ratios and labelled banks are matched by label.
    """
    settings = settings or StabilitySettings()
    if settings.inference == "monotone":
        raise BadInput(FIXED_TERMS)
    random, scale = np.random.default_rng(seed), settings.scale
    if ratios is None and scores is not None:
        raise ValueError("Scores need the ratios that they belong to.")
    if ratios is not None:
        ratios, _ = match_columns(ratios, list(scale.titles))
        if scores is not None:
            ratios, scores, _ = match_rows(ratios, scores)
    shares = (
        random.random((samples, len(scale.titles))) if ratios is None else settings.shares(np.asarray(ratios, float))
    )
    aims = shares @ scale.weights if scores is None else np.asarray(scores, dtype=float)
    if len(aims) < FEWEST_SCORES:
        raise BadInput(
            Message("Too few banks to tune on: %(count)s. Needed: %(least)s.", count=len(aims), least=FEWEST_SCORES)
        )
    if len(aims) != len(shares) or np.isnan(shares).any() or not ((aims >= 0) & (aims <= 100 + 1e-6)).all():
        raise BadInput(Message("Every bank needs all the ratios and a score from 0 to 100."))

    # Banks are sorted before they are shuffled, so that their order in the input does not matter.
    order = random.permutation(np.lexsort((aims, *shares.T)))
    unseen, seen = np.split(order, [round(len(order) * _HELD_OUT)])
    start = model_of(settings)
    model = _fit(start, shares[seen], aims[seen], _PARTS if rule_weights else _PARTS[:-1], steps, progress)
    tuned = _settings_of(model, settings)
    before, after = (
        float(np.sqrt(np.mean((each.infer(shares[unseen])[0] - aims[unseen]) ** 2)))
        for each in (start, model_of(tuned))
    )
    progress(1)
    return Tuning(tuned, before, after, len(seen), len(unseen))


def _fit(start: Model, shares: Floats, aims: Floats, parts: tuple[str, ...], steps: int, progress: Progress) -> Model:
    from scipy import sparse  # slow to import, and only tuning needs them
    from scipy.optimize import least_squares

    bounds = _bounds(start)
    low, high = (np.concatenate([bounds[part][side].ravel() for part in parts]) for side in (0, 1))
    edges = np.cumsum([getattr(start, part).size for part in parts])[:-1]
    taken = 0

    def point_of(model: Model) -> Floats:
        return (np.concatenate([getattr(model, part).ravel() for part in parts]) - low) / (high - low)

    def model_at(point: Floats) -> Model:
        values = zip(parts, np.split(low + point * (high - low), edges), strict=True)
        return replace(start, **{part: value.reshape(getattr(start, part).shape) for part, value in values})

    def residuals(point: Floats) -> Floats:
        nonlocal taken
        progress(min(taken / (2 * steps), 1))
        taken += 1
        return np.concatenate([model_at(point).infer(shares)[0] - aims, _RESTRAINT * (point - origin)])

    def jacobian(point: Floats) -> Floats | sparse.csr_matrix:
        model = model_at(point)
        rows = (slopes(model, shares[block])[:, : len(low)] * (high - low) for block in blocks(len(shares)))
        if "rule_weights" not in parts:
            return np.vstack([*rows, _RESTRAINT * np.eye(len(low))])
        return sparse.vstack([*map(sparse.csr_matrix, rows), _RESTRAINT * sparse.identity(len(low), format="csr")])

    # The error has many local minima. Broad outer terms with crisp outcomes interpolate between rules most evenly,
    # and the solver does not find its way there from the standard terms, so that is a second place to start.
    smooth = replace(
        start,
        input_centres=np.mean(bounds["input_centres"], axis=0),
        input_widths=np.full(start.input_widths.shape, (0.27, 0.17, 0.27)),
        output_widths=np.full(start.output_widths.shape, 3.0),
    )
    origin = point_of(start)
    # The solver is slow from a start that lies on a bound, as the outer centres and all rule weights do.
    fits = [
        least_squares(residuals, np.clip(point, 0.02, 0.98), jacobian, (0, 1), max_nfev=steps)
        for point in (origin, point_of(smooth))
    ]
    return model_at(min(fits, key=lambda fit: fit.cost).x)


def _bounds(model: Model) -> dict[str, tuple[Floats, Floats]]:
    """A centre stays short of halfway to each neighbour, which keeps the terms in order."""

    def around(centres: Floats, top: float) -> tuple[Floats, Floats]:
        reach, edge = 0.49 * np.diff(centres), np.zeros_like(centres[..., :1])
        low = np.concatenate([edge, centres[..., 1:] - reach], axis=-1)
        return low, np.concatenate([centres[..., :-1] + reach, edge + top], axis=-1)

    def between(values: Floats, low: float, high: float) -> tuple[Floats, Floats]:
        return np.minimum(values, low), np.maximum(values, high)

    return {
        "input_centres": around(model.input_centres, 1),
        "input_widths": between(model.input_widths, NARROWEST_INPUT, 1),
        "output_centres": around(model.output_centres, 100),
        "output_widths": between(model.output_widths, NARROWEST_OUTPUT, 30),
        "rule_weights": between(model.rule_weights, _LIGHTEST_RULE, 1),
    }


def slopes(model: Model, shares: Floats) -> Floats:
    """(banks, parameters): derivatives of the score, in the order of `_PARTS`.

    At each point of the grid one output term is on top, either by its own curve or by its cut. A cut comes from one
    rule, and that rule's firing from its weakest ratio.
    """
    banks, firing, degrees = np.arange(len(shares)), model.firing(shares), model.degrees(shares)
    winners = {term: rules.start + firing[rules].argmax(axis=0) for term, rules in model.spans.items()}
    cuts = {term: firing[rule, banks] for term, rule in winners.items()}
    joined = np.zeros((len(banks), len(model.grid)))
    for term, cut in cuts.items():
        np.maximum(joined, np.minimum(cut[:, None], model.shapes[term]), out=joined)
    area = joined.sum(axis=1, keepdims=True)
    pull = (model.grid - joined @ model.grid[:, None] / area) / area

    result = {part: np.zeros((len(banks), *getattr(model, part).shape)) for part in _PARTS}
    free = np.ones(joined.shape, dtype=bool)
    for term, rule in winners.items():
        cut, shape, width = cuts[term], model.shapes[term], model.output_widths[term]
        offset = (model.grid - model.output_centres[term]) / width
        by_curve = pull * (joined == shape)
        result["output_centres"][:, term] = by_curve @ (shape * offset / width)
        result["output_widths"][:, term] = by_curve @ (shape * offset**2 / width)

        # Two terms can be cut by the very same degree, and their common plateau must count once.
        plateau = free & (joined == cut[:, None]) & (shape > joined)
        free &= ~plateau
        by_cut = (pull * plateau).sum(axis=1) * cut
        result["rule_weights"][banks, rule] = by_cut / model.rule_weights[rule]
        ratio = degrees[np.arange(shares.shape[1]), model.terms[rule], banks[:, None]].argmin(axis=1)
        letter = model.terms[rule, ratio]
        width = model.input_widths[ratio, letter]
        offset = (shares[banks, ratio] - model.input_centres[ratio, letter]) / width
        result["input_centres"][banks, ratio, letter] += by_cut * offset / width
        result["input_widths"][banks, ratio, letter] += by_cut * offset**2 / width
    return np.hstack([result[part].reshape(len(banks), -1) for part in _PARTS])


def _settings_of(model: Model, settings: StabilitySettings) -> StabilitySettings:
    own = {rule.terms: rule.model_dump() for rule in settings.own_rules}
    for rule, weight in zip(rules_of(settings), model.rule_weights.tolist(), strict=True):
        if weight != rule.weight:
            own[rule.terms] = rule.model_dump() | {"weight": round(weight, 4)}
    codes = settings.scale.titles
    terms = zip(codes, model.input_centres.round(4).tolist(), model.input_widths.round(4).tolist(), strict=True)
    return StabilitySettings.model_validate(
        settings.model_dump()
        | {
            "own_rules": list(own.values()),
            "input_terms": [{"ratio": ratio, "centres": centres, "widths": widths} for ratio, centres, widths in terms],
            "output_centres": model.output_centres.round(4).tolist(),
            "output_widths": model.output_widths.round(4).tolist(),
        }
    )
