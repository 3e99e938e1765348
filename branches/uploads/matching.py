"""Whom each row of a file is about, and what the file would change in the network."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from branches.models import Upload
from branches.models.network import MODELS
from branches.periods import Period
from branches.tables.grid import shortened
from branches.tables.names import Directory, fold, folded
from branches.tables.reading import Problem, Reading, place
from branches.timeline import Statement
from branches.uploads.moves import read_regions
from infrastructure.messages import Message

DETAILS = ("name", "region", "opened_on")
SUGGESTED = 25
"""Finding suggestions is slow, so only the first unknown names get them."""
LONGEST_CODE, LONGEST_NAME = 200, 300

Entry = dict[str, Any]


@dataclass
class Network:
    """``codes`` has the stored or future code of each row's subject. Regions are named by code, dates are ISO."""

    codes: pd.Series
    unknown: list[Entry] = field(default_factory=list)
    """subject, label, name, sheet, row, suggestions: the regions and then the rest. Added only on request."""
    added: dict[str, Entry] = field(default_factory=dict)
    """The details of each new branch, region or bank that the file's rows are about, by code."""
    amended: list[Entry] = field(default_factory=list)
    """code, name, field, old, new. A region also has its first and last quarter, since and until, "" if unbounded."""
    placements: dict[str, list[Statement]] = field(default_factory=dict)
    """What the file says of each branch's region, whether that changes it or not."""


def known(subject: str) -> dict[str, Entry]:
    rows = MODELS[subject].objects.order_by("pk")
    rows = rows if subject == "region" else rows.filter(withdrawn=False)
    if subject != "branch":
        return {code: {"name": name} for code, name in rows.values_list("code", "name")}
    return {
        code: {"name": name, "region": region or "", "opened_on": str(opened or ""), "closed_on": str(closed or "")}
        for code, name, region, opened, closed in rows.values_list(
            "code", "name", "region__code", "opened_on", "closed_on"
        )
    }


def directory_of(stored: dict[str, Entry]) -> Directory[str]:
    return Directory((code, entry["name"], code) for code, entry in stored.items())


def match(reading: Reading, upload: Upload) -> Network:
    frame, subject = reading.frame, reading.subject
    network, stored = Network(frame["code"]), known(subject)
    given = frame[["name", "region", "opened_on", "period", "sheet", "row"]].copy()
    if subject == "branch":
        regions = frame[["sheet", "row"]].assign(code=frame["region"], name="")[frame["region"] != ""]
        found = _identify(regions, "region", known("region"), upload, network, reading)
        given["region"] = found.reindex(frame.index, fill_value="")
    network.codes = _identify(frame, subject, stored, upload, network, reading)
    _report_duplicates(frame, network.codes, reading)

    # A label that the analyst has matched by hand is a misspelling, not a new name.
    given.loc[(frame["code"] == "") & network.codes.isin(list(stored)), "name"] = ""
    ends = frame["period"].map({code: str(Period.parse(code).end) if code else "" for code in frame["period"].unique()})
    given = given.assign(end=ends).sort_values("end", kind="stable")
    latest = given.where(given != "").groupby(network.codes, sort=False).last().fillna("")
    moves: dict[str, list[Entry]] = {}
    if subject == "branch":
        network.placements, moves = read_regions(given.assign(code=network.codes), stored, upload, reading)
        _report_inactive(frame, network.codes, ends, stored, reading)
    _note_details(latest, moves, stored, upload, network, reading)
    return network


def _identify(
    rows: pd.DataFrame, subject: str, stored: dict[str, Entry], upload: Upload, network: Network, reading: Reading
) -> pd.Series:
    # Most files name only stored codes, and those need nothing more.
    others = {} if all(code and code in stored for code in rows["code"].unique()) else stored
    directory, namesakes = directory_of(others), Counter(folded([entry["name"] for entry in others.values()]))
    unpadded = {code.lstrip("0"): code for code in others if code.isdigit()}
    matches = {label: code for label, code in upload.matches.get(subject, {}).items() if code in stored}
    codes: dict[tuple[str, str], str] = {}
    new: dict[str, str] = {}
    problems = []
    distinct = rows[["code", "name", "sheet", "row"]].drop_duplicates(["code", "name"]).to_numpy().tolist()
    keys = folded([code or name for code, name, _, _ in distinct])
    for (code, name, sheet, row), key in zip(distinct, keys, strict=True):
        label = code or name
        # A stored code wins over a saved match for the same label.
        spelt = long if (long := reading.long_codes.get(code)) in stored else code if code in stored else None
        found = spelt or matches.get(label) or directory.find(code, name) or new.get(key)
        codes[code, name] = found or label
        if len(label) > LONGEST_CODE or len(name) > LONGEST_NAME:
            message = Message("“%(text)s” is too long for a code or a name.", text=shortened(max(code, name, key=len)))
            problems.append(Problem("error", message, sheet, row))
        if found:
            continue
        new[key] = label
        near = directory.suggest(code, name) if len(new) <= SUGGESTED else []
        suggestions = [{"code": each, "name": stored[each]["name"]} for each in near]
        network.unknown.append(
            {"subject": subject, "label": label, "name": name, "sheet": sheet, "row": row, "suggestions": suggestions}
        )
        if not (code and name) and namesakes[key] > 1:
            message = Message("Several are named “%(text)s”. Say which is meant, or give codes.", text=label)
            problems.append(Problem("error", message, sheet, row))
        elif upload.create_branches and label.isdigit() and label.lstrip("0") in unpadded:
            message = Message(
                "“%(text)s” looks like “%(code)s” with its leading zeros changed. Match them, or add it by hand.",
                text=label,
                code=unpadded[label.lstrip("0")],
            )
            problems.append(Problem("error", message, sheet, row))
    reading.report(problems, len(problems))
    return pd.Series(
        [codes[pair] for pair in zip(rows["code"].tolist(), rows["name"].tolist(), strict=True)], rows.index, str
    )


