"""What the indicators in use read, who has it all, and their values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from branches.catalogue import MARKET, SIGNED, is_built_in
from branches.formulas.arithmetic import Calculator
from branches.formulas.terms import Formulas, Reading, reported_terms
from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Needs
from scoring.methods.formulas import calculator
from scoring.methods.frames import Floats, figures_of, flagged, lacking, said_of
from scoring.methods.kpi.segments import SEGMENT_FIGURES
from scoring.methods.kpi.settings import KpiSettings
from scoring.methods.kpi.standard import LINES, MARKETS, OTHERS, PLACES, READS, standard_values
from scoring.methods.own_lists import notes_on_denominators

_STANDARD_ORDER = [*LINES.values(), *OTHERS, *MARKETS]


@dataclass(frozen=True)
class Indicators:
    """``values`` (NaN where undefined), ``regions`` and ``own_places`` cover the branches that can be rated."""

    values: pd.DataFrame
    regions: pd.Series
    own_places: pd.DataFrame
    """True for each place that was not given, and so is the rank within the network."""
    negative: dict[str, list[str]]
    missing: pd.DataFrame
    reasons: dict[str, Message]
    notes: dict[str, Message] = field(default_factory=dict)
    values_with: Callable[[Mapping[str, Floats]], pd.DataFrame] | None = None
    """``values`` if the period had other figures, given in the order of its rows. NaN leaves a figure as it is."""


def figures_read(settings: KpiSettings, formulas: Formulas | None = None) -> list[Reading]:
    """What the indicators in use cannot do without. With ``formulas``, these are traced to reported figures."""
    if settings.indicators:
        return list(
            dict.fromkeys(term for each in settings.own for term in reported_terms(each.formula, formulas or {}))
        )
    found = {reading for code in settings.used for reading in READS[code]}
    return sorted(found, key=lambda reading: (_STANDARD_ORDER.index(reading[0]), reading[1]))


def has_segments(settings: KpiSettings) -> bool:
    """Whether rivals are those of a market segment, provided that there are market figures."""
    return not settings.peer_group and settings.segments > 1


def needs(settings: KpiSettings) -> Needs:
    codes = list(dict.fromkeys(code for code, _back in figures_read(settings)))
    required = tuple(code for code in codes if code not in MARKET)
    of_market, segmenting = [code for code in codes if code in MARKET], SEGMENT_FIGURES * has_segments(settings)
    market = list(dict.fromkeys([*of_market, *segmenting]))
    # With no market figures at all the network is one segment, unless an indicator needs them anyway.
    required_market = market if of_market else []
    optional: list[str] = []
    if not settings.indicators:  # One that is switched off still shows its value, if its figures are there.
        optional = [*(code for code in LINES.values() if code not in required), *PLACES]
        market = [*MARKETS, "market_outlets"] if market else []
    return Needs(
        required,
        tuple(optional),
        tuple(market),
        optional_market=tuple(code for code in market if code not in required_market),
        combined=bool(settings.indicators),
        peer_group=settings.peer_group,
    )


def indicators_of(
    rows: pd.DataFrame,
    market: pd.DataFrame | None,
    period: Period | None,
    settings: KpiSettings,
    segmented: pd.Index | None = None,
    *,
    formulas: Formulas | None = None,
    excluded: Mapping[str, Message] | None = None,
) -> Indicators:
    """Branches outside the ``segmented`` regions, if those are given, are left out, and so are the ``excluded``."""
    branches, figures = calculator(rows, "branch", period, formulas or {}, market)
    regions = figures_of(rows, "branch", period, ["region"])["region"].astype(str).fillna("")
    read = figures_read(settings, formulas)
    places = [] if settings.indicators else [f"place_{line}" for line in LINES if f"{line}_place" in settings.used]

    def table(codes: list[str], back: int = 0) -> pd.DataFrame:
        return pd.DataFrame({code: figures.figure(code, back) for code in codes}, branches, dtype=float)

    def required(back: int, *, of_market: bool) -> pd.DataFrame:
        return table([code for code, steps in read if steps == back and (code in MARKET) == of_market], back)

    # A branch with several faults gets the last reason set here, which is the one to mend first.
    reasons = dict(excluded or {})
    if segmented is not None:
        for branch, region in regions[~regions.isin(segmented)].items():
            reasons[branch] = Message(
                "The region “%(region)s” has no segment: its market’s funds, loans and outlets are needed.",
                region=region,
            )
    when = {back: str(period.shifted(-back)) if period else "" for back in sorted({back for _, back in read})[::-1]}
    for back in when:
        absent = required(back, of_market=True).isna()
        for region, alike in absent[absent.any(axis=1)].groupby(regions):
            reasons |= said_of(alike, partial(_missing_market, str(region), when[back]))
    for branch, names in flagged(table(places) < 1).items():
        reasons[branch] = Message("A place must be 1 or more: %(figures)s.", figures=names)
    for back in filter(None, when):
        reasons |= said_of(required(back, of_market=False).isna(), partial(_missing_earlier, when[back], back))
    if segmented is not None or places or any(code in MARKET for code, _back in read):
        reasons |= dict.fromkeys(regions.index[regions == ""], Message("The branch has no region."))
    now = required(0, of_market=False)
    reasons |= lacking(now.isna())

    rated = ~branches.isin(list(reasons))
    regions = regions[rated]

    def values_with(changes: Mapping[str, Floats]) -> pd.DataFrame:
        def reported(code: str, back: int) -> Floats:
            given = figures.figure(code, back)[rated]
            return given if back or code not in changes else np.where(np.isnan(changes[code]), given, changes[code])

        changed = Calculator(figures.formulas, reported, len(regions))
        if settings.indicators:
            return pd.DataFrame({each.code: changed.value(each.formula) for each in settings.own}, regions.index)
        codes = [*_STANDARD_ORDER, *PLACES]
        current, before = ({code: changed.figure(code, back) for code in codes} for back in (0, 1))
        return standard_values(current, before, regions, period, settings)

    unsigned = [code for code in now if is_built_in(str(code)) and code not in SIGNED]
    negative = flagged(now.loc[rated, unsigned] < 0)
    notes = notes_on_denominators(((each.title, each.formula) for each in settings.own), figures, branches)
    own_places = table(places)[rated].isna()
    return Indicators(values_with({}), regions, own_places, negative, now.isna(), reasons, notes, values_with)


def _missing_market(region: str, period: str, figures: list[str]) -> Message:
    return Message(
        "The region “%(region)s” lacks market figures for %(period)s: %(figures)s.",
        region=region,
        period=period,
        figures=figures,
    )


def _missing_earlier(period: str, back: int, figures: list[str]) -> Message:
    if back == 1:
        return Message(
            "Missing figures of the previous period, %(period)s: %(figures)s.", period=period, figures=figures
        )
    return Message("Missing figures of %(period)s: %(figures)s.", period=period, figures=figures)
