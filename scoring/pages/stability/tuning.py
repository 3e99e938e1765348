"""The analyst's own scores for banks, and the job that tunes the stability model."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction

from branches.models import Bank, Report, ReportingPeriod
from branches.tables.dates import parse_period
from branches.tables.decimal_marks import DecimalMarks
from branches.tables.names import Directory
from branches.tables.numerals import not_a_number, parse_number
from branches.tables.reading import Problem, Record
from branches.tables.records import read_records
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.ui.numbers import typed
from scoring.engine.facts import gather
from scoring.methods import stability
from scoring.methods.stability.settings import FIXED_TERMS
from scoring.methods.stability.tuning import FEWEST_SCORES
from scoring.models import Methodology, Tuning

Balances = Mapping[tuple[str, str], list[float]]
"""The ratios by bank and period."""

COLUMNS = {
    "bank": ["code", "Банк", "Код"],
    "period": ["Період", "Период"],
    "score": ["Your score", "Ваша оцінка", "Оцінка", "Бал", "Оценка"],
}


class BadScores(BadInput):
    def __init__(self, problems: list[Message]) -> None:
        super().__init__(Message("The file was not taken. Problems: %(count)s.", count=len(problems)))
        self.problems = problems


@dataclass(frozen=True)
class Example:
    """``bank`` and ``period`` are "" where a file gave the ratios themselves."""

    bank: str
    period: str
    ratios: list[float]
    score: float


def stored_balances(settings: stability.StabilitySettings) -> Balances:
    """Newest first. Ratios are capped at both ends, as the model caps them, which also makes them finite."""
    reported = Report.objects.in_force().exclude(bank=None).order_by().values("period")
    balances: dict[tuple[str, str], list[float]] = {}
    scale = settings.scale
    for stored in ReportingPeriod.objects.filter(code__in=reported):
        facts, _ = gather(stability.METHOD, settings, stored.period)
        ratios = stability.balances_of(facts.rows, stored.period, settings, facts.formulas).ratios
        known = np.where(ratios.isna(), scale.ideals, ratios)  # as the model takes one that a bank may lack
        capped = np.clip(known, *np.sort([scale.worsts, scale.ideals], axis=0)).tolist()
        balances |= {(bank, stored.code): row for bank, row in zip(ratios.index, capped, strict=True)}
    return balances


def read_score(text: str) -> float:
    return checked_score(typed(text))


def checked_score(score: float) -> float:
    if not 0 <= score <= 100:
        raise BadInput(Message("A score is from 0 to 100."))
    return score


def _number(record: Record, key: str, marks: DecimalMarks) -> float:
    text = record.cells[key]
    value = None if "%" in text else parse_number(text, marks.of(record, key))
    if value is None:
        raise BadInput(not_a_number(text) if text else Message("Enter a number."))
    return value


def read_examples(
    content: bytes, balances: Balances, settings: stability.StabilitySettings | None = None
) -> list[Example]:
    """A row has a score, and either a bank and period or all the ratios. One without a score is passed over."""
    own = settings.own if settings else []
    named = {each.code: [each.title] for each in own} or {str(ratio): [] for ratio in stability.RATIOS}
    records = read_records(content, COLUMNS | named, required=["score"])
    problems = [problem.located for problem in records.errors] + [asked.message for asked in records.questions]
    banks = Directory((code, name, code) for code, name in Bank.objects.values_list("code", "name"))
    marks = DecimalMarks(content, records, ["score", *named])
    examples: dict[object, Example] = {}
    for record in records.rows:
        cells, key = record.cells, "score"
        if not cells["score"]:
            continue
        try:
            score, ratios = checked_score(_number(record, key, marks)), []
            if any(cells[ratio] for ratio in named):
                for key in named:
                    ratios.append(_number(record, key, marks))
                examples[record.sheet, record.row] = Example("", "", ratios, score)
                continue
            key = "period"
            period, key = str(parse_period(cells[key])), "bank"
            bank = banks.find(cells[key]) or banks.find("", cells[key]) or ""
            if (bank, period) not in balances:
                cause = Message("No balance of “%(bank)s” is stored for %(period)s.", bank=cells[key], period=period)
                raise BadInput(cause)
            if (bank, period) in examples:
                raise BadInput(Message("This bank already has a score for this period."))
            examples[bank, period] = Example(bank, period, balances[bank, period], score)
        except BadInput as refusal:
            letter = records.letters[record.sheet].get(key, "")
            problems.append(Problem("error", refusal.message, record.sheet, record.row, letter).located)
    if problems:
        raise BadScores(problems)
    return list(examples.values())


@transaction.atomic
def start_tuning(
    *, methodology: Methodology, examples: Sequence[Example] | None, rule_weights: bool, by: User | None
) -> Tuning:
    """Without ``examples`` the aim is Kromonov's index."""
    if stability.METHOD.restore(methodology.settings).inference == "monotone":
        raise BadInput(FIXED_TERMS)
    if examples is not None and len(examples) < FEWEST_SCORES:
        raise BadInput(
            Message("Too few banks to tune on: %(count)s. Needed: %(least)s.", count=len(examples), least=FEWEST_SCORES)
        )
    tuning = Tuning.objects.create(
        methodology=methodology,
        examples=examples and [asdict(example) for example in examples],
        rule_weights=rule_weights,
        started_by=by,
    )
    jobs.send(tuning)
    return tuning


def perform_tuning(tuning: Tuning) -> None:
    ratios, scores = (tuning.examples and [each[key] for each in tuning.examples] for key in ("ratios", "score"))
    tuned = stability.tune(
        stability.METHOD.restore(tuning.methodology.settings),
        ratios,
        scores,
        rule_weights=tuning.rule_weights,
        progress=tuning.report,
    )
    with tuning.finishing(
        settings=tuned.settings.model_dump(mode="json"),
        error_before=tuned.error_before,
        error_after=tuned.error_after,
        fitted=tuned.fitted,
        held_out=tuned.held_out,
    ):
        pass
