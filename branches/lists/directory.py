"""The branch directory: codes, names, regions, dates, attributes and managers."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.contrib.auth.models import User

from branches.attributes import define_attribute, find_attribute, latest_values, set_attributes
from branches.lists.plans import Entry, Plan
from branches.lists.rows import MOST_SUGGESTIONS, ListedRows, checked_address, checked_text
from branches.models import Branch, FormerRegion, Region, ReportingPeriod
from branches.models.attributes import LONGEST_VALUE
from branches.periods import Period
from branches.placements import place_branches
from branches.signals import facts_changed
from branches.tables.dates import read_days
from branches.tables.directory import HEADERS
from branches.tables.grid import shortened
from branches.tables.names import Directory, fold
from branches.tables.numerals import is_missing
from branches.tables.reading import Record, Records
from branches.tables.records import OTHER, read_records
from branches.timeline import Statement
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change

TITLES = {
    "code": Message("Code"),
    "name": Message("Name"),
    "region": Message("Region"),
    "opened_on": Message("Opening date"),
    "closed_on": Message("Closing date"),
    "manager_name": Message("Manager"),
    "manager_email": Message("Manager’s email"),
    "withdrawn": Message("Withdrawn"),
}
DETAILS = ["name", "opened_on", "closed_on", "manager_name", "manager_email", "withdrawn"]
MOST_KINDS = 12
"""A column with more different values is not proposed as an attribute."""
Said = dict[str, Any]
"""What is known of a branch, by the keys of `TITLES`, and by `OTHER` + the header for an attribute."""


def read_directory(content: bytes) -> Records:
    """Its rows have the keys of `TITLES`, whichever of the likely headers the file uses for them."""
    found = read_records(content, HEADERS, others=True)
    for sheet, columns in list(found.columns.items()):
        rows, keys = [row for row in found.rows if row.sheet == sheet], [column.key for column in columns]
        code = next((key for key in ("code", "id", "branch", "name") if key in keys), "")
        if not code:
            found.rows = [row for row in found.rows if row.sheet != sheet]
            continue
        renamed = {code: "code"} | ({"branch": "name"} if "name" not in keys and code != "branch" else {})
        # Under whatever header, a column of addresses is taken for the managers', unless another one is.
        for key in [] if "manager_email" in keys else [key for key in keys if key not in (code, "name", "branch")]:
            if 2 * sum("@" in row.cells[key] for row in rows) > sum(bool(row.cells[key]) for row in rows):
                renamed[key] = "manager_email"
                break
        for old, new in renamed.items():
            found.rename(sheet, old, new)
    if found.ok and not found.rows:
        found.error(Message("No column holds the branches’ codes or names. Head one “Code” or “Name”."))
    return found


def other_columns(found: Records) -> dict[str, bool]:
    """The headers that may be attributes, and whether each looks like one: it is known, or its values repeat."""
    looks = {}
    for key in dict.fromkeys(key for row in found.rows for key in row.cells if key.startswith(OTHER)):
        values = Counter(fold(text) for row in found.rows if not is_missing(text := row.cells.get(key, "")))
        header, repeats = key.removeprefix(OTHER), 1 < len(values) <= min(MOST_KINDS, values.total() / 2)
        if values:
            looks[header] = bool(find_attribute(header)) or (repeats and not all(map(_is_amount, values)))
    return looks


def _is_amount(text: str) -> bool:
    return not any(map(str.isalpha, text)) and len(text) > 1


@dataclass
class DirectoryPlan(Plan):
    since: Period | None = None
    branches: list[tuple[Branch | None, Said]] = field(default_factory=list)
    """With each entry: the stored branch, and what the file changes in it."""

    def store(self, by: User | None) -> None:
        listed = [(*pair, entry) for pair, entry in zip(self.branches, self.entries, strict=True) if entry.changes]
        stored = {entry.after["code"]: branch or Branch(code=said["code"]) for branch, said, entry in listed}
        changes = {entry.after["code"]: said for _branch, said, entry in listed}
        for code, branch in stored.items():
            for name in changes[code].keys() & DETAILS:
                setattr(branch, name, changes[code][name])
        Branch.objects.bulk_update([each for each in stored.values() if each.pk], DETAILS, batch_size=200)
        Branch.objects.bulk_create([each for each in stored.values() if not each.pk], batch_size=200)
        self._place(stored, {code: said["region"] for code, said in changes.items() if "region" in said})

        keys = [key for key in self.titles if key.startswith(OTHER) and any(key in said for said in changes.values())]
        codes = {key: define_attribute(name=self.titles[key], by=by).code for key in keys}
        values = {code: {codes[key]: said[key] for key in keys if key in said} for code, said in changes.items()}
        set_attributes(values=values, by=by, effective_from=self.since, first_for_all_time=True)
        for _branch, _said, entry in listed:
            Change.record(stored[entry.after["code"]], entry.logged(self.titles), by=by)
        if any(said.keys() - {"manager_name", "manager_email"} for said in changes.values()):
            cause = Message("The branch network was edited.")
            facts_changed.send(Branch, subject="branch", periods=None, figures=None, by=by, cause=cause)

    def _place(self, branches: dict[str, Branch], regions: dict[str, Region]) -> None:
        """A branch's first region holds for all time."""
        for region in regions.values():
            if region.pk is None:
                region.save()
        moved = set(FormerRegion.objects.values_list("branch", flat=True))
        dated = {code for code in regions if self.since and (branches[code].region_id or branches[code].pk in moved)}
        day = self.since.start if self.since else None
        said = {code: [Statement(region.code, day if code in dated else None)] for code, region in regions.items()}
        place_branches(said, even_if_closed=regions.keys() - dated)


