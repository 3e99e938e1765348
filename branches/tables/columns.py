"""What each column of a table holds, by the profile's rules and then by its header."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import product
from typing import Literal

from branches.catalogue import RELATIVE, FigureSpec, Subject
from branches.periods import Period
from branches.tables.dates import When, plain
from branches.tables.grid import Cell, as_text, cell_at, shortened
from branches.tables.headers import (
    FOREIGN_CURRENCY,
    Heading,
    announces_plan,
    changes_sense,
    parse_header,
    scales_of_titles,
)
from branches.tables.layout import SheetTable
from branches.tables.names import fold, header_key
from branches.tables.numerals import is_missing, is_number
from branches.tables.profiles import ColumnRule, Profile, Role
from branches.tables.reading import PLACE_COLUMNS, TEXT_COLUMNS, Findings, column_letter
from branches.tables.time_columns import sense_of
from infrastructure.messages import BadInput, Message

# Each subject's names: in the nominative, and in the genitive as in "код відділення".
_NOUNS: dict[Subject, tuple[str, str]] = {
    "branch": (
        "branch|branches|office|outlet|відділення|філія|ТВБВ|підрозділ|отделение|филиал|подразделение",
        "branch|office|outlet|відділення|філії|ТВБВ|підрозділу|отделения|филиала|подразделения",
    ),
    "bank": ("bank|банк", "bank|банку|банка"),
    "region": ("region|oblast|регіон|область|регион", "region|регіону|області|региона|области"),
}
_CODE, _NAME = "code|id|код", "name|назва|найменування|название|наименование"
_PIVOT_CORNERS = ("row labels", "позначки рядків", "названия строк")
_NUMBER = "number|no|номер"
_PERIOD = (
    "period|reporting period|quarter|half-year|year|reporting date|report date|період|звітний період|квартал|півріччя|"
    "рік|звітна дата|дата звіту|период|отчетный период|полугодие|год|отчетная дата|as of|станом на|date|дата"
)
_OPENED_ON = (
    "opened_on|opened|opening date|date opened|open date|established|established date|дата відкриття|відкрито|"
    "дата открытия|открыто"
)
_ROW_NUMBER = re.compile(r"(?:no|n)?(?:зп|пп)?")  # the key of "№ з/п" or "No"


def _labels(subject: Subject) -> dict[str, tuple[Role, int]]:
    """The role of each header for a code, name, region or date, and its priority for that role (0 is first)."""

    def named(words: str) -> list[str]:
        pairs = [(word, noun) for word in words.split("|") for noun in _NOUNS[subject][1].split("|")]
        return [form for word, noun in pairs for form in (f"{noun} {word}", f"{word} {noun}", f"{word} of {noun}")]

    region = [*_NOUNS["region"][0].split("|"), "region name", "назва регіону", "region code", "код регіону"]
    ranked: list[tuple[Role, list[str]]] = [
        ("code", [*named(_CODE), *(["NKB", "НКБ"] if subject == "bank" else [])]),
        ("code", [*named(_NUMBER), "code", "код"]),
        ("code", _NOUNS[subject][0].split("|")),
        (
            "code",
            [
                "id",
                "dmu",
                "row labels",
                "позначки рядків",
                "названия строк",
                *(["МФО", "MFO"] if subject == "bank" else []),
            ],
        ),
        ("name", named(_NAME)),
        ("name", _NAME.split("|")),
        *(("period", [word]) for word in _PERIOD.split("|")),
        ("opened_on", _OPENED_ON.split("|")),
        *(("region", [word]) for word in region if subject == "branch"),
    ]
    return {header_key(word): (role, rank) for rank, (role, words) in enumerate(ranked) for word in words}


LABELS = {subject: _labels(subject) for subject in _NOUNS}


@dataclass
class Column:
    index: int
    header: str
    heading: Heading
    samples: list[Cell]
    role: Role | Literal["unknown"] = "unknown"
    figure: FigureSpec | None = None
    rules: list[ColumnRule] = field(default_factory=list)
    """All that fit; the first one counts."""
    scale: float = 1.0
    period: When | None = None
    currency: str = ""
    """The one that its cells name."""
    among_plans: bool = False

    @property
    def rule(self) -> ColumnRule | None:
        return self.rules[0] if self.rules else None

    @property
    def letter(self) -> str:
        return column_letter(self.index)

    @property
    def numeric(self) -> bool:
        return sum(map(is_number, self.samples)) > len(self.samples) / 2


class Vocabulary:
    """The headers that a catalogue and a profile give a meaning to."""

    def __init__(self, catalogue: Iterable[FigureSpec], profile: Profile) -> None:
        self.profile = profile
        self.figures = {spec.code: spec for spec in catalogue if spec.code not in TEXT_COLUMNS + PLACE_COLUMNS}
        if unknown := sorted({rule.figure for rule in profile.columns if rule.figure} - set(self.figures)):
            raise BadInput(Message("The profile names figures that the catalogue lacks: %(codes)s.", codes=unknown))
        specs = self.figures.values()
        names = [(name, spec) for spec in specs for name in (spec.name, spec.name_uk, *spec.aliases)]
        self._by_key = {header_key(name): spec for name, spec in [*names, *((spec.code, spec) for spec in specs)]}
        self._by_key.pop("", None)
        self._rule_keys = [
            set().union(*(_keys([name])[0] for name in (rule.header, *rule.aliases))) for rule in profile.columns
        ]

    def knows(self, header: str) -> Literal["label", "figure", ""]:
        key = header_key(header)
        for rule, keys in zip(self.profile.columns, self._rule_keys, strict=True):
            if (key in keys or parse_header(header).key in keys) and rule.role != "ignore":
                return "figure" if rule.figure else "label"
        if self.figure((header,)):
            return "figure"
        timed = sense_of(header) in ("month", "quarter", "year")
        return "label" if timed or any(key in labels for labels in LABELS.values()) else ""

    def named(self, text: str) -> FigureSpec | None:
        """The figure of that name, by the profile's rules too."""
        keys = {header_key(text), parse_header(text).key}
        rules = (rule for rule, names in zip(self.profile.columns, self._rule_keys, strict=True) if keys & names)
        return next((self.figures[rule.figure] for rule in rules if rule.figure), None) or self.figure((text,))

    @staticmethod
    def role_of(header: str) -> Role | None:
        """Of a header that `knows` calls a label."""
        known = (labels[header_key(header)][0] for labels in LABELS.values() if header_key(header) in labels)
        return next(known, "period" if sense_of(header) else None)

    @staticmethod
    def rank_of(header: str) -> int:
        """Lower for the header that more surely has its role."""
        return min(
            (labels[header_key(header)][1] for labels in LABELS.values() if header_key(header) in labels), default=0
        )

    def figure(self, parts: Sequence[str]) -> FigureSpec | None:
        """The figure that a header names. Unknown header lines may stand above the name, but not below it."""
        whole = heading_of(parts)
        for start in range(len(parts)):
            if start and changes_sense(parts[start - 1]):
                break
            text = " ".join(parts[start:])
            spec = self.figures.get(text) or self._by_key.get(header_key(text))
            if spec and not start and ("%" not in text or "%" in spec.name + spec.name_uk):
                return spec
            own = parse_header(text)
            keys = (own.key, own.bare, own.key + "plan")
            spec = spec or next((self._by_key[key] for key in keys if key in self._by_key), None)
            if spec is None:
                continue
            if whole.plan and not spec.code.endswith("_plan"):
                spec = self.figures.get(f"{spec.code}_plan")
            elif spec.code.endswith("_plan") and not whole.plan:
                return None
            if spec and spec.kind != "flow" and own.running and not (start or own.period):
                return None  # a balance "since the start of the year" is its growth
            # "Problem loans, %" is not the amount of problem loans.
            return spec if spec and (whole.unit in (None, spec.unit) or spec.unit in RELATIVE) else None
        return None

    def apply_rules(self, table: SheetTable, columns: list[Column], findings: Findings) -> None:
        keys = [_keys(table.headers[column.index]) for column in columns]
        claimed = set().union(*self._rule_keys)
        for rule, wanted in zip(self.profile.columns, self._rule_keys, strict=True):
            if not applies(rule, table):
                continue
            found = [column for column in columns if wanted & keys[column.index][0]]
            found = found or [column for column in columns if wanted & keys[column.index][1]]
            found = [column for column in found if column.header == rule.header] or found
            if rule.letter and (len(found) > 1 or not wanted):
                candidates = (
                    found if wanted else [column for column in columns if not rule.header or not keys[column.index][0]]
                )
                found = [column for column in candidates if column.letter == rule.letter.upper()]
            if found and rule.figure and not rule.letter and self.profile.only_listed:
                # Terms of one sum may have one header, "of which on demand": each takes its column in turn.
                same_header = [
                    other
                    for other, names in zip(self.profile.columns, self._rule_keys, strict=True)
                    if (other.figure, other.sheet, other.period) == (rule.figure, rule.sheet, rule.period)
                    and names & wanted & keys[found[0].index][0]
                ]
                if rule in same_header and len(found) <= len(same_header):
                    found = found[same_header.index(rule) :][:1]
            if not found and self.profile.only_listed:
                free = [column for column in columns if not keys[column.index][0] & claimed]
                found = [column for column in free if _nearly_matches(keys[column.index][0], wanted)]
                for column in found:
                    message = Message("“%(header)s” is read as “%(rule)s”.", header=column.header, rule=rule.header)
                    findings.warn(message, table.grid.name, None, column.letter)
            for column in found:
                column.rules.append(rule)


