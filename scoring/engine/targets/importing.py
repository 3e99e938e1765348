"""Targets from a file: a row for each target, or a row for each branch with a column for each figure."""

from dataclasses import dataclass, field

from django.contrib.auth.models import User

from branches.lists.plans import Entry, Plan
from branches.lists.rows import ListedRows
from branches.models import Branch, Figure
from branches.models.catalogue import header_keys
from branches.periods import Period
from branches.tables.dates import parse_period
from branches.tables.decimal_marks import DecimalMarks
from branches.tables.grid import shortened
from branches.tables.names import header_key
from branches.tables.numerals import not_a_number, parse_number
from branches.tables.reading import Record
from branches.tables.records import OTHER, read_records
from branches.wording import period_name
from infrastructure.messages import BadInput, Message
from scoring.engine.targets.setting import TargetRules, Wanted, set_targets
from scoring.engine.targets.wording import limit, limit_of

COLUMNS = {
    "code": ("branch code", "код", "код відділення", "код отделения", "номер відділення"),
    "branch": ("name", "branch name", "відділення", "назва", "назва відділення", "отделение", "название"),
    "period": ("quarter", "період", "квартал", "период"),
    "figure": ("indicator", "стаття", "показник", "статья", "показатель"),
    "target": ("value", "ціль", "значення", "цільове значення", "цель", "значение"),
    "limit": ("direction", "межа", "напрям", "граница"),
}
LIMITS = {
    True: ("at most", "max", "<=", "≤", "не більше", "щонайбільше", "не более"),
    False: ("at least", "min", ">=", "≥", "не менше", "щонайменше", "не менее"),
}
TITLES = {
    "branch": Message("Branch"),
    "period": Message("Period"),
    "figure": Message("Figure"),
    "target": Message("Target"),
}
FAR = 3
"""A target so many times above or below the last figure is probably in another unit."""


@dataclass
class TargetsPlan(Plan):
    wanted: dict[Period, dict[tuple[int, str], Wanted]] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)
    """By the key of their column."""
    reason: str = ""

    def meaning(self, key: str) -> str:
        further = {"code": Message("Code"), "limit": Message("Limit")}
        return str(self.figures[key]) if key in self.figures else further.get(key) or super().meaning(key)

    def store(self, by: User | None) -> None:
        for period, targets in self.wanted.items():
            set_targets(period=period, targets=targets.values(), by=by, reason=self.reason)


def plan_targets(content: bytes, *, period: Period, reason: str = "") -> TargetsPlan:
    """``period`` is that of the rows that name none."""
    found = read_records(content, COLUMNS, ["branch"], or_else=["code"], others=True)
    plan = TargetsPlan(found, TITLES, choices=[str(period), reason], reason=reason)
    if found.ok:
        _Reader(content, plan, period).read()
    return plan


class _Reader(ListedRows):
    def __init__(self, content: bytes, plan: TargetsPlan, period: Period) -> None:
        super().__init__(plan.found)
        self.plan, self.period, self.rules = plan, period, dict[Period, TargetRules]()
        self.known = {key: each for each in Figure.objects.filter(subject="branch") for key in header_keys(each.spec)}
        for sheet, letters in self.found.letters.items():
            others = [key for key in letters if key.startswith(OTHER)] if "target" not in letters else []
            plan.figures |= {key: self.known[header_key(key)] for key in others if header_key(key) in self.known}
            if not plan.figures.keys() & letters and not {"figure", "target"} <= letters.keys():
                cause = Message("It needs the columns “Figure” and “Target”, or a column named after each figure.")
                self.found.error(cause, sheet)
            for key in others if self.found.ok else ():
                if key not in plan.figures:
                    cause = Message("“%(text)s” is no figure’s name, so the column is not read.", text=key[1:])
                    self.found.warn(cause, sheet, None, letters[key])
        for record in self.found.rows:
            record.cells.update({key: "" for key in plan.figures if key not in record.cells})
        self.marks = DecimalMarks(content, self.found, ["target", *plan.figures])

    def read(self) -> None:
        for record in self.found.rows if self.found.ok else ():
            key = "code" if record.cells["code"] or "branch" not in self.found.letters[record.sheet] else "branch"
            branch, rules = self.branch_named(record, key, record.cells[key]), None
            if not record.cells[key]:
                self.complain(record, key, Message("The row names no branch."))
            with self.cell(record, "period") as text:
                rules = self._rules(parse_period(text) if text else self.period)
            if branch and rules:
                for column, figure in self._figures(record).items():
                    with self.cell(record, column) as text:
                        if (value := parse_number(text, self.marks.of(record, column))) is not None:
                            self._add(record, column, rules, branch, figure, value)
                        elif text.strip("-–—"):
                            self.warn(record, column, not_a_number(text))
        for period, rules in self.rules.items():
            changes = any(map(rules.changes, self.plan.wanted.get(period, {}).values()))
            if changes and rules.is_published and not self.plan.reason.strip():
                cause = Message("%(period)s is already published. Say why its targets change.", period=str(period))
                self.found.error(cause)

    def _rules(self, period: Period) -> TargetRules:
        if period not in self.rules:
            self.rules[period] = TargetRules(period)
        return self.rules[period]

    def _figures(self, record: Record) -> dict[str, Figure]:
        """By the key of the cell that holds the target."""
        if "target" not in self.found.letters[record.sheet]:
            return self.plan.figures
        text = record.cells["figure"]
        if figure := self.known.get(header_key(text)):
            return {"target": figure}
        if not text and not record.cells["target"]:
            return {}  # a row of the template that was left as it was
        self.complain(record, "figure", Message("“%(text)s” is no figure’s name.", text=shortened(text)))
        return {}

    def _add(self, record: Record, key: str, rules: TargetRules, branch: Branch, figure: Figure, value: float) -> None:
        if "%" in record.cells[key] and figure.unit not in ("percent", "ratio"):
            raise BadInput(Message("Give the target itself, not a percentage."))
        old = rules.stored.get((branch.pk, figure.code))
        usual = old.at_most if old else figure.code in rules.figures and rules.at_most(figure.code)
        wanted = Wanted(branch.pk, figure.code, value, self._at_most(record, usual))
        rules.check(wanted)
        if (branch.pk, figure.code) in self.plan.wanted.setdefault(rules.period, {}):
            raise BadInput(Message("The file has already given this target."))
        self.plan.wanted[rules.period][branch.pk, figure.code] = wanted
        last = rules.baseline(branch.pk, figure.code)
        if last and value and not 1 / FAR < abs(value / last) < FAR:
            self.warn(record, key, Message("It is far from the last figure, %(value)s. Check its unit.", value=last))
        period = period_name(rules.period)
        about = {"branch": f"{branch.name} ({branch.code})", "period": period, "figure": str(figure)}
        after = about | {"target": limit(value, wanted.at_most, figure.unit)}
        self.plan.entries.append(Entry(after, about | {"target": limit_of(old)} if old else None))

    def _at_most(self, record: Record, usual: bool) -> bool:
        text = " ".join(record.cells["limit"].casefold().split())
        found = next((at_most for at_most, words in LIMITS.items() if text in words), None)
        if text and found is None:
            self.complain(record, "limit", Message("Write “at most” or “at least”."))
        return usual if found is None else found
