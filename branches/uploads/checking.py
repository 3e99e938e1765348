"""Everything that applying a file would do, worked out without writing anything."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from branches import figures
from branches.catalogue import FigureSpec
from branches.closing import ensure_open
from branches.formula_history import formulas_by_period
from branches.models import SavedProfile, Upload
from branches.originals import read_original
from branches.periods import Period
from branches.tables.directory import is_directory
from branches.tables.profiles import SHIPPED, Profile
from branches.tables.reader import read_figures
from branches.tables.reading import Problem, Reading
from branches.tables.running import figures_of
from branches.uploads.columns import adopt, adoptable, once_for_alike_sheets
from branches.uploads.comparing import LISTED, Comparison, compare
from branches.uploads.history import check_against_history
from branches.uploads.matching import Network, match
from branches.uploads.remarks import add_remarks
from infrastructure.messages import BadInput, Message

State = Upload.State
SKIPPED_LISTED, SAMPLE = 5000, 8


@dataclass
class Check:
    reading: Reading
    new_figures: list[FigureSpec]
    network: Network | None = None
    comparison: Comparison | None = None
    asked: list[Problem] = field(default_factory=list)
    """Errors that the analyst can resolve by answering a question, without editing the file."""
    lacks_period: bool = False
    read_sheets: list[str] = field(default_factory=list)

    @property
    def periods(self) -> list[Period]:
        found = (Period.parse(code) for code in self.reading.frame["period"].unique() if code)
        return sorted(found, key=lambda period: (period.end, period.months))

    @property
    def verdict(self) -> Upload.State:
        if self.reading.errors:
            return State.REFUSED
        return State.NEEDS_ANSWERS if self.asked or self.reading.questions else State.READY

    @property
    def problems(self) -> list[Problem]:
        return [*self.reading.errors, *self._questions, *self.asked, *self.reading.warnings]

    @property
    def _questions(self) -> list[Problem]:
        return [Problem("error", question.message) for question in self.reading.questions]

    def digest(self) -> str:
        """Equal for two checks that would make the same changes to the same stored values."""
        if not self.network or not self.comparison:
            return ""
        frame, network = self.reading.frame, self.network
        changes = [self.reading.subject, self.reading.figures, network.codes.tolist(), frame["period"].tolist()]
        changes += [network.added, network.amended, [entry["label"] for entry in network.unknown]]
        digest = hashlib.sha256(json.dumps([changes, list(map(asdict, self.new_figures))]).encode())
        new = frame[self.reading.figures].to_numpy(float)
        for values in new, np.where(np.isnan(new), np.nan, self.comparison.old):
            missing = np.isnan(values)
            digest.update(missing.tobytes())
            digest.update(np.where(missing, 0.0, values).tobytes())
        return digest.hexdigest()

    def findings(self) -> dict[str, Any]:
        """The preview as data. Long lists are cut short; ``counts`` has their full lengths."""
        reading = self.reading
        network = self.network or Network(reading.frame["code"])
        asked = {*self.asked, *self._questions}
        head = reading.frame.head(SAMPLE)
        counts = dict.fromkeys(("new", "changed", "same", "kept"), 0) | (
            self.comparison.counts if self.comparison else {}
        )
        return {
            "problems": [
                vars(problem) | {"row": problem.row and int(problem.row), "asked": problem in asked}
                for problem in self.problems
            ],
            "questions": [vars(question) for question in reading.questions],
            "understood": reading.understood,
            "lacks_period": self.lacks_period,
            "profile": reading.profile.to_dict(),
            "sheets": reading.sheets,
            "read_sheets": self.read_sheets,
            "columns": [vars(column) for column in reading.columns],
            "new_figures": [vars(spec) for spec in self.new_figures],
            "skipped": [
                vars(row) for row in sorted(reading.skipped, key=lambda row: row.kind == "blank")[:SKIPPED_LISTED]
            ],
            "unknown": network.unknown[:LISTED],
            "amended": network.amended[:LISTED],
            "changed": self.comparison.changed if self.comparison else [],
            "sample": {
                "figures": reading.figures,
                "rows": head[["code", "name", "period", *reading.figures]]
                .astype(object)
                .where(head.notna(), None)
                .to_numpy()
                .tolist(),
            },
            "counts": counts
            | {
                "subjects": int(network.codes.nunique()),
                "skipped": len(reading.skipped),
                "unknown": len(network.unknown),
                "amended": len(network.amended),
            },
        }


def check(upload: Upload) -> Check:
    """Other apps' remarks are slow to find, so they are not asked for again about changes that are approved."""
    reading, new_figures = _read(upload)
    found = Check(reading, new_figures, read_sheets=list(dict.fromkeys(column.sheet for column in reading.columns)))
    reading.columns = once_for_alike_sheets(reading.columns)
    _note_repeats(upload, found)
    if reading.frame.empty:
        if is_directory(reading.columns):
            reading.problems = [Problem("error", Message("This is a branch directory. Import it under Branches."))]
        if any(column.numeric for column in reading.columns) and not any(column.figure for column in reading.columns):
            found.asked, reading.problems = reading.errors, reading.warnings
        return found
    _check_periods(found)
    formulas = {code for in_force in formulas_by_period(found.periods).values() for code in in_force}
    for column in reading.columns:
        if column.figure in figures.COMPUTED:
            message = Message("%(figure)s comes from the surveys. Ignore this column.", figure=column.figure)
            reading.error(message, column.sheet, None, column.letter)
        elif column.figure in formulas:
            message = Message("%(figure)s is a formula, so ratings do not read this column.", figure=column.figure)
            reading.warn(message, column.sheet, None, column.letter)
        elif column.role == "unknown" and column.numeric:
            message = Message("“%(header)s” is not a known figure, so it is not read.", header=column.header)
            reading.warn(message, column.sheet, None, column.letter)

    found.network = network = match(reading, upload)
    if not upload.create_branches:
        unknown = Reading()
        unknown.report(map(_unknown, network.unknown), len(network.unknown))
        found.asked += unknown.problems
    upload.report(0.7)
    check_against_history(reading, network.codes)
    found.comparison = compare(reading, network.codes)
    if not (network.added or network.amended or reading.frame[reading.figures].notna().any(axis=None)) and reading.ok:
        reading.error(Message("Every figure in the file is blank."))
    if found.verdict == State.READY and not (upload.approved and upload.approved == found.digest()):
        add_remarks(reading, network.codes, found.periods, found.comparison)
    return found