def plan_directory(
    content: bytes, *, attributes: Collection[str] | None = None, since: Period | None = None
) -> DirectoryPlan:
    """``attributes`` are headers. A changed region or attribute holds from ``since`` on, or else for all time."""
    found = read_directory(content)
    headers = [
        header
        for header, looks in other_columns(found).items()
        if (looks if attributes is None else header in attributes)
    ]
    titles = TITLES | {OTHER + header: header for header in headers}
    plan, rows = DirectoryPlan(found, titles, choices=[headers, since], since=since), DirectoryRows(found, headers)
    for record, branch, said in rows.read():
        before = rows.stored(branch) if branch else {}
        changes = {key: value for key, value in said.items() if _differs(value, before.get(key), key)}
        after = before | changes
        if after.get("opened_on") and after.get("closed_on") and after["closed_on"] < after["opened_on"]:
            rows.complain(record, "closed_on", Message("A branch cannot close before it opens."))
        plan.branches.append((branch, changes))
        plan.entries.append(Entry(_in_words(after), _in_words(before) if branch else None))
    closed = ReportingPeriod.objects.exclude(closed_at=None).filter(ends_on__gte=since.start if since else date.max)
    if (period := closed.last()) and any(map(_moves, plan.changed)):
        cause = Message(
            "The changes of region or attributes would reach %(period)s, which is closed. Choose a later quarter.",
            period=period.code,
        )
        found.error(cause)
    return plan


def _moves(entry: Entry) -> bool:
    return any((key == "region" or key.startswith(OTHER)) and (entry.before or {}).get(key) for key in entry.changes)


def _differs(new: Any, old: Any, key: str) -> bool:
    return fold(new) != fold(old or "") if key.startswith(OTHER) else bool(new != old)


def _in_words(said: Said) -> Said:
    def words(value: Any) -> Any:
        if isinstance(value, date):
            return Message("%(date)s", date=value.isoformat())
        return Message("yes") if value is True else str(value or "")

    return {key: words(value) for key, value in said.items()}


