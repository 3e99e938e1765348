"""Which periods of a file are rated."""

import pandas as pd

from bankquality.score.remarks import Remarks
from branches.catalogue import FigureSpec
from branches.periods import Period, in_time
from branches.tables.gaps import gaps_by_subject, gaps_in_words
from branches.tables.running import is_running, own_figures
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Rating

Gaps = dict[str, Message]
"""Why each of those who lack a part of a period has no figures for it."""


def periods_to_rate(
    rows: pd.DataFrame, asked: Period | None, catalogue: list[FigureSpec], key: str, remarks: Remarks
) -> dict[Period | None, Gaps]:
    """Months are rated as quarters. They are rated by themselves only if asked for, or if they make no quarter."""
    codes = set(rows["period"].unique())
    named = sorted((Period.parse(code) for code in codes - {""}), key=in_time)
    months, running = [each for each in named if each.kind == "month"], any(map(is_running, rows))
    if asked and not any(each in asked.parts for each in named) and not _is_left_over(rows, asked, catalogue, key):
        raise BadInput(
            Message(
                "The file has nothing for %(period)s. It has: %(codes)s.",
                period=str(asked),
                codes=list(map(str, named)),
            )
        )
    undated = [None] if "" in codes and not asked else []
    if not months and not running:
        return {period: {} for period in ([asked] if asked else [*named, *undated])}

    closing = {Period.containing(each.end) for each in named if each.kind == "month" or running}
    quarters = {each for each in closing if set(each.parts) & set(named) or _is_left_over(rows, each, catalogue, key)}
    wanted = [asked] if asked else sorted({*named, *quarters} - set(months), key=in_time)
    whole, notes = _whole(rows, wanted, catalogue, key)
    if months and not asked:
        option = "--period " if remarks.with_flags else "period="
        if not whole:
            whole, _ = _whole(rows, months, catalogue, key)
        elif notes:
            notes.append(f"A month is rated when it is asked for: {option}{months[-1]}.")
    if not whole and not undated:
        raise BadInput(Message("%(lines)s", lines="\n  ".join(notes)))
    remarks.warnings += notes
    return {period: whole[period] if period else {} for period in (*whole, *undated)}


def leave_out_incomplete(rating: Rating, periods: dict[Period | None, Gaps], key: str) -> None:
    """Those who lack a month or an earlier total have no figures, so the method has never heard of them."""
    if not any(periods.values()):
        return
    known = {(row[key], row["period"]) for row in (*rating.results, *rating.left_out)}
    for period, gaps in periods.items():
        for code, reason in gaps.items():
            if (code, str(period)) not in known:
                rating.left_out.append({key: code, "period": str(period), "reason": reason})


def _is_left_over(rows: pd.DataFrame, period: Period, catalogue: list[FigureSpec], key: str) -> bool:
    """Whether the file's longer periods and running totals give it figures."""
    if not catalogue or period.months > 3:
        return False
    own = own_figures(rows, [period], catalogue, key=key)
    flows = [spec.code for spec in catalogue if spec.code in own and spec.kind == "flow"]
    return bool(own.loc[own["period"] == str(period), flows].notna().any(axis=None))


def _whole(
    rows: pd.DataFrame, periods: list[Period], catalogue: list[FigureSpec], key: str
) -> tuple[dict[Period, Gaps], list[str]]:
    """Those that somebody has all the parts of, and what the others lack."""
    whole, notes = {}, list[str]()
    for period in periods:
        gaps = gaps_by_subject(rows, period, catalogue, key=key)
        subjects = rows.loc[rows["period"].isin(list(map(str, period.parts))), key].nunique()
        notes += gaps_in_words(gaps, subjects)
        if len(gaps) < subjects or not gaps:
            whole[period] = gaps
    return whole, notes
