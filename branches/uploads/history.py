"""What the stored figures say of a file's periods and flows, and what the file leaves incomplete."""

import numpy as np
import pandas as pd

from branches import figures
from branches.periods import Period, in_time
from branches.tables.accumulation import cumulative_question, query_rising_flows
from branches.tables.gaps import gaps_by_subject, gaps_in_words
from branches.tables.profiles import Question
from branches.tables.reading import Reading
from branches.tables.running import closing_part, figures_of, is_running, running_code
from infrastructure.messages import Message


def check_against_history(reading: Reading, codes: pd.Series) -> None:
    """``codes`` has the stored or future code of each row's subject."""
    frame, subject, catalogue = reading.frame, reading.subject, figures.catalogue()
    periods = sorted((Period.parse(code) for code in frame["period"].unique() if code), key=in_time)
    names = figures_of(reading.figures)
    if not periods or not reading.ok:
        return
    flows = [spec.code for spec in catalogue if spec.kind == "flow" and spec.code in reading.figures]
    around = {each for year in {period.year for period in periods} for each in Period(year).parts}
    around |= {each for period in periods for each in period.previous.parts}
    stored, _ = figures.as_reported(subject, around, names)
    new = frame[reading.figures].set_axis(pd.MultiIndex.from_arrays([codes, frame["period"]], names=stored.index.names))
    new = new[~new.index.duplicated()]
    if flows and len(stored):
        _query_dates(reading, periods, stored[flows])
        if reading.profile.cumulative is None and reading.ok and not any(map(is_running, reading.figures)):
            _query_flows(reading, periods, new[flows], stored)
    if not any(map(is_running, (*new, *stored))) and not any(
        _is_month(each) for each in (*periods, *stored.index.unique(1))
    ):
        return
    _warn_of_whole_quarters(reading, periods, new, stored)
    rows = new.combine_first(stored).reset_index()
    for quarter in sorted({Period.containing(period.end) for period in periods if period.months <= 3}):
        subjects = rows.loc[rows["period"].isin(list(map(str, quarter.parts))), subject].nunique()
        for message in gaps_in_words(gaps_by_subject(rows, quarter, catalogue, key=subject), subjects):
            reading.warn(message)


def _is_month(period: Period | str) -> bool:
    return Period.parse(str(period)).kind == "month"


def _reported(stored: pd.DataFrame, period: Period) -> pd.DataFrame:
    return stored[stored.index.get_level_values(1) == str(period)].droplevel(1).dropna(how="all")


def _query_dates(reading: Reading, periods: list[Period], stored: pd.DataFrame) -> None:
    """31 March closes a quarter, but not in the file that follows January's and February's."""
    if (
        len(periods) > 1
        or reading.profile.dating
        or periods[0].kind != "quarter"
        or str(periods[0]) not in reading.by_dates
    ):
        return
    last = Period.containing(periods[0].end, "month")
    if reading.said_cumulative or not any(len(_reported(stored, last.shifted(-step))) for step in (1, 2, 3)):
        return
    choices = tuple(
        (way, Message("%(period)s", period=str(period)))
        for way, period in (("month_end", last), ("quarter_end", periods[0]))
    )
    message = Message("The file gives only a date, and earlier figures came by month. Which period is it for?")
    reading.ask(Question("dating", message, choices))


def _query_flows(reading: Reading, periods: list[Period], new: pd.DataFrame, stored: pd.DataFrame) -> None:
    """One file at a time, running totals show only beside the stored ones."""
    flows, first = list(new), periods[0]
    totals = stored.reindex(columns=list(map(running_code, flows))).set_axis(flows, axis=1)
    if first.start.month > 1:
        earlier = _reported(totals, closing_part(first.year, first.start.month - 1))
        earlier, later = earlier.align(_reported(new, first), join="inner")
        steps = (later - earlier).where(earlier > 0).to_numpy(float)
        if (known := steps[~np.isnan(steps)]).size and (known >= 0).mean() > 0.5:
            reading.ask(cumulative_question(Message("Earlier flows of this year were totals from its start.")))
            return
    before = Reading()
    query_rising_flows(new, flows, before)
    if not before.problems:  # else the reader has said so already
        query_rising_flows(new.combine_first(stored[flows]), flows, reading, list(map(str, periods)))


def _warn_of_whole_quarters(reading: Reading, periods: list[Period], new: pd.DataFrame, stored: pd.DataFrame) -> None:
    """A figure that was given for the quarter itself wins over its months."""
    months = [period for period in periods if period.kind == "month"]
    for quarter in sorted({Period.containing(month.end) for month in months} - set(periods)):
        whole = _reported(stored, quarter)
        own = new[new.index.get_level_values(1).isin(list(map(str, quarter.parts)))].dropna(how="all", axis=1)
        held = [name for name in figures_of(whole.dropna(how="all", axis=1)) if name in own]
        flows = {spec.code for spec in figures.catalogue() if spec.kind == "flow"}
        closing = Period.containing(quarter.end, "month") in months
        held = [name for name in held if name in flows or closing]
        # January's figure is also the start of a running total, and then it is not hidden.
        if held and not whole.index.intersection(own.index.unique(0)).empty and not reading.said_cumulative:
            reading.warn(
                Message(
                    "%(period)s was uploaded as a whole, and that wins over these months: %(figures)s. "
                    "If that upload was for one month or is out of date, undo it.",
                    period=str(quarter),
                    figures=held,
                )
            )
