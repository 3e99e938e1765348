"""Why a branch has its score, and what it should change, in the figures' own units."""

from collections import Counter
from itertools import chain, islice, pairwise

import numpy as np

from infrastructure.messages import Message
from scoring.methods.aims import Aim
from scoring.methods.contract import Row
from scoring.methods.dea.cautions import unpriced
from scoring.methods.dea.extensions import put
from scoring.methods.dea.programmes import Floats
from scoring.methods.dea.samples import Sample, figures_before
from scoring.methods.dea.settings import DeaSettings
from scoring.methods.frames import by_name


def add_advice(rows: list[Row], sample: Sample) -> None:
    found, settings = sample.efficiency, sample.settings
    inputs = len(settings.spent)
    weighted = found.weights * sample.figures
    totals = np.repeat(np.add.reduceat(weighted, [0, inputs], axis=1), [inputs, len(settings.outputs)], axis=1)
    by_figure = {
        "actual": sample.figures,
        "targets": found.targets,
        "slacks": found.slacks,
        "savings": _savings(sample),
        "weights": found.weights,
        "weight_shares": weighted / np.where(totals == 0, 1, totals),
    }
    actual = sample.figures.astype(object)
    for key, table in by_figure.items():
        cells, width = table.astype(object), table.shape[1]
        # A large network has millions of numbers, so zeros and unchanged figures share their objects.
        np.copyto(cells, actual[:, :width], where=(table == sample.figures[:, :width]) & (table != 0))
        cells[(table == 0) & ~np.signbit(table)] = 0.0
        for row, values in zip(rows, by_name(settings.figures[:width], cells), strict=True):
            row[key] = values
        for place in np.flatnonzero(~np.isfinite(table).all(axis=1)):
            rows[place][key] = {}
    if settings.has_scale:
        put(rows, intercept=found.intercepts)

    _add_peers(rows, sample)
    free = unpriced(settings)
    for place in np.flatnonzero((sample.figures == 0).any(axis=1) | (found.scores == 1) | ~found.furthest):
        rows[place]["notes"] += _notes(rows[place], settings, free, found.furthest[place])


def aims(settings: DeaSettings, row: Row) -> list[Aim]:
    barred = {*settings.uncontrollable, *row.get("beyond_reach", ())}
    known = [code for code in settings.figures if code in row["targets"] and code not in barred]
    return [Aim(code, row["actual"][code], row["targets"][code]) for code in known]


def _add_peers(rows: list[Row], sample: Sample) -> None:
    """In a window a branch can be a peer by several of its periods, and even its own."""
    mix = sample.efficiency.mixes
    starts, peers, shares = mix.indptr.tolist(), mix.indices.tolist(), mix.data.tolist()
    window = (sample, *sample.past)
    branches = [branch for each in window for branch in each.branches]
    periods = [period for each in window for period in [str(each.period)] * len(each.branches)]
    links = zip(map(branches.__getitem__, peers), shares, strict=True)
    for row, (start, end) in zip(rows, pairwise(starts), strict=True):
        row["peers"] = dict(islice(links, end - start))
        if sample.past:
            by_period: dict[str, dict[str, float]] = {}
            for at in range(start, end):
                by_period.setdefault(branches[peers[at]], {})[periods[peers[at]]] = shares[at]
            row["peers"] = {branch: sum(parts.values()) for branch, parts in by_period.items()}
            row["peer_periods"] = by_period
    counts = Counter(chain.from_iterable(row["peers"] for row in rows))
    for row in rows:
        row["peer_count"] = counts.get(row["branch"], 0) - (row["branch"] in row["peers"])


def mark_beyond_reach(rows: list[Row], sample: Sample, ratios: list[str]) -> None:
    """Name each target for one of the ``ratios`` that is better than any branch's own."""
    for code in ratios:
        place, sign = sample.settings.figures.index(code), -1 if code in sample.settings.spent else 1
        best = (sign * sample.pooled[:, place]).max()
        for at in np.flatnonzero(sign * sample.efficiency.targets[:, place] > best + 1e-6 * abs(best)):
            rows[at].setdefault("beyond_reach", []).append(code)
    for row in rows:
        if codes := row.get("beyond_reach"):
            row["notes"].append(
                Message(
                    "Its target for a ratio is beyond any branch’s value, and is no advice: %(figures)s.",
                    figures=codes,
                )
            )


def _notes(row: Row, settings: DeaSettings, free: list[str], is_furthest: bool) -> list[Message]:
    notes = []
    if unused := [code for code in free if row["actual"][code] == 0]:
        notes.append(Message("It is compared only with branches that also have none of: %(figures)s.", figures=unused))
    if settings.model == "sbm" and (absent := [code for code in settings.outputs if row["actual"][code] == 0]):
        notes.append(Message("An output of zero does not lower a slacks-based score: %(figures)s.", figures=absent))
    if row["score"] == 1 and (loose := [code for code, slack in row["slacks"].items() if slack > 0]):
        notes.append(Message("Its score is 1, yet its peers do better in: %(figures)s.", figures=loose))
    if not is_furthest:
        notes.append(Message("Its targets can be reached, but it could not be proved that there are no better ones."))
    return notes


def add_movement(rows: list[Row], sample: Sample, previous: Sample | None, parts: Sample | None = None) -> None:
    """``change`` is a share of the previous value, and None for a rise from zero, which is listed first."""
    scores = {code: previous.score_of(code) if previous else np.nan for code in sample.branches}
    scores |= previous.scores_of(parts) if previous and parts else {}
    put(rows, previous_score=np.array([scores[code] for code in sample.branches]))
    earlier = figures_before(previous, parts)
    codes = sample.settings.figures
    for place, row in enumerate(rows):
        row["moved"] = []
        if row["branch"] in earlier:
            before, figures = earlier[row["branch"]].tolist(), sample.figures[place].tolist()
            row["moved"] = [
                {"figure": code, "previous": old, "current": new, "change": (new - old) / abs(old) if old else None}
                for code, old, new in zip(codes, before, figures, strict=True)
                if new != old
            ]
            row["moved"].sort(key=lambda move: -abs(move["change"] or np.inf))


def network_savings(sample: Sample, *other_groups: Sample) -> list[Row]:
    """For each controllable input and undesirable output, what the rated branches have and could save."""
    groups = (sample, *other_groups)
    actual = np.vstack([each.sides[0] for each in groups]).sum(axis=0).tolist()
    savings = np.nansum(np.vstack([_savings(each) for each in groups]), axis=0).tolist()
    return [
        {"figure": code, "actual": used, "saving": saved, "share": saved / used if used > 0 else None}
        for code, used, saved in zip(sample.settings.spent, actual, savings, strict=True)
        if code not in sample.settings.uncontrollable
    ]


def _savings(sample: Sample) -> Floats:
    return (sample.figures - sample.efficiency.targets)[:, : len(sample.settings.spent)]
