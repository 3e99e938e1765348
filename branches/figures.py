"""The figures in force."""

from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray
from pydantic_core import from_json

from branches.catalogue import CATALOGUE, FigureSpec
from branches.catalogue import COMPUTED as COMPUTED
from branches.models import Figure, Report, Upload
from branches.periods import Period, in_time
from branches.tables.derive import for_periods
from branches.tables.gaps import gaps_by_subject
from branches.tables.running import figure_of, is_running, own_figures, running_code, year_so_far
from infrastructure.messages import Message


def add_catalogue(**kwargs: Any) -> None:
    """After each migration, add the shipped figures that are not there yet. An analyst's edits stay."""
    Figure.objects.bulk_create(map(Figure.from_spec, CATALOGUE), ignore_conflicts=True)


def catalogue() -> list[FigureSpec]:
    return [figure.spec for figure in Figure.objects.order_by("pk")]


def stored(*, subject: str, periods: Collection[Period], codes: Collection[str]) -> tuple[pd.DataFrame, set[int]]:
    """A row for each subject and period that has any of the figures, and the uploads that these values came from.

    The columns are the subject's code under the subject's name, ``period``, and the figures, NaN where missing.
    What was not uploaded for a half-year or a year is derived from its quarters.
    """
    codes = list(dict.fromkeys(codes))
    values, sources = uploaded(subject, {str(each) for period in periods for each in (period, *period.quarters)}, codes)
    rows = without_blanks(for_periods(values.reset_index(), periods, catalogue(), key=subject), subject)
    return rows, uploads_behind(rows, values, sources, periods)


def without_blanks(rows: pd.DataFrame, subject: str) -> pd.DataFrame:
    given = rows.drop(columns=[subject, "period"]).notna().any(axis=1)
    return rows[given].reset_index(drop=True).astype({subject: str, "period": str})


def uploads_behind(
    rows: pd.DataFrame, values: pd.DataFrame, sources: pd.DataFrame, periods: Collection[Period]
) -> set[int]:
    """The uploads that ``rows`` came from, given the two frames of `uploaded`."""
    subject, codes, wanted = values.index.names[0], list(values), set(map(str, periods))
    of_period = sources.index.get_level_values("period")
    used = [sources[of_period.isin(wanted)]]
    for period in periods:
        if period.months > 3:
            whole = rows[rows["period"] == str(period)].set_index(subject)[codes]
            own = values[values.index.get_level_values("period") == str(period)].droplevel("period")
            own = own.reindex(whole.index)
            parts = sources[of_period.isin(list(map(str, period.quarters)))].droplevel("period")
            derived = (whole.notna() & own.isna()).reindex(parts.index, fill_value=False)
            used.append(parts.where(derived.to_numpy(bool)))
    uploads = {upload for part in used for upload in pd.unique(part.to_numpy(float).ravel()) if pd.notna(upload)}
    return set(map(int, uploads))


