"""One row per subject and period, from the rows of all sheets."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.tables.grid import shortened
from branches.tables.identities import report_shifted_codes
from branches.tables.lines import Positions
from branches.tables.names import folded
from branches.tables.places import Places
from branches.tables.reading import PLACE_COLUMNS, TEXT_COLUMNS, Findings, Problem, place
from branches.tables.running import figure_of, is_running
from branches.tables.texts import first_of_each
from infrastructure.messages import Message


def join(pieces: list[pd.DataFrame], findings: Findings, places: Places | None = None) -> pd.DataFrame:
    """Each piece has the rows of one sheet, or of one period's columns on it. ``places`` has a layout for each."""
    frame = pd.concat(pieces, ignore_index=True)
    figures = [name for name in frame.columns if name not in TEXT_COLUMNS + PLACE_COLUMNS]
    who = _identities(frame)
    period, periods = pd.factorize(frame["period"])
    group = pd.Series(pd.factorize(who * len(periods) + period)[0])
    if repeated := not group.is_unique:
        running = np.repeat([any(map(is_running, piece)) for piece in pieces], [len(piece) for piece in pieces])
        _report_duplicates(frame, group, pd.Series(running), findings)
    report_shifted_codes(frame, findings)
    _unify(frame, "code", who)
    if (uncoded := frame["code"] == "").any():
        frame["name"] = frame["name"].where(~uncoded, frame["name"].groupby(who).transform("first"))
    _unify(frame, "region", _numbered(frame["region"])[0])

    if places:
        places.trace([len(piece) for piece in pieces], frame, group)
    if repeated:
        _report_conflicts(frame, figures, group, findings)
        texts = frame[list(TEXT_COLUMNS)]
        frame[list(TEXT_COLUMNS)] = texts.where(texts != "")
        frame = frame.groupby(group).first().fillna(dict.fromkeys(TEXT_COLUMNS, "")).reset_index(drop=True)
    if doubtful := [code for code in periods if code.startswith("?")]:
        frame["period"] = frame["period"].mask(frame["period"].isin(doubtful), "")
    return frame[[*TEXT_COLUMNS, *PLACE_COLUMNS, *figures]]


def _numbered(texts: pd.Series) -> tuple[Positions, NDArray[np.object_]]:
    """A number for each text, the same for those that fold alike; and the folded text of each number."""
    indexes, distinct = pd.factorize(np.asarray(texts))
    numbers, keys = pd.factorize(np.array(folded(distinct.tolist()), object))
    return numbers[indexes], keys


def _identities(frame: pd.DataFrame) -> Positions:
    """A number for the code; without one, for the code that the row's name has elsewhere, or else for the name."""
    numbers, keys = _numbered(frame["code"])
    if all(keys):
        return numbers
    codes, names = pd.Series(keys[numbers], dtype=str), pd.Series(folded(frame["name"].tolist()), dtype=str)
    pairs = pd.DataFrame({"name": names, "code": codes})[codes != ""].drop_duplicates()
    known = pairs.drop_duplicates("name", keep=False).set_index("name")["code"]
    return pd.factorize(codes.where(codes != "", names.map(known).astype(str).fillna(names)))[0]


def _unify(frame: pd.DataFrame, column: str, keys: Positions) -> None:
    """One spelling for each key: the first."""
    texts, spellings = np.asarray(frame[column]), np.full(len(frame), "", object)
    given = np.flatnonzero(texts != "")
    first = given[first_of_each(pd.factorize(keys[given])[0])]
    spellings[keys[first]] = texts[first]
    frame[column] = pd.Series(spellings[keys], dtype=str)


def _report_duplicates(frame: pd.DataFrame, group: pd.Series, running: pd.Series, findings: Findings) -> None:
    first = frame["row"].groupby([frame["sheet"], group, running], sort=False).transform("first")
    repeats = frame.assign(first=first)[first != frame["row"]].drop_duplicates(["sheet", "row"])
    problems = (
        Problem(
            "error",
            Message(
                "“%(label)s” appears twice for one period, in rows %(first)s and %(second)s.",
                label=shortened(row.code or row.name),
                first=str(row.first),
                second=str(row.row),
            ),
            row.sheet,
            row.row,
        )
        for row in repeats.itertuples()
    )
    findings.report(problems, len(repeats))


def _report_conflicts(frame: pd.DataFrame, figures: list[str], group: pd.Series, findings: Findings) -> None:
    twice = (frame[figures].groupby(group).count() > 1).any()
    for figure in twice.index[twice]:
        given = frame.loc[frame[figure].notna(), ["code", "name", "sheet", "row", figure]]
        first = given[["sheet", "row", figure]].groupby(group).transform("first")
        differs = (given[figure] != first[figure]) & (
            (given["sheet"] != first["sheet"]) | (given["row"] == first["row"])
        )
        problems = (
            Problem(
                "error",
                Message(
                    "“%(label)s” has another value of %(figure)s for the same period in %(place)s. "
                    "Choose the sheets to read, or give each its period.",
                    label=shortened(given.at[at, "code"] or given.at[at, "name"]),
                    figure=figure_of(figure),
                    place=place(first.at[at, "sheet"], int(first.at[at, "row"])),
                ),
                given.at[at, "sheet"],
                int(given.at[at, "row"]),
            )
            for at in given.index[differs]
        )
        findings.report(problems, int(differs.sum()))
