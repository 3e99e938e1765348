"""The stored answers, as the quality method reads them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from branches.periods import Period
from surveys.models import Questionnaire, Response

_COLUMNS = {
    "respondent": "pk",
    "period": "campaign__period_id",
    "branch": "branch__code",
    "audience": "campaign__audience",
    "questionnaire": "campaign__questionnaire_id",
    "expected": "expected",
    "perceived": "perceived",
    "weight": "weight",
    "fell_short": "fell_short",
    "service": "campaign__service",
}


def counted() -> QuerySet[Response]:
    """The answers that enter the quality rating."""
    return Response.objects.filter(excluded_at=None, campaign__questionnaire__purpose=Questionnaire.Purpose.QUALITY)


def answers(periods: Iterable[Period]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The respondents' rows of these periods and their quarters, and the questionnaires that they name."""
    codes = {str(each) for period in periods for each in [period, *period.quarters]}
    stored = counted().filter(campaign__period__in=codes).order_by("pk")
    found = np.array(list(stored.values_list(*_COLUMNS.values())), object).reshape(-1, len(_COLUMNS))
    columns: dict[str, Any] = dict(zip(_COLUMNS, found.T, strict=True))
    columns["branch"] = [code or "" for code in columns["branch"]]
    columns |= {name: list(map(str, columns[name])) for name in ("respondent", "questionnaire")}
    # Left out while unused, so that such facts keep the hash that they have always had.
    rows = pd.DataFrame(
        {
            name: pd.Series(values, dtype=float if name == "weight" else str)
            for name, values in columns.items()
            if name not in ("fell_short", "service") or any(values)
        }
    )
    used = Questionnaire.objects.filter(pk__in=rows["questionnaire"].unique().tolist())
    return rows, {str(each.pk): each.outline() for each in used.prefetch_related("indicators", "criteria")}