def _report_duplicates(frame: pd.DataFrame, codes: pd.Series, reading: Reading) -> None:
    """Rows that the reader took for different, and that turn out to be about the same branch."""
    rows = frame[["sheet", "row", "period"]].assign(code=codes)
    rows = rows[rows.duplicated(["code", "period"], keep=False)]
    first = rows.groupby(["code", "period"])[["sheet", "row"]].transform("first")
    duplicates = rows[rows.duplicated(["code", "period"])].drop_duplicates(["sheet", "row"])
    problems = (
        Problem(
            "error",
            Message(
                "This row and %(place)s are both about “%(code)s” in one period.",
                place=place(first.at[at, "sheet"], int(first.at[at, "row"])),
                code=code,
            ),
            sheet,
            row,
        )
        for at, sheet, row, _, code in duplicates.itertuples()
    )
    reading.report(problems, len(duplicates))


def _report_inactive(
    frame: pd.DataFrame, codes: pd.Series, ends: pd.Series, stored: dict[str, Entry], reading: Reading
) -> None:
    if not any(entry["opened_on"] or entry["closed_on"] for entry in stored.values()):
        return
    opened, closed = (
        codes.map({code: entry[day] for code, entry in stored.items()}).astype(str).fillna("")
        for day in ("opened_on", "closed_on")
    )
    starts = frame["period"].map({code: str(Period.parse(code).start) for code in frame["period"].unique() if code})
    idle = (ends != "") & ((opened > ends) | ((closed != "") & (closed < starts.astype(str).fillna(""))))
    rows = frame.assign(code=codes)[idle & frame[reading.figures].notna().any(axis=1)]
    problems = (
        Problem("warning", Message("“%(code)s” was not open in %(period)s.", code=code, period=period), sheet, row)
        for code, period, sheet, row in rows[["code", "period", "sheet", "row"]].itertuples(index=False)
    )
    reading.report(problems, len(rows))


def _note_details(
    latest: pd.DataFrame,
    moves: dict[str, list[Entry]],
    stored: dict[str, Entry],
    upload: Upload,
    network: Network,
    reading: Reading,
) -> None:
    """A blank detail is always filled in. A stored name or date is overwritten only by a file that is not older."""
    subject = reading.subject
    describing = Upload.objects.in_force().filter(subject=subject).values_list("periods", "details")
    newest = max((str(Period.parse(periods[-1]).end) for periods, details in describing if details), default="")
    overwrite = not upload.keep_details and latest["end"].max() >= newest
    owners = dict(zip(folded([entry["name"] for entry in stored.values()]), stored, strict=True))
    errors, warnings = [], []
    names = DETAILS if subject == "branch" else DETAILS[:1]
    for code, sheet, row, *said in latest[["sheet", "row", *names]].astype(object).itertuples():
        details = {name: value for name, value in zip(names, said, strict=True) if value}
        if code not in stored:
            network.added[code] = {"name": code} | details
            if code in network.placements:  # it starts in its first region, and moves from there
                network.added[code]["region"] = network.placements[code][0].region
            continue
        now, where = stored[code], (sheet, int(row))
        for name, value in details.items():
            if name == "region":
                network.amended += [{"code": code, "name": now["name"], "field": name} | m for m in moves.get(code, [])]
                continue
            if now[name] == value or (name == "name" and fold(value) in (fold(now[name]), fold(code))):
                continue
            if name == "name" and fold(value) in owners and now[name] != code:
                message = Message(
                    "The code “%(code)s” belongs to “%(name)s”, but the row has the name of “%(other)s”.",
                    code=code,
                    name=now[name],
                    other=owners[fold(value)],
                )
                warnings.append(Problem("warning", message, *where))
            elif name == "opened_on" and "" < now["closed_on"] < value:
                errors.append(Problem("error", Message("A branch cannot close before it opens."), *where))
            elif overwrite or now[name] == (code if name == "name" else ""):
                network.amended.append(
                    {"code": code, "name": now["name"], "field": name, "old": now[name], "new": value}
                )
    reading.report(errors, len(errors))
    reading.report(warnings, len(warnings))