def applies(rule: ColumnRule, table: SheetTable) -> bool:
    return not (rule.sheet and table.grid.tab) or header_key(rule.sheet) in map(
        header_key, (table.grid.name, table.grid.tab)
    )


def heading_of(parts: Sequence[str]) -> Heading:
    """Of a header of several lines, the lowest that gives a unit decides it."""
    whole = parse_header(" ".join(parts))
    unit = next((heading for part in reversed(parts) if (heading := parse_header(part)).has_unit), whole)
    return replace(whole, unit=unit.unit, scale=unit.scale)


def _keys(parts: Sequence[str]) -> tuple[set[str], set[str]]:
    """The header as it stands, and without its unit and period."""
    texts = [" ".join(parts[start:]) for start in range(len(parts))]
    plan = "plan" if parts and heading_of(parts).plan else ""
    whole = {header_key(re.sub("[¹²³⁰⁴-⁹]", "", text)) for text in (texts[:1] if plan else texts)}
    return whole - {""}, {parse_header(text).key + plan for text in texts}


def _nearly_matches(keys: set[str], wanted: set[str]) -> bool:
    """Whether a header is a wanted one with a misprint, or with the number of a footnote."""
    return any(
        abs(len(key) - len(other)) <= 2
        # The digits must agree, apart from a footnote's: "liabilities1" is "liabilities".
        and re.findall(r"\d", re.sub(r"(?<=\D{8})\d$", "", key)) == re.findall(r"\d", other)
        and SequenceMatcher(None, key.rstrip("123456789"), other).ratio() >= 0.96
        for key in keys
        for other in wanted
    )


