"""From the files named on the command line to a method's facts."""

import math
import shlex
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from bankquality.score.options import content_of
from branches.catalogue import CATALOGUE, FigureSpec, Subject
from branches.messages import BadInput, Message
from branches.periods import Period
from branches.tables.dates import parse_period, read_days
from branches.tables.derive import with_derived
from branches.tables.figures import read_figures
from branches.tables.grid import shortened
from branches.tables.names import fold, header_key
from branches.tables.numerals import parse_number
from branches.tables.profiles import Profile
from branches.tables.reading import PLACE_COLUMNS, TEXT_COLUMNS, Findings, Reading
from branches.tables.records import read_records
from scoring.methods.contract import Facts, Method, Progress, no_progress

ERRORS_SHOWN = 20
ANSWER_COLUMNS = {
    "respondent": ("респондент", "expert", "експерт", "эксперт", "respondent id"),
    "expected": ("expected chain", "expectation", "очікуване", "очікувана", "очікування", "очікувана якість", "ожидаемое"),
    "perceived": ("perceived chain", "perception", "сприйняте", "сприйнята", "сприйняття", "сприйнята якість", "воспринятое"),
    "weight": ("вага", "вес"),
    "branch": ("branch code", "відділення", "код відділення", "отделение"),
    "audience": ("аудиторія", "аудитория"),
    "period": ("період", "период"),
    "questionnaire": ("анкета",),
}  # fmt: skip
_AUDIENCES = {
    fold(word): audience
    for audience, words in {
        "experts": ("experts", "expert", "експерти", "експерт", "эксперты", "эксперт"),
        "clients": ("clients", "client", "клієнти", "клієнт", "клиенты", "клиент"),
    }.items()
    for word in words
}


@dataclass
class Loaded:
    facts: Facts = field(default_factory=lambda: Facts(pd.DataFrame()))
    periods: list[Period | None] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.remarks]

    def accept(self, file: str, findings: Findings, prefix: str = "") -> None:
        """Stop at errors and open questions, and keep the rest as notes. An odd date only costs the file its period."""
        causes = [str(problem.located) for problem in findings.errors[:ERRORS_SHOWN]]
        if len(findings.errors) > ERRORS_SHOWN:
            causes.append(f"More errors: {len(findings.errors) - ERRORS_SHOWN}.")
        for question in findings.questions:
            if question.topic == "period":
                self.warnings.append(
                    f"{prefix}The date {question.about} closes no quarter, so its figures have no period. --period gives them one."
                )
            else:
                flag = "--" + question.topic.replace("_", "-")
                answers = [f"  {flag} {shlex.quote(value)}   {words}" for value, words in question.choices]
                causes += [question.message, *answers]
        if causes:
            raise _refusal(file, causes)
        self.warnings += [
            f"{prefix}{problem.located}" + (f" (--skip {shlex.quote(problem.label)})" if problem.label else "")
            for problem in findings.warnings
        ]
        self.remarks += [f"{prefix}Skipped {row.located}" for row in findings.skipped if row.kind != "blank"]


def _refusal(file: str, causes: list[str]) -> BadInput:
    return BadInput(Message("%(place)s: %(cause)s", place=file, cause="\n  ".join(causes)))


def load(method: Method[Any], settings: Any, options: Namespace, profile: Profile, progress: Progress) -> Loaded:
    loaded = Loaded()
    asked = parse_period(options.period) if options.period else None
    if method.subject == "respondent":
        rows = _answers(options, profile, asked, loaded)
        loaded.facts, loaded.periods = Facts(rows), _periods(rows, asked)
        return loaded

    key, needs = method.subject, method.needs(settings)
    file = _FigureFile(options.file, key, needs.required, needs.optional)
    rows = file.read(profile, loaded, options.id, asked, progress)
    loaded.names = dict(rows.loc[rows["name"] != "", [key, "name"]].to_numpy().tolist())
    loaded.periods = _periods(rows, asked)
    longer = {
        other
        for period in loaded.periods
        if period and period.kind != "quarter"
        for other in (period, *method.history(settings, period))
        if other.kind == period.kind
    }
    rows = with_derived(rows.drop(columns="name"), longer, file.catalogue(profile), key=key)
    market = None
    if options.market:
        # Columns, sheets and rows are the main file's; the conventions are the analyst's.
        shared = Profile().changed(**profile.model_dump(include={"encoding", "decimal", "date_order", "dates"}))
        file = _FigureFile(options.market, "region", needs.market, (), "Market file: ")
        market = file.read(shared, loaded).drop(columns="name")
        market = with_derived(market, longer, file.catalogue(shared), key="region")
        spelling = {fold(region): region for region in rows["region"].unique()}
        market["region"] = [spelling.get(fold(region), region) for region in market["region"]]
    loaded.facts = Facts(rows, market)
    return loaded


def _periods(rows: pd.DataFrame, asked: Period | None) -> list[Period | None]:
    codes = set(rows["period"].unique())
    found = sorted((Period.parse(code) for code in codes - {""}), key=lambda period: (period.end, period.months))
    if asked is None:
        return [*found, *([None] if "" in codes else [])]
    if not any(asked == period or asked in period.enclosing for period in found):
        raise BadInput(
            Message(
                "The file has nothing for %(period)s. It has: %(codes)s.",
                period=str(asked),
                codes=list(map(str, found)),
            )
        )
    return [asked]


