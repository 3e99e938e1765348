"""The figures in force."""

from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

import pandas as pd
from django.db.models import TextField
from django.db.models.functions import Cast
from pydantic_core import from_json

from branches.catalogue import CATALOGUE, FigureSpec
from branches.catalogue import COMPUTED as COMPUTED
from branches.models import Figure, Report, Upload
from branches.periods import Period
from branches.tables.derive import for_periods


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
        if period.kind != "quarter":
            whole = rows[rows["period"] == str(period)].set_index(subject)[codes]
            own = values[of_period == str(period)].droplevel("period").reindex(whole.index)
            parts = sources[of_period.isin(list(map(str, period.quarters)))].droplevel("period")
            derived = (whole.notna() & own.isna()).reindex(parts.index, fill_value=False)
            used.append(parts.where(derived.to_numpy(bool)))
    uploads = {upload for part in used for upload in pd.unique(part.to_numpy(float).ravel()) if pd.notna(upload)}
    return set(map(int, uploads))


def uploaded(subject: str, periods: Iterable[str], codes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The latest value of each figure, and its upload: two frames, indexed by the subject's code and ``period``."""
    in_force = Upload.objects.in_force().filter(subject=subject).values_list("pk", "figures")
    order = {pk: at for at, (pk, figures) in enumerate(in_force) if not set(codes).isdisjoint(figures)}
    reports = (
        Report.objects.filter(upload__in=order, period__in=list(periods))
        .values_list(f"{subject}__code", "period", "upload", Cast("figures", TextField()))
        .iterator(10_000)
    )
    keys, blocks = [], [pd.DataFrame(columns=codes, dtype=float)]
    while batch := list(islice(reports, 10_000)):
        keys += [report[:3] for report in batch]
        # One call for the whole batch is several times quicker than one for each report.
        figures = from_json(f"[{','.join(report[3] for report in batch)}]")
        blocks.append(pd.DataFrame(figures, columns=codes, dtype=float))
    who = pd.DataFrame(keys, columns=[subject, "period", "upload"]).astype({subject: str, "period": str, "upload": int})
    who = who.iloc[who["upload"].map(order).argsort(kind="stable")]
    values = pd.concat(blocks, ignore_index=True).reindex(who.index)
    sources = values.notna().mul(who["upload"], axis=0).where(values.notna())
    groups = [who[subject], who["period"]]
    return values.groupby(groups).last(), sources.groupby(groups).last()
