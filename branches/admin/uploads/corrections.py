"""From the form of an upload's preview to the changes that `branches.uploads.correct` takes.

A field that is absent stays as it was. Numbered fields refer to the lists of the preview that the page showed.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.http import QueryDict
from pydantic import ValidationError

from branches.catalogue import FigureSpec
from branches.figures import catalogue
from branches.models import Figure, Upload
from branches.tables.dates import parse_period
from branches.tables.profiles import Profile, Question
from branches.tables.reading import ColumnReading
from branches.uploads.checking import pending_figures
from branches.uploads.columns import adopt, adoptable, bare, with_rule
from branches.uploads.matching import directory_of, known
from infrastructure.messages import BadInput, Message

NEW_FIGURE = ":new"
OPTIONS = ("subject", "header_row", "encoding", "decimal", "date_order", "percent", "layout", "dating", "cumulative")


def meaning(column: ColumnReading) -> str:
    """A figure's code, or a role after a colon."""
    return column.figure or f":{column.role}"


def changes(upload: Upload, posted: QueryDict) -> dict[str, Any]:
    findings = upload.findings
    profile = Profile.from_dict(findings.get("profile", upload.profile))
    added = pending_figures(findings.get("new_figures", upload.new_figures))
    profile = _with_rows(_with_options(profile, posted, findings), posted)
    for at, value in _numbered(posted, "answer", findings.get("questions", [])):
        if value:  # after the options, which still show what held before the question was answered
            profile = profile.answered(Question(**findings["questions"][at]), value)
    added = [replace(spec, subject=profile.subject or spec.subject) for spec in added]
    for field, allowed in ("unit", Figure.Unit.values), ("kind", Figure.Kind.values):
        for at, value in _numbered(posted, field, added):
            if value in allowed:
                said: dict[str, Any] = {field: value}
                added[at] = replace(added[at], **said)
    columns = [ColumnReading(**column) for column in findings.get("columns", [])]
    profile, adopted = _with_columns(upload, profile, columns, added, posted)

    found: dict[str, Any] = {"profile": profile, "matches": _matches(upload, findings.get("unknown", []), posted)}
    if findings:  # what was adopted unasked is now part of the profile
        found |= {"new_figures": [vars(spec) for spec in added + adopted], "create_figures": False}
    if "period" in posted:
        found["period"] = parse_period(text) if (text := str(posted["period"]).strip()) else None
    return found | {flag: posted[flag] == "1" for flag in ("create_branches", "keep_details") if flag in posted}


def _numbered(posted: QueryDict, name: str, items: list[Any]) -> Iterator[tuple[int, str]]:
    return ((at, str(posted[f"{name}-{at}"]).strip()) for at in range(len(items)) if f"{name}-{at}" in posted)


def sheets_read(findings: dict[str, Any]) -> set[str]:
    return set(findings.get("read_sheets") or (column["sheet"] for column in findings.get("columns", [])))


def _with_options(profile: Profile, posted: QueryDict, findings: dict[str, Any]) -> Profile:
    options: dict[str, Any] = {name: str(posted[name]).strip() for name in OPTIONS if name in posted}
    options |= {name: None for name in ("subject", "header_row", "cumulative") if options.get(name) == ""}
    if "choose_sheets" in posted:
        sheets = [name for at, name in enumerate(findings.get("sheets", [])) if f"sheet-{at}" in posted]
        if set(sheets) != sheets_read(findings):
            if not sheets:
                raise BadInput(Message("Choose at least one sheet."))
            options["sheets"] = sheets
    return profile.changed(**options)


def _with_rows(profile: Profile, posted: QueryDict) -> Profile:
    skip, keep = posted.getlist("skip"), posted.getlist("keep")
    return profile.changed(
        skip=[label for label in dict.fromkeys([*profile.skip, *skip]) if label not in keep],
        keep=[label for label in dict.fromkeys([*profile.keep, *keep]) if label not in skip],
    )


def _with_columns(
    upload: Upload, profile: Profile, columns: list[ColumnReading], added: list[FigureSpec], posted: QueryDict
) -> tuple[Profile, list[FigureSpec]]:
    chosen, explained = [], set()
    for at, column in enumerate(columns):
        said: dict[str, Any] = {}
        value = str(posted.get(f"meaning-{at}", meaning(column)))
        if value == NEW_FIGURE:
            chosen.append(column)
        elif value != meaning(column):
            explained.add(column.header if value.startswith(":") else bare(column.header))
            said |= {"role": value[1:], "figure": ""} if value.startswith(":") else {"role": "figure", "figure": value}
        if posted.get(f"scale-{at}", f"{column.scale:g}") != f"{column.scale:g}":
            said["scale"] = posted[f"scale-{at}"]
        if f"period-{at}" in posted:
            text = str(posted[f"period-{at}"]).strip()
            if (period := str(parse_period(text)) if text else "") != column.period:
                said["period"] = period
        if not said:
            continue
        if column.role == "unknown":
            said.setdefault("role", "ignore")  # its scale and period wait in the rule for its figure
        try:
            profile = with_rule(profile, column, columns, **said)
        except ValidationError:
            raise BadInput(Message("Choose what column %(column)s holds.", column=column.letter)) from None
    for column in adoptable(columns, dated=bool(upload.period)) if "adopt" in posted else ():
        if column not in chosen and explained.isdisjoint([column.header, bare(column.header)]):
            chosen.append(column)
    subject: Any = profile.subject or upload.subject
    return adopt(chosen, columns, profile, catalogue() + added, subject)


def _matches(upload: Upload, unknown: list[dict[str, Any]], posted: QueryDict) -> dict[str, dict[str, str]]:
    matches = {} if "forget_matches" in posted else {subject: dict(of) for subject, of in upload.matches.items()}
    typed = [(unknown[at], text) for at, text in _numbered(posted, "match", unknown) if text]
    directories = {subject: directory_of(known(subject)) for subject in {entry["subject"] for entry, _ in typed}}
    for entry, text in typed:
        code = directories[entry["subject"]].find(text)
        if code is None:
            raise BadInput(Message("Nothing has the code or the name “%(text)s”.", text=text))
        matches.setdefault(entry["subject"], {})[entry["label"]] = code
    return matches