def list_columns(table: SheetTable) -> list[Column]:
    rows = table.grid.rows[table.body : table.body + 2000]
    columns = []
    for index, parts in enumerate(table.headers):
        cells = (cell for row in rows if not is_missing(cell := cell_at(row, index)) and len(row) - row.count("") > 1)
        samples = [cell for _, cell in zip(range(50), cells, strict=False)]
        columns.append(Column(index, table.header(index), heading_of(parts), samples))
    return columns


def detect_subject(tables: Iterable[SheetTable], vocabulary: Vocabulary) -> Subject:
    votes = Counter(vocabulary.figures[rule.figure].subject for rule in vocabulary.profile.columns if rule.figure)
    headers = [parts for table in tables for parts in table.headers if parts]
    votes = votes or Counter(spec.subject for parts in headers if (spec := vocabulary.figure(parts)))
    if votes:
        return max(_NOUNS, key=lambda subject: votes[subject])
    keys = {header_key(parts[-1]) for parts in headers}
    named = (subject for subject, (nouns, _) in _NOUNS.items() if keys & set(map(header_key, nouns.split("|"))))
    found: Subject = next(named, "branch")
    # Beside a branch's code or its opening date, "Region" says where the branch is.
    own = keys & LABELS["branch"].keys()
    of_branches = own - LABELS["region"].keys() or any(LABELS["branch"][key][0] == "opened_on" for key in own)
    return "branch" if found == "region" and of_branches else found


def assign_roles(
    table: SheetTable, columns: list[Column], subject: Subject, vocabulary: Vocabulary, findings: Findings
) -> None:
    """Give each column its role, and each figure its scale and period."""
    for column in columns:
        if column.rule:
            column.role, column.figure = column.rule.role, vocabulary.figures.get(column.rule.figure)
        elif column.index in table.roles:
            column.role = table.roles[column.index]
        elif vocabulary.profile.only_listed:
            column.role = "ignore"
    free = [column for column in columns if column.role == "unknown"]
    _find_labels(table, columns, free, subject, vocabulary)

    by_row = any(column.role == "period" for column in columns)
    marks_plans = any(column.heading.plan or re.search("факт|actual", plain(column.header)) for column in columns)
    announced = not marks_plans and any(map(announces_plan, table.titles))
    plans = ("plan",) if announced or announces_plan(table.grid.tab or table.grid.stem) else ()
    for column in columns:
        parts, column.among_plans = table.headers[column.index], bool(plans)
        spec = column.figure or (vocabulary.figure(plans + parts) if column.role == "unknown" and parts else None)
        # A year that is part of a figure's name is not a period.
        named = spec is not None and header_key(column.header) in map(header_key, (spec.code, spec.name, spec.name_uk))
        if column.rule and column.rule.period:
            column.period = Period.parse(column.rule.period)
        elif column.role in ("figure", "unknown") and not (named or (by_row and column.rule)):
            column.period = column.heading.period
        if spec is None or column.rule:
            continue
        if spec.subject != subject:
            message = Message(
                "“%(header)s” is not read: it belongs in a file of its own.", header=shortened(column.header)
            )
            findings.warn(message, table.grid.name, None, column.letter)
        elif any(other.rule and (other.figure, other.heading.period) == (spec, column.period) for other in columns):
            column.role = "ignore"
        elif not ((by_row and column.period) or _is_currency_part(table, column)):
            column.role, column.figure = "figure", spec
    _drop_repeats(columns)
    _find_scales(table, columns, findings)
    _report_second_table(table, columns, findings)