class DirectoryRows(ListedRows):
    def __init__(self, found: Records, headers: Collection[str]) -> None:
        super().__init__(found)
        self.attributes = {OTHER + header: find_attribute(header) for header in headers}
        self.values = latest_values()
        self.known = list(Branch.objects.select_related("region"))
        self.regions = Directory((each.code, each.name, each) for each in Region.objects.all())
        self.new_regions: dict[str, Region] = {}
        # Day and month come in one order throughout the file, so one date such as 3/31/2020 settles them all.
        read = (read_days(row.cells[key]) for row in found.rows for key in ("opened_on", "closed_on"))
        self.orders = {order for days in read if len(days) == 1 for order in days}

    def stored(self, branch: Branch) -> Said:
        own = self.values.get(branch.code, {})
        attributes = {key: own.get(known.code, "") for key, known in self.attributes.items() if known}
        return {name: getattr(branch, name) for name in TITLES} | attributes

    def read(self) -> Iterator[tuple[Record, Branch | None, Said]]:
        known = Directory((each.code, each.name, each) for each in self.known)
        unpadded = {each.code.lstrip("0"): each.code for each in self.known if each.code.isdigit()}
        namesakes = Counter(fold(each.name) for each in self.known)
        first_rows: dict[str, int] = {}
        for record in self.found.rows:
            said = self._details(record)
            with self.cell(record, "code") as text:
                if not (code := checked_text(text, 200)):
                    raise BadInput(Message("The row has no code."))
                branch = known.find(code, said.get("name", ""))
                if not branch and code.isdigit() and code.lstrip("0") in unpadded:
                    cause = Message(
                        "“%(text)s” looks like “%(code)s” with its leading zeros changed. Write it as it is stored.",
                        text=code,
                        code=unpadded[code.lstrip("0")],
                    )
                    raise BadInput(cause)
                if not branch and "name" not in said and namesakes[fold(code)] > 1:
                    raise BadInput(
                        Message("Several are named “%(text)s”. Say which is meant, or give codes.", text=code)
                    )
                if (first := first_rows.get(key := fold(branch.code if branch else code))) is not None:
                    raise BadInput(Message("The same branch is in row %(row)s.", row=str(first)))
                first_rows[key] = record.row
                if branch and "name" in said and fold(branch.code) != fold(code):
                    self.warn(record, "code", Message("The branch keeps its code “%(code)s”.", code=branch.code))
                yield record, branch, {"withdrawn": False} | said if branch else {"code": code, "name": code} | said

    def _details(self, record: Record) -> Said:
        said: Said = {}
        longest = {"name": 300, "region": 200, "manager_name": 150} | dict.fromkeys(self.attributes, LONGEST_VALUE)
        for key in (*longest, "opened_on", "closed_on"):
            with self.cell(record, key) as text:
                if not is_missing(text) or (key in longest and text.isalpha()):
                    said[key] = checked_text(text, longest[key]) if key in longest else self._day(text)
        try:
            if not is_missing(text := record.cells["manager_email"]):
                said["manager_email"] = checked_address(text)
        except BadInput as refusal:  # such as "vacant"
            self.warn(record, "manager_email", Message("%(cause)s It is not read.", cause=refusal.message))
        if said.get("region"):
            said["region"] = self._region(record, said["region"])
        return {key: value for key, value in said.items() if value}

    def _day(self, text: str) -> date:
        days = read_days(text)
        fitting = {day for order, day in days.items() if len(self.orders) != 1 or order in self.orders}
        if len(fitting) != 1:
            raise BadInput(
                Message("“%(text)s” may have its day or its month first. Write 31.03.2025.", text=text)
                if days
                else Message("“%(text)s” is not a date. Write 31.03.2025 or 2025-03-31.", text=shortened(text))
            )
        return fitting.pop()

    def _region(self, record: Record, name: str) -> Region:
        if found := self.regions.find(name) or self.new_regions.get(fold(name)):
            return found
        if len(self.new_regions) < MOST_SUGGESTIONS and (close := self.regions.suggest(name, limit=1)):
            cause = Message("“%(text)s” will be a new region, beside “%(name)s”.", text=name, name=close[0].name)
            self.warn(record, "region", cause)
        return self.new_regions.setdefault(fold(name), Region(code=name, name=name))