def _read(upload: Upload) -> tuple[Reading, list[FigureSpec]]:
    catalogue = figures.catalogue()
    codes = {spec.code for spec in catalogue}
    added = [spec for spec in pending_figures(upload.new_figures) if spec.code not in codes]
    profile = Profile.from_dict(upload.profile)
    read = partial(
        read_figures,
        read_original(upload.original_id),
        period=Period.parse(upload.period) if upload.period else None,
        progress=lambda share: upload.report(0.6 * share),
    )
    reading = read(catalogue=catalogue + added, profile=profile)
    # The reader recognises a workbook by the shipped profile, but the analyst's version of it must prevail.
    for saved in SavedProfile.objects.filter(name__in=SHIPPED, rules__isnull=False) if not profile.columns else ():
        if reading.profile.columns == Profile.shipped(saved.name).columns:
            reading = read(catalogue=catalogue + added, profile=saved.profile.changed(**profile.to_dict()))
    if upload.create_figures and (chosen := adoptable(reading.columns, dated=bool(upload.period))):
        profile, adopted = adopt(chosen, reading.columns, reading.profile, catalogue + added, reading.subject)
        added += adopted
        reading = read(catalogue=catalogue + added, profile=profile)
    ruled = {rule.figure for rule in reading.profile.columns} | {column.figure for column in reading.columns}
    for spec in catalogue + added:
        if spec.subject != reading.subject and spec.code in reading.figures:
            reading.error(Message("%(figure)s belongs in a file of its own.", figure=spec.code))
    return reading, [spec for spec in added if spec.code in ruled]


def pending_figures(stored: list[dict[str, Any]]) -> list[FigureSpec]:
    return [replace(spec := FigureSpec(**fields), aliases=tuple(spec.aliases)) for fields in stored]


def _check_periods(found: Check) -> None:
    reading = found.reading
    if reading.ok and (reading.frame["period"] == "").any():
        found.lacks_period = True
        found.asked.append(Problem("error", Message("The file does not say which period it is for. Give the period.")))
    for period in found.periods:
        if period.start > timezone.localdate():
            reading.warn(Message("The period %(period)s has not begun yet.", period=str(period)))
    try:
        with transaction.atomic():
            ensure_open(figures.affected_by(reading.subject, found.periods, figures_of(reading.figures)))
    except BadInput as closed:
        reading.error(closed.message)


def _note_repeats(upload: Upload, found: Check) -> None:
    periods = list(map(str, found.periods))
    for earlier in Upload.objects.in_force().filter(original=upload.original_id).reverse()[:3]:
        values = {"name": earlier.name, "date": timezone.localdate(earlier.applied_at).isoformat()}
        found.reading.warn(
            Message("The same file was applied on %(date)s as “%(name)s”.", **values)
            if earlier.periods == periods
            else Message(
                "The same file was applied on %(date)s as “%(name)s”, for %(period)s.", period=earlier.periods, **values
            )
        )


def _unknown(entry: dict[str, Any]) -> Problem:
    label = entry["label"]
    message = {
        "branch": Message("There is no branch “%(label)s”.", label=label),
        "region": Message("There is no region “%(label)s”.", label=label),
        "bank": Message("There is no bank “%(label)s”.", label=label),
    }[entry["subject"]]
    if near := [" ".join(dict.fromkeys((each["code"], each["name"]))) for each in entry["suggestions"]]:
        message = Message("%(cause)s Did you mean %(names)s?", cause=message, names=near)
    return Problem("error", message, entry["sheet"], entry["row"])
