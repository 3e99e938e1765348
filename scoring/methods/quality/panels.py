"""The result of one panel: the people of one audience who answered about one branch in one period."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from infrastructure.messages import Message
from scoring.methods.contract import Row
from scoring.methods.quality.answers import SIDES, Answers
from scoring.methods.quality.bootstrap import Bootstrap
from scoring.methods.quality.pooling import Key
from scoring.methods.quality.settings import QualitySettings
from scoring.methods.ranks import TOLERANCE
from surveys.chains.outline import Outline
from surveys.chains.rankings import Floats, concordances

_LISTED = 3


@dataclass(frozen=True)
class Panel:
    answers: Answers
    members: NDArray[np.intp]
    set_aside: int
    """How many answers are not counted, because they are to another questionnaire."""


def batches(panels: Mapping[Key, Panel]) -> list[dict[Key, Panel]]:
    """Those of one questionnaire and size, which are worked out together."""
    found: dict[tuple[int, int], dict[Key, Panel]] = defaultdict(dict)
    for key, panel in panels.items():
        found[len(panel.members), id(panel.answers)][key] = panel
    return list(found.values())


def measure(panel: Panel) -> Row:
    """The levels and gaps. The gap is None if all weights are zero."""
    return measure_batch([panel])[0]


def measure_batch(panels: Sequence[Panel]) -> list[Row]:
    answers, members = panels[0].answers, np.array([panel.members for panel in panels])
    with np.errstate(invalid="ignore"):
        expected, perceived = (answers.moments[members].sum(axis=1) / answers.widths[members].sum(axis=1)).swapaxes(
            0, 1
        )
    keys, rows = [each.key for each in answers.outline.criteria], []
    for levels in _plain(np.stack([expected, perceived, perceived - expected], axis=2)):
        overall, *criteria = [{"expected": before, "perceived": after, "gap": gap} for before, after, gap in levels]
        rows.append(
            {
                "questionnaire": answers.key,
                "respondents": members.shape[1],
                **overall,
                "criteria": dict(zip(keys, criteria, strict=True)),
            }
        )
    return rows


def warnings(panel: Panel, settings: QualitySettings) -> list[Message]:
    notes = []
    if len(panel.members) < settings.enough_respondents:
        notes.append(
            Message(
                "Respondents: %(count)s, fewer than %(enough)s. Read this result with caution.",
                count=len(panel.members),
                enough=settings.enough_respondents,
            )
        )
    if len(panel.members) < settings.detail_from:
        notes.append(Message("Indicators’ positions and intervals are withheld, so that no answer can be recognised."))
    return notes + unpooled(panel.set_aside)


def unpooled(count: int) -> list[Message]:
    notes = []
    if count:
        notes.append(
            Message(
                "Answers to another questionnaire, which cannot be pooled with these and do not count: %(count)s.",
                count=count,
            )
        )
    return notes


def without_chains(outline: Outline, key: str, *, explain: bool) -> Row:
    """What `measure` and `explain_panel` give a row that has none."""
    levels = dict.fromkeys([*SIDES, "gap", *(("gap_low", "gap_high") if explain else ())])
    triangles = dict.fromkeys(f"{side}_triangle" for side in SIDES if explain)
    row = {"questionnaire": key, "respondents": 0, **levels, "rank": None}
    more: Row = {"agreement": dict.fromkeys(SIDES), "indicators": [], "moved": None}
    more["below_expectation"] = {"criteria": [], "indicators": []}
    return row | {"criteria": {each.key: levels | triangles for each in outline.criteria}} | (more if explain else {})


def doubts(unequal: int, same: int) -> list[Message]:
    """About chains whose gap says nothing of the service."""
    notes = {
        Message(
            "Answers whose two chains differ in length: %(count)s. The longer chain gets the higher level, whatever "
            "the service.",
            count=unequal,
        ): unequal,
        Message(
            "Answers whose two chains are the same: %(count)s. They have no gap, and may be careless.", count=same
        ): same,
    }
    return [note for note, count in notes.items() if count]


def explain_panel(row: Row, panel: Panel, bootstrap: Bootstrap) -> None:
    """Add intervals, triangles, positions, agreement and the weakest points to the panel's ``row``."""
    explain_batch([row], [panel], bootstrap)


def explain_batch(rows: Sequence[Row], panels: Sequence[Panel], bootstrap: Bootstrap) -> None:
    answers, members = panels[0].answers, np.array([panel.members for panel in panels])
    count, widths = members.shape[1], answers.widths[members]
    detailed = count >= bootstrap.settings.detail_from

    ends = bootstrap.of_panels(answers.moments[members], widths) if detailed else np.full(widths[:, 0].shape, np.nan)
    holders = np.maximum(np.count_nonzero(widths[..., 1:], axis=1), 1)
    corners = (answers.corners[members].sum(axis=1) / holders[:, :, None]).transpose(0, 3, 1, 2).tolist()
    for row, (lows, highs), triangles in zip(rows, _plain(ends), corners, strict=True):
        row["gap_low"], row["gap_high"] = lows[0], highs[0]
        for found, low, high, pair in zip(row["criteria"].values(), lows[1:], highs[1:], triangles, strict=True):
            found["gap_low"], found["gap_high"] = low, high
            found["expected_triangle"] = None if found["expected"] is None else pair[0]
            found["perceived_triangle"] = None if found["perceived"] is None else pair[1]

    places, ties = answers.places[members].sum(axis=1), answers.ties[members].sum(axis=1)
    agreements = [concordances(places[:, side], ties[:, side], count) for side in (0, 1)]
    codes = [item.code for item in answers.outline.indicators if detailed]
    for row, (before, after), first, second in zip(rows, (places / count).tolist(), *agreements, strict=True):
        row["agreement"] = {"expected": first and vars(first), "perceived": second and vars(second)}
        row["indicators"] = [
            {"indicator": code, "expected": expected, "perceived": perceived, "gap": expected - perceived}
            for code, expected, perceived in zip(codes, before, after, strict=False)
        ]
        row["below_expectation"] = {
            "criteria": _lowest("criterion", row["criteria"], row["criteria"].values()),
            "indicators": _lowest("indicator", codes, row["indicators"]),
        }


def movement(row: Row, before: Row | None) -> Row | None:
    """What changed since ``before``, the largest change of a criterion first. Other questionnaires do not compare."""
    if before is None or before["questionnaire"] != row["questionnaire"]:
        return None
    changes = [
        {"criterion": key, "change": now["gap"] - then["gap"]}
        for (key, now), then in zip(row["criteria"].items(), before["criteria"].values(), strict=True)
        if now["gap"] is not None and then["gap"] is not None and abs(now["gap"] - then["gap"]) > TOLERANCE
    ]
    return {
        "since": before["period"],
        "previous_gap": before["gap"],
        "previous_rank": before["rank"],
        "change": row["gap"] - before["gap"],
        "criteria": sorted(changes, key=lambda found: -abs(found["change"]))[:_LISTED],
    }


def _lowest(name: str, keys: Iterable[str], found: Iterable[Row]) -> list[Row]:
    below = [(each["gap"], key) for key, each in zip(keys, found, strict=True) if (each["gap"] or 0) < -TOLERANCE]
    return [{name: key, "gap": gap} for gap, key in sorted(below)[:_LISTED]]


def _plain(values: Floats) -> Any:
    """As nested lists, with None for NaN."""
    missing = np.isnan(values)
    return (np.where(missing, np.array(None), values) if missing.any() else values).tolist()