def _drop_repeats(columns: list[Column]) -> None:
    """Beside a figure's own columns, its running total, its last month and the total of its months add nothing."""
    figures = [column for column in columns if column.figure]
    own = [column for column in figures if not (column.heading.running or column.heading.monthly)]
    plain_ones = {(column.figure, column.period) for column in own}
    by_month = {each.figure for each in figures if isinstance(each.period, Period) and each.period.kind == "month"}
    for column in figures:
        marked = column.heading.running or column.heading.monthly
        repeated = marked and (column.figure, column.period) in plain_ones
        if not column.rule and (repeated or (column.period is None and column.figure in by_month)):
            column.role, column.figure = "ignore", None


def _report_second_table(table: SheetTable, columns: list[Column], findings: Findings) -> None:
    """Report a second table beside the first: its figures would be given to the first table's branches."""
    figures = [column.index for column in columns if column.figure]
    labels = [column for column in columns if column.role in ("code", "name") and column.header]
    for first, second in product(labels, columns):
        between = any(first.index < at < second.index for at in figures) and second.index < max(figures)
        if between and header_key(first.header) == header_key(second.header):
            rows = table.grid.rows[table.body :]
            pairs = ([fold(as_text(cell_at(row, each.index))) for each in (first, second)] for row in rows)
            if any(right not in ("", left) for left, right in pairs):
                message = Message("Another table starts in this column. Put it on a sheet of its own.")
                findings.error(message, table.grid.name, None, second.letter)


def _is_currency_part(table: SheetTable, column: Column) -> bool:
    """Beside "in foreign currency", "in hryvnias" is a part of the figure above them, and not its unit."""
    *group, last = table.headers[column.index]
    if not group or parse_header(last).unit != "money" or parse_header(last).key:
        return False
    return any(parts[:-1] == tuple(group) and FOREIGN_CURRENCY.search(plain(parts[-1])) for parts in table.headers)


def _find_labels(
    table: SheetTable, columns: list[Column], free: list[Column], subject: Subject, vocabulary: Vocabulary
) -> None:
    found = []
    for column in free:
        parts = table.headers[column.index]
        keys = [header_key(" ".join(parts[start:])) for start in range(len(parts))]
        meaning = next((LABELS[subject][key] for key in keys if key in LABELS[subject]), None)
        if meaning and not vocabulary.figure(parts):
            found.append((meaning[1], column.index, meaning[0]))
        elif keys and column.index < 2 and _ROW_NUMBER.fullmatch(keys[-1]) and not vocabulary.figure(parts):
            column.role = "ignore"
    for _, index, role in sorted(found):
        column = columns[index]
        taken = [other for other in columns if other.role == role]
        if not taken or role == "period":
            column.role = role
    # Beside a column of codes, one headed just "Branch" holds the names.
    nouns = {header_key(noun) for noun in _NOUNS[subject][0].split("|")}
    for column in free:
        unnamed = column.role == "unknown" and all(other.role != "name" for other in columns)
        if unnamed and column.header and header_key(table.headers[column.index][-1]) in nouns:
            column.role = "unknown" if vocabulary.figure(table.headers[column.index]) else "name"


def _find_scales(table: SheetTable, columns: list[Column], findings: Findings) -> None:
    stated = scales_of_titles([*table.titles, table.grid.tab])
    for column in columns:
        if column.rule and column.rule.scale:
            column.scale = column.rule.scale
        elif column.heading.has_unit and column.role in ("figure", "unknown"):
            column.scale = column.heading.scale
        elif column.figure and column.figure.unit == "money" and stated:
            column.scale = min(stated)
            if len(stated) > 1:
                message = Message("The lines above the table give several units. Set this column's scale.")
                findings.error(message, table.grid.name, None, column.letter)
