"""What was read from the files, and what the user must be told about it."""

import shlex
from dataclasses import dataclass, field

import pandas as pd

from branches.periods import Period
from branches.tables.reading import Findings
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts

ERRORS_SHOWN = 20
UNDATED = "The date {date} closes no quarter, so its rows have no period. --period gives them one."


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
                self.warnings.append(prefix + UNDATED.format(date=question.about))
            else:
                flag = "--" + question.topic.replace("_", "-")
                answers = [f"  {flag} {shlex.quote(value)}   {words}" for value, words in question.choices]
                causes += [question.message, *answers]
        if causes:
            raise refusal(file, causes)
        self.warnings += [
            f"{prefix}{problem.located}" + (f" (--skip {shlex.quote(problem.label)})" if problem.label else "")
            for problem in findings.warnings
        ]
        self.remarks += [f"{prefix}Skipped {row.located}" for row in findings.skipped if row.kind != "blank"]


def refusal(file: str, causes: list[str]) -> BadInput:
    return BadInput(Message("%(place)s: %(cause)s", place=file, cause="\n  ".join(causes)))


def periods_to_rate(rows: pd.DataFrame, asked: Period | None) -> list[Period | None]:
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
