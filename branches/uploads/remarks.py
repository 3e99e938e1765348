"""Warnings that other apps add to a preview, through the signal `upload_checked`."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from branches.models import Upload
from branches.periods import Period
from branches.signals import upload_checked
from branches.tables.reading import Findings, Problem, Reading
from branches.tables.running import figures_of
from branches.uploads.comparing import Comparison, warning_at
from infrastructure.messages import Message


def add_remarks(reading: Reading, codes: pd.Series, periods: list[Period], comparison: Comparison) -> None:
    """They go ahead of the other warnings. A value that was already said to jump keeps that warning alone."""
    names, of_row = reading.figures, reading.frame["period"]
    frame = pd.concat([codes.rename(reading.subject), of_row, reading.frame[names]], axis=1)
    new = frame[names].to_numpy(float)
    changed = set(of_row[(~np.isnan(new) & (new != comparison.old)).any(axis=1)].unique())
    answers: list[tuple[Any, Any]] = upload_checked.send(
        Upload,
        subject=reading.subject,
        periods=periods,
        frame=frame,
        changed_periods=[period for period in periods if str(period) in changed],
        figures=figures_of(names),
    )
    remarks = [tuple(remark) for _, answer in answers for remark in answer or ()]
    if not remarks:
        return
    rows = {key: at for at, key in enumerate(zip(codes.tolist(), of_row.tolist(), strict=True))}

    def located(message: Message | partial[Message], code: str, period: str, figure: str) -> Problem:
        at, said = rows.get((code, period)), message() if isinstance(message, partial) else message
        return Problem("warning", said) if at is None else warning_at(reading, at, figure, said)

    kinds: dict[object, dict[Any, None]] = defaultdict(dict)
    for remark in remarks:
        jump = comparison.jumps.get(remark[1:])
        if not jump and isinstance(remark[0], partial):
            kinds[remark[0].func][remark] = None
        else:
            problem = jump or located(*remark)
            kinds[problem.message.template][problem] = None
    leading = Findings()
    for alike in kinds.values():
        leading.report((each if isinstance(each, Problem) else located(*each) for each in alike), len(alike))
    moved = set(leading.problems) & set(comparison.jumps.values())
    reading.problems = leading.problems + [problem for problem in reading.problems if problem not in moved]
