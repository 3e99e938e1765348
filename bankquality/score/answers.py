"""A file of respondents' answers."""

import math
from typing import Any

import pandas as pd

from bankquality.score.remarks import Remarks
from branches.periods import Period
from branches.tables.dates import parse_period, read_days
from branches.tables.decimal_marks import DecimalMarks
from branches.tables.names import fold, header_key, tidy
from branches.tables.profiles import Profile
from infrastructure.messages import BadInput, Message
from surveys.chains.headers import ANSWER_HEADERS, parse_weight, read_answer_records

ANSWER_COLUMNS = ANSWER_HEADERS | {
    "audience": ("аудиторія", "аудитория"),
    "questionnaire": (),
    "service": ("послуга", "услуга"),
}
_AUDIENCES = {
    header_key(word): audience
    for audience, words in {
        "experts": ("experts", "expert", "експерти", "експерт", "эксперты", "эксперт"),
        "clients": ("clients", "client", "клієнти", "клієнт", "клиенты", "клиент"),
    }.items()
    for word in words
}


def read_answers(
    name: str, content: bytes, profile: Profile, remarks: Remarks, id_column: str | None, asked: Period | None
) -> pd.DataFrame:
    named = {rule.figure or rule.role: (rule.header, *rule.aliases) for rule in profile.columns}
    named |= {"respondent": (id_column,)} if id_column else {}
    columns = {key: named.get(key) or (key, *aliases) for key, aliases in ANSWER_COLUMNS.items()}
    records = read_answer_records(content, columns, [key for key in named if key in columns], profile)
    marks = DecimalMarks(content, records, ["weight"], profile)
    skip = {fold(label) for label in profile.skip}
    branches: dict[str, str] = {}
    services: dict[str, str] = {}
    audiences = {"": "", **_AUDIENCES}
    periods: dict[str, str] = {"": str(asked or "")}
    rows = []
    for record in records.rows:
        row: dict[str, Any] = dict(record.cells)
        if row["excluded"] or (skip and skip & {fold(row["respondent"]), fold(row["branch"])}):
            remarks.others.append(f"Skipped row {record.row}: it is excluded.")
            continue
        row["respondent"] = tidy(row["respondent"]) or f"{record.sheet} row {record.row}".strip()
        row["branch"] = branches.setdefault(fold(row["branch"]), tidy(row["branch"]))
        row["audience"] = audiences.setdefault(header_key(row["audience"]), tidy(row["audience"]))
        row["service"] = services.setdefault(fold(row["service"]), tidy(row["service"]))
        key = "weight"
        try:
            weight = parse_weight(row[key], marks.of(record, key))
            row[key], key = math.nan if weight is None else weight, "period"
            if row[key] not in periods:
                periods[row[key]] = _period_of_answer(row[key], asked, remarks)
            row[key] = periods[row[key]]
        except BadInput as error:
            records.error(error.message, record.sheet, record.row, records.letters[record.sheet][key])
        rows.append(row)
    remarks.accept(name, records)
    return pd.DataFrame(rows, columns=list(columns)).drop(columns="excluded")


def _period_of_answer(text: str, asked: Period | None, remarks: Remarks) -> str:
    try:
        if (period := parse_period(text)).kind == "month":
            raise BadInput(Message("Answers are rated by quarter, half-year or year, not by month."))
        return str(period)
    except BadInput:
        if not read_days(text):
            raise
    if not asked:
        remarks.undated(text)
    return str(asked or "")
