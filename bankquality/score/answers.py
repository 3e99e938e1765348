"""The facts of a method that rates branches by what respondents answer."""

import math
from argparse import Namespace
from typing import Any

import pandas as pd

from bankquality.score.loaded import UNDATED, Loaded, periods_to_rate
from bankquality.score.options import content_of
from branches.periods import Period
from branches.tables.dates import parse_period, read_days
from branches.tables.names import fold, header_key, tidy
from branches.tables.profiles import Profile
from branches.tables.records import read_records
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from surveys.chains.headers import ANSWER_HEADERS, parse_weight

ANSWER_COLUMNS = ANSWER_HEADERS | {"audience": ("аудиторія", "аудитория"), "questionnaire": ()}
_AUDIENCES = {
    header_key(word): audience
    for audience, words in {
        "experts": ("experts", "expert", "експерти", "експерт", "эксперты", "эксперт"),
        "clients": ("clients", "client", "клієнти", "клієнт", "клиенты", "клиент"),
    }.items()
    for word in words
}


def load_answers(options: Namespace, profile: Profile, asked: Period | None) -> Loaded:
    loaded = Loaded()
    named = {rule.figure or rule.role: (rule.header, *rule.aliases) for rule in profile.columns}
    named |= {"respondent": (options.id,)} if options.id else {}
    columns = {key: named.get(key) or (key, *aliases) for key, aliases in ANSWER_COLUMNS.items()}
    required = ["expected", "perceived", *(key for key in named if key in columns)]
    records = read_records(content_of(options.file), columns, list(dict.fromkeys(required)), profile=profile)
    skip = {fold(label) for label in profile.skip}
    branches: dict[str, str] = {}
    audiences = {"": "", **_AUDIENCES}
    periods: dict[str, str] = {"": str(asked or "")}
    rows = []
    for record in records.rows:
        row: dict[str, Any] = dict(record.cells)
        if row["excluded"] or (skip and skip & {fold(row["respondent"]), fold(row["branch"])}):
            loaded.remarks.append(f"Skipped row {record.row}: it is excluded.")
            continue
        row["respondent"] = tidy(row["respondent"]) or f"{record.sheet} row {record.row}".strip()
        row["branch"] = branches.setdefault(fold(row["branch"]), tidy(row["branch"]))
        row["audience"] = audiences.setdefault(header_key(row["audience"]), tidy(row["audience"]))
        key = "weight"
        try:
            weight = parse_weight(row[key], profile.decimal)
            row[key], key = math.nan if weight is None else weight, "period"
            if row[key] not in periods:
                periods[row[key]] = _period_of_answer(row[key], asked, loaded)
            row[key] = periods[row[key]]
        except BadInput as error:
            records.error(error.message, record.sheet, record.row, records.letters[record.sheet][key])
        rows.append(row)
    loaded.accept(options.file, records)
    loaded.facts = Facts(pd.DataFrame(rows, columns=list(columns)).drop(columns="excluded"))
    loaded.periods = periods_to_rate(loaded.facts.rows, asked)
    return loaded


def _period_of_answer(text: str, asked: Period | None, loaded: Loaded) -> str:
    try:
        return str(parse_period(text))
    except BadInput:
        if not read_days(text):
            raise
    if not asked:
        loaded.warnings.append(UNDATED.format(date=text))
    return str(asked or "")
