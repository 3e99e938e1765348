"""What the user must be told about the files that were read."""

import shlex
from dataclasses import dataclass, field

from branches.tables.reading import Findings
from infrastructure.messages import BadInput, Message

ERRORS_SHOWN = 20


@dataclass
class Remarks:
    with_flags: bool = False
    """Whether the user is on the command line, and so is told which flag settles a matter."""
    warnings: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)

    def accept(self, file: str, findings: Findings, prefix: str = "") -> None:
        """Stop at errors and open questions, and keep the rest as notes. An odd date only costs the file its period."""
        causes = [str(problem.located) for problem in findings.errors[:ERRORS_SHOWN]]
        if len(findings.errors) > ERRORS_SHOWN:
            causes.append(f"More errors: {len(findings.errors) - ERRORS_SHOWN}.")
        for question in findings.questions:
            if question.topic == "period":
                self.undated(question.about, prefix)
            else:
                answers = [f"  {self._option(question.topic, value)}   {words}" for value, words in question.choices]
                causes += [question.message, *answers]
        if causes:
            raise refusal(file, causes)
        self.warnings += [
            f"{prefix}{problem.located}" + (f" ({self._option('skip', [problem.label])})" if problem.label else "")
            for problem in findings.warnings
        ]
        self.others += [f"{prefix}Skipped {row.located}" for row in findings.skipped if row.kind != "blank"]

    def undated(self, date: str, prefix: str = "") -> None:
        option = "--period" if self.with_flags else "period="
        self.warnings.append(
            f"{prefix}The date {date} closes no quarter, so its rows have no period. {option} gives them one."
        )

    def _option(self, name: str, value: str | list[str]) -> str:
        if name == "cumulative":
            yes = value == "yes"
            return ("--cumulative" if yes else "--no-cumulative") if self.with_flags else f"cumulative={yes}"
        if self.with_flags:
            return f"--{name.replace('_', '-')} {shlex.quote(value if isinstance(value, str) else value[0])}"
        return f"profile={ ({name: value})!r}"


def refusal(file: str, causes: list[str]) -> BadInput:
    return BadInput(Message("%(place)s: %(cause)s", place=file, cause="\n  ".join(causes)))