def uploaded(
    subject: str, periods: Iterable[str], codes: list[str], pending: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each period's own value of each figure, and its upload: two frames, indexed by the subject's code and ``period``.

    Months are added up and running totals subtracted. Such a value has a row of uploads for each period behind it.
    ``pending`` has the rows of a file that is not stored yet, which are read as if it were.
    """
    wanted = {Period.parse(code) for code in periods}
    uploads = _in_force(subject, codes)
    reported = [code for upload in uploads for code in upload.periods]
    reported += [] if pending is None else [code for code in pending["period"].unique() if code]
    running = any(upload.running for upload in uploads) or (pending is not None and any(map(is_running, pending)))
    if not running and all(period.kind == "quarter" for period in (*wanted, *map(Period.parse, set(reported)))):
        return as_reported(subject, wanted, codes, pending)
    values, sources = as_reported(subject, {each for one in wanted for each in year_so_far(one)}, codes, pending)
    own = own_figures(values.reset_index(), wanted, catalogue(), key=subject)
    own = own[own["period"].isin(list(map(str, wanted)))].set_index([subject, "period"])[codes].sort_index()
    return own, _sources_of(own, values, sources)


def _sources_of(own: pd.DataFrame, values: pd.DataFrame, sources: pd.DataFrame) -> pd.DataFrame:
    """A value that was worked out names the uploads of its months, or of its year so far if those do not suffice."""
    codes, subject = list(own), own.index.names[0]
    found = [sources.reindex(own.index)[codes]]
    derived = own.notna() & values.reindex(own.index)[codes].isna()
    totals = sources.reindex(columns=list(map(running_code, codes))).set_axis(codes, axis=1)
    either, of_period = sources[codes].fillna(totals), sources.index.get_level_values("period")
    for code, mask in derived[derived.any(axis=1)].groupby("period"):
        period, mask = Period.parse(code), mask.droplevel("period")
        inside = of_period.isin([str(each) for each in period.parts if each != period])
        by_months = sources.loc[inside, codes].notna().groupby(subject).any().reindex(mask.index, fill_value=False)
        subtracted = totals[of_period == code].droplevel("period").reindex(mask.index).notna() | ~by_months
        for rows, cells in (inside, mask), (of_period.isin(list(map(str, year_so_far(period)))), mask & subtracted):
            part = either[rows].droplevel("period")
            part = part.where(cells.reindex(part.index, fill_value=False).to_numpy(bool))
            found.append(part.assign(period=code).set_index("period", append=True))
    return pd.concat(found)


def _in_force(subject: str, codes: Collection[str]) -> list[Any]:
    uploads = Upload.objects.in_force().filter(subject=subject)
    rows = uploads.values_list("pk", "figures", "periods", "running", named=True)
    return [upload for upload in rows if not set(codes).isdisjoint(upload.figures)]


def as_reported(
    subject: str, periods: Collection[Period], codes: list[str], pending: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Like `uploaded`, but the latest values as files gave them: running totals have columns of their own."""
    uploads = _in_force(subject, codes)
    order = {upload.pk: at for at, upload in enumerate(uploads)}
    running = {code for upload in uploads for code in upload.running}
    running |= set() if pending is None else {figure_of(name) for name in pending if is_running(name)}
    columns = [*codes, *(running_code(code) for code in codes if code in running)]
    reports = (
        Report.objects.filter(upload__in=order, period__in=list(map(str, periods)))
        .values_list(f"{subject}__code", "period", "upload", Cast("figures", TextField()))
        .iterator(10_000)
    )
    keys, blocks = [], [np.empty((0, len(columns)))]
    while batch := list(islice(reports, 10_000)):
        keys += [report[:3] for report in batch]
        # One call for the whole batch is several times quicker than one for each report.
        figures = from_json(f"[{','.join(report[3] for report in batch)}]")
        blocks.append(pd.DataFrame(figures, columns=columns, dtype=float).to_numpy())
    who = pd.DataFrame(keys, columns=[subject, "period", "upload"]).astype({subject: str, "period": str, "upload": int})
    who["turn"] = who["upload"].map(order).astype(int)
    if pending is not None:
        who = pd.concat([who, pending[[subject, "period"]].assign(turn=len(order))], ignore_index=True)
        blocks.append(pending.reindex(columns=columns).to_numpy(float))
    (subjects, subject_codes), (times, period_codes) = (_in_order(who[key]) for key in (subject, "period"))
    groups = subjects * len(period_codes) + times
    in_turn = np.lexsort((who["turn"], groups))
    starts = np.flatnonzero(np.diff(groups[in_turn], prepend=-1))
    firsts = in_turn[starts]
    index = pd.MultiIndex([subject_codes, period_codes], [subjects[firsts], times[firsts]], names=[subject, "period"])
    values = np.concatenate(blocks)[in_turn]

    def last_given(cells: NDArray[np.float64]) -> pd.DataFrame:
        if len(starts) < len(cells):
            last = np.maximum.reduceat(np.where(np.isnan(cells), -1, np.arange(len(cells))[:, None]), starts)
            cells = np.where(last < 0, np.nan, np.take_along_axis(cells, last, axis=0))
        return pd.DataFrame(cells, index, columns)

    def of_latest(column: str) -> pd.DataFrame:
        return last_given(np.where(np.isnan(values), np.nan, who[column].to_numpy(float)[in_turn, None]))

    latest, sources = last_given(values), of_latest("upload")
    if len(columns) > len(codes):
        replaced = _replaced(of_latest("turn"))
        latest, sources = latest.mask(replaced), sources.mask(replaced)
    return latest, sources


def _in_order(texts: pd.Series) -> tuple[NDArray[np.intp], pd.Index]:
    """The place of each text among the distinct ones, which are sorted. A bare array is the quickest to factorize."""
    places, distinct = pd.factorize(np.asarray(texts), sort=True)
    return places, pd.Index(distinct, dtype=str)


def _replaced(turns: pd.DataFrame) -> pd.DataFrame:
    """Of a running total and another value for the same time, the one from the earlier upload.

    The other is that of the total's own month or quarter, or of the half-year or year that the total spans.
    """
    subjects, codes = (turns.index.get_level_values(level) for level in (0, "period"))
    spanned = {code: code.replace("-Q2", "-H1").removesuffix("-Q4") for code in codes.unique()}
    replaced = np.zeros(turns.shape, bool)
    for rivals in codes, codes.map(spanned):
        rival = turns.index.get_indexer(pd.MultiIndex.from_arrays([subjects, rivals]))
        rows = np.flatnonzero(rival >= 0)
        for name in filter(is_running, turns):
            total, own = turns[name].to_numpy()[rows], turns[figure_of(name)].to_numpy()[rival[rows]]
            replaced[rows[total < own], turns.columns.get_loc(name)] = True
            replaced[rival[rows][own < total], turns.columns.get_loc(figure_of(name))] = True
    return pd.DataFrame(replaced, turns.index, turns.columns)


def gaps(subject: str, period: Period, codes: list[str], pending: pd.DataFrame | None = None) -> dict[str, Message]:
    """By code: the months that the period lacks, or the earlier total that is needed to work it out."""
    values, _ = as_reported(subject, year_so_far(period), codes, pending)
    return gaps_by_subject(values.reset_index(), period, catalogue(), key=subject)


def affected_by(subject: str, periods: Collection[Period], codes: Collection[str]) -> list[Period]:
    """``periods``, and the months and quarters whose flows are worked out by subtracting them or from them."""
    flows = {spec.code for spec in catalogue() if spec.kind == "flow"}.intersection(codes)
    uploads = _in_force(subject, flows)
    reported = {*periods, *(Period.parse(code) for upload in uploads for code in upload.periods)}
    totals = {Period.parse(code) for upload in uploads if upload.running for code in upload.periods}
    totals |= {
        each for each in reported if each.months > 3 and each.start.month == 1 and each.quarters[-1] not in reported
    }
    later = {each for each in totals for one in periods if each.year == one.year and each.end >= one.end and flows}
    closing = {Period.containing(each.end) for each in later}
    return sorted({*periods, *later, *closing}, key=in_time)
