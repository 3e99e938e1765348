"""Regions, kinds of branch or single branches against the ratings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from scoring.engine.rosters import Subject
from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS
from scoring.portal.attention import tells_apart
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.tracks import Track

SHADES = (0.35, 1)
"""From how many standard deviations between branches a difference from the network is light, and strong."""
MOST_BRANCHES = 25


@dataclass(frozen=True)
class HeatCell:
    value: float | None
    text: str
    shade: int
    """From -2, well below the network, to 2, well above it."""


@dataclass(frozen=True)
class HeatRow:
    name: str
    branches: int
    cells: list[HeatCell]
    query: dict[str, str] = field(default_factory=dict)
    """What turns a page to these branches."""
    subject: Subject | None = None
    """Where the row is one branch."""


@dataclass(frozen=True)
class HeatMap:
    """The weakest rows come first. ``heading`` says what they are, and ``omitted`` how many more there are."""

    heading: str
    columns: list[tuple[str, str]]
    """A rating's title, and the words of its unit."""
    rows: list[HeatRow]
    omitted: int = 0
    one_region: bool = False


def heat_map(ratings: PeriodRatings, tracks: Sequence[Track], regions: pd.Series, by: str = "") -> HeatMap:
    """``regions`` has the key of each shown branch's region. If all share one, the rows are the branches."""
    attribute = next((key for key, (code, _name) in ratings.subjects.attributes.items() if code == by), None)
    if not tracks:
        return HeatMap(_("Region"), [], [])
    values = pd.DataFrame({at: track.now["value"] for at, track in enumerate(tracks)})
    values = values[values.index.isin(regions.index)]
    one_region = regions[values.index].nunique(dropna=False) == 1
    by_branch = one_region and attribute is None
    if attribute is not None:
        found = ratings.subjects.values().filter(attribute_key=attribute).values_list("key", "value")
        heading, labels = ratings.subjects.attributes[attribute][1], pd.Series(dict(found), dtype=object)
    else:
        heading, labels = (_("Branch"), values.index.to_series()) if by_branch else (_("Region"), regions)
    groups = values.groupby(labels.reindex(values.index).fillna("" if attribute else 0))
    means, sizes, counts = groups.mean(), groups.size(), groups.count()
    leads = pd.DataFrame({at: _leads(track, means[at], counts[at]) for at, track in enumerate(tracks)})
    order = leads.mean(axis=1).sort_values(kind="stable").index.tolist()[: MOST_BRANCHES if by_branch else None]
    subjects = ratings.subjects.in_bulk("branch", order if by_branch else [])
    shades = np.sign(leads) * np.searchsorted(SHADES, leads.abs().fillna(0))
    rows = []
    for each in order:
        numbers = [None if np.isnan(value) else value for value in means.loc[each].tolist()]
        cells = [
            HeatCell(value, track.unit.text(value), int(np.nan_to_num(shade)))
            for track, value, shade in zip(tracks, numbers, shades.loc[each], strict=True)
        ]
        if by_branch:
            rows.append(HeatRow(subjects[each].name, 1, cells, subject=subjects[each]))
        elif not each:
            rows.append(HeatRow(_("Not given"), int(sizes[each]), cells))
        elif attribute is None:
            name = ratings.subjects.regions[int(each)][1]
            rows.append(HeatRow(name, int(sizes[each]), cells, {"region": str(int(each))}))
        else:
            rows.append(HeatRow(each, int(sizes[each]), cells, {f"is_{by}": each}))
    columns = [(ratings.say(METHODS[track.method].title), track.unit.words) for track in tracks]
    return HeatMap(heading, columns, rows, len(means) - len(rows), one_region)


def _leads(track: Track, means: pd.Series, counts: pd.Series) -> pd.Series:
    """How far each mean is above the network's, in standard deviations. 0 where that is within its noise."""
    values = track.now["value"]
    if not tells_apart(track) or not values.std() > TOLERANCE:
        return means * 0
    leads = track.sign * (means - values.mean())
    return (leads / values.std()).mask(leads.abs() <= (track.noise or 0) / np.sqrt(counts), 0)
