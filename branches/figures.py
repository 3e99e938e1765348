"""The figures in force."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

import pandas as pd

from branches.catalogue import CATALOGUE
from branches.models import Figure, Report
from branches.periods import Period


def add_catalogue(**kwargs: Any) -> None:
    """After each migration, add the shipped figures that are not there yet. An analyst's edits stay."""
    shipped = [Figure(**asdict(spec) | {"aliases": "\n".join(spec.aliases)}) for spec in CATALOGUE]
    Figure.objects.bulk_create(shipped, ignore_conflicts=True)


def stored(*, subject: str, periods: Collection[Period], codes: Collection[str]) -> tuple[pd.DataFrame, set[int]]:
    """A row for each subject and period that has any of the figures, and the uploads that these values came from.

    The columns are the subject's code under the subject's name, ``period``, and the figures, NaN where missing.
    """
    reports = Report.objects.in_force().filter(period__in=map(str, periods), **{f"{subject}__isnull": False})
    found: dict[tuple[str, str], dict[str, tuple[float, int]]] = {}
    for code, period, upload, figures in reports.values_list(f"{subject}__code", "period", "upload", "figures"):
        if values := {figure: (figures[figure], upload) for figure in codes if figure in figures}:
            found.setdefault((code, period), {}).update(values)
    keys = pd.DataFrame(list(found), columns=[subject, "period"], dtype=str)
    rows = [{figure: value for figure, (value, _) in row.items()} for row in found.values()]
    uploads = {upload for row in found.values() for _, upload in row.values()}
    return keys.join(pd.DataFrame(rows, columns=list(codes), dtype=float)), uploads