@dataclass(frozen=True)
class _FigureFile:
    name: str
    subject: Subject
    required: tuple[str, ...]
    optional: tuple[str, ...]
    prefix: str = ""

    def catalogue(self, profile: Profile) -> list[FigureSpec]:
        """Only what the method reads, so that a fault in another column stops nothing."""
        codes = [*self.required, *self.optional, *(rule.figure for rule in profile.columns if rule.figure)]
        if taken := [code for code in codes if code in (*TEXT_COLUMNS, *PLACE_COLUMNS, self.subject)]:
            raise BadInput(Message("These names cannot be those of figures: %(names)s.", names=taken))
        return [replace(_spec(code), code=code, subject=self.subject) for code in dict.fromkeys(codes)]

    def read(
        self,
        profile: Profile,
        loaded: Loaded,
        id_column: str | None = None,
        period: Period | None = None,
        progress: Progress = no_progress,
    ) -> pd.DataFrame:
        catalogue = self.catalogue(profile)
        reading = read_figures(
            content_of(self.name),
            catalogue=catalogue,
            subject=self.subject,
            profile=profile,
            id_column=id_column,
            period=period,
            progress=progress,
        )
        # --outputs Profit also serves the setting that reads `profit`.
        held = {_spec(column.figure).code: column.figure for column in reading.columns if column.figure}
        present = {*held, *held.values()}
        absent = [code for code in self.required if code not in present] or ([] if present else [*self.optional])
        if absent and reading.columns and all(question.topic != "encoding" for question in reading.questions):
            raise _refusal(self.name, self._lacking(absent, reading))
        loaded.accept(self.name, reading, self.prefix)
        for scale in sorted({column.scale for column in reading.columns if column.figure} - {1}):
            codes = dict.fromkeys(
                column.figure for column in reading.columns if column.figure and column.scale == scale
            )
            loaded.remarks.insert(0, f"{self.prefix}Multiplied by {scale:.12g}, for their unit: {', '.join(codes)}.")

        frame = reading.frame
        who = frame["code"].where(frame["code"] != "", frame["name"])
        if pd.concat([who, frame["period"]], axis=1).duplicated().any():
            dates = ", ".join(question.about for question in reading.questions[:6])
            raise _refusal(
                self.name, [f"Several dates close no quarter: {dates}. Keep the rows of one, or of closing dates."]
            )
        labels = ["name", "period", *(["region", "opened_on"] if self.subject == "branch" else [])]
        twins = {code: frame[given] for code, given in held.items() if code not in frame and code in self.optional}
        return frame[labels + reading.figures].assign(**twins, **{self.subject: who})

    def _lacking(self, absent: Iterable[str], reading: Reading) -> list[str]:
        headers = list(dict.fromkeys(shortened(column.header) for column in reading.columns if column.header))
        return [
            f"No column holds: {', '.join(absent)}.",
            f"The columns are: {', '.join(headers[:40])}{', …' * (len(headers) > 40)}.",
            *([] if self.prefix else ["Say what a column holds with --column HEADER=FIGURE."]),
            *(str(problem.located) for problem in reading.errors[:ERRORS_SHOWN] if reading.profile.only_listed),
        ]


def _spec(code: str) -> FigureSpec:
    """The catalogue's figure of that code or name. Any other is found by its header alone, and takes any unit."""
    for spec in CATALOGUE:
        names = (spec.code, spec.name, spec.name_uk, *spec.aliases)
        if header_key(code) in map(header_key, names):
            return replace(spec, aliases=names)
    return FigureSpec(code, code, code, unit="ratio")


def _answers(options: Namespace, profile: Profile, asked: Period | None, loaded: Loaded) -> pd.DataFrame:
    named = {rule.figure or rule.role: (rule.header, *rule.aliases) for rule in profile.columns}
    named |= {"respondent": (options.id,)} if options.id else {}
    columns = {key: named.get(key) or (key, *aliases) for key, aliases in ANSWER_COLUMNS.items()}
    required = ["expected", "perceived", *(key for key in named if key in columns)]
    records = read_records(content_of(options.file), columns, list(dict.fromkeys(required)), profile=profile)
    skip = {fold(label) for label in profile.skip}
    branches: dict[str, str] = {}
    periods: dict[str, str] = {"": str(asked or "")}
    rows = []
    for record in records.rows:
        row: dict[str, Any] = dict(record.cells)
        if skip and skip & {fold(row["respondent"]), fold(row["branch"])}:
            loaded.remarks.append(f"Skipped row {record.row}, as asked.")
            continue
        row["respondent"] = row["respondent"] or f"{record.sheet} row {record.row}".strip()
        row["branch"] = branches.setdefault(fold(row["branch"]), row["branch"])
        row["audience"] = _AUDIENCES.get(fold(row["audience"]), row["audience"].casefold())
        key = "weight"
        try:
            # No weight runs to thousands, so a lone mark is a decimal one.
            weight = parse_number(row[key], profile.decimal or ("," if "," in row[key] else "."))
            row[key], key = math.nan if weight is None else weight, "period"
            if row[key] not in periods:
                periods[row[key]] = _period_of_answer(row[key], asked, loaded)
            row[key] = periods[row[key]]
        except BadInput as error:
            records.error(error.message, record.sheet, record.row, records.letters[record.sheet][key])
        rows.append(row)
    loaded.accept(options.file, records)
    return pd.DataFrame(rows, columns=list(columns))


def _period_of_answer(text: str, asked: Period | None, loaded: Loaded) -> str:
    try:
        return str(parse_period(text))
    except BadInput:
        if not read_days(text):
            raise
    if not asked:
        loaded.warnings.append(
            f"The date {text} closes no quarter, so its answers have no period. --period gives them one."
        )
    return str(asked or "")
