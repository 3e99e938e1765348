"""The shapes that a setting can have. Each fills a form, reads it back, and tells two of its values apart."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from django.utils.translation import gettext as _

from infrastructure.messages import BadInput, Message
from infrastructure.ui.numbers import typed, typed_whole, written
from infrastructure.wording import say

NOTHING = "—"
NEW_ROW = "__new__"
Place = tuple[str | int, ...]
Difference = tuple[tuple[str, ...], str, str]
"""The titles that lead to a setting, and its value before and after, in words."""


@dataclass
class Entries:
    """What a form holds, by field name. A list's entry holds the keys of its rows, in order."""

    texts: dict[str, list[str]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    names: dict[Place, str] = field(default_factory=dict)
    """The field that each value was read from, by its place in the settings."""
    stored: set[str] = field(default_factory=set)
    """What was chosen in the version being edited. It stays valid if the catalogue has lost it."""

    def text(self, name: str) -> str:
        return (self.texts.get(name) or [""])[0].strip()


@dataclass(kw_only=True)
class Shape:
    template: ClassVar[str]
    title: str = ""
    help: str = ""
    replaces: bool = False
    """Whether it is a list that, once it has rows, takes the place of other settings."""
    replaced_by: str = ""

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        entries.texts[name] = ["" if value is None else str(value)]

    def read(self, entries: Entries, name: str, place: Place) -> Any:
        entries.names[place] = name
        try:
            return self.parse(entries, name, place)
        except BadInput as refusal:
            entries.errors[name] = say(refusal.message)
            return None

    def parse(self, entries: Entries, name: str, place: Place) -> Any:
        return entries.text(name)

    def template_context(self, entries: Entries, name: str) -> dict[str, Any]:
        template = f"scoring/admin/fields/{self.template}.html"
        state = {"name": name, "text": entries.text(name), "error": entries.errors.get(name)}
        return {"shape": self, "template": template, **state}

    def words(self, value: Any) -> str:
        return str(value or NOTHING)

    def exact_words(self, value: Any) -> str:
        """For two values that `words` does not tell apart."""
        return self.words(value)

    def differences(self, before: Any, after: Any, titles: tuple[str, ...]) -> Iterator[Difference]:
        if before != after:
            words = self.words if self.words(before) != self.words(after) else self.exact_words
            yield titles, words(before), words(after)


@dataclass(kw_only=True)
class Text(Shape):
    template = "text"
    spell: Callable[[str], str] = str
    suggests: bool = False
    """Whether it offers what the other rows of its list have."""

    def words(self, value: Any) -> str:
        return self.spell(value) if value else NOTHING


@dataclass(kw_only=True)
class Hidden(Shape):
    """Kept with its row, and shown to nobody."""

    template = "hidden"

    def differences(self, before: Any, after: Any, titles: tuple[str, ...]) -> Iterator[Difference]:
        return iter(())


@dataclass(kw_only=True)
class Number(Shape):
    template = "text"
    is_number: ClassVar = True
    whole: bool = False
    optional: bool = False

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        entries.texts[name] = ["" if value is None else written(value)]

    def parse(self, entries: Entries, name: str, place: Place) -> float | None:
        text = entries.text(name)
        if self.optional and not text:
            return None
        return typed_whole(text) if self.whole else typed(text)

    def words(self, value: Any) -> str:
        return NOTHING if value is None else _short([value])

    def exact_words(self, value: Any) -> str:
        return written(value)


@dataclass(kw_only=True)
class Flag(Shape):
    template = "flag"

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        entries.texts[name] = ["on" if value else ""]

    def parse(self, entries: Entries, name: str, place: Place) -> bool:
        return bool(entries.text(name))

    def words(self, value: Any) -> str:
        return _("Yes") if value else _("No")


@dataclass(kw_only=True)
class Choice(Shape):
    template = "choice"
    labels: Mapping[Any, str]
    is_figure: bool = False

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        super().fill(entries, name, value)
        entries.stored.add(entries.text(name))

    def parse(self, entries: Entries, name: str, place: Place) -> Any:
        text, values = entries.text(name), {str(value): value for value in self.labels}
        if text not in values and not (text and text in entries.stored):
            raise BadInput(Message("Choose from the list."))
        return values.get(text, text)

    def template_context(self, entries: Entries, name: str) -> dict[str, Any]:
        text, options = entries.text(name), {str(value): label for value, label in self.labels.items()}
        missing = {} if text in options else {text: text or _("Choose…")}
        return super().template_context(entries, name) | {"options": list((missing | options).items())}

    def words(self, value: Any) -> str:
        return self.labels.get(value) or super().words(value)


@dataclass(kw_only=True)
class Series(Shape):
    """A fixed number of numbers, each with a label."""

    template = "series"
    labels: list[str]
    optional: bool = False
    own_template: str = ""
    """It then shows the help too."""

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        for index, each in enumerate(value or ()):
            Number().fill(entries, f"{name}.{index}", each)

    def parse(self, entries: Entries, name: str, place: Place) -> list[float]:
        names = [f"{name}.{index}" for index in range(len(self.labels))]
        if self.optional and not any(map(entries.text, names)):
            return []
        return [Number().read(entries, each, (*place, index)) for index, each in enumerate(names)]

    def template_context(self, entries: Entries, name: str) -> dict[str, Any]:
        parts = [
            Number(title=label).template_context(entries, f"{name}.{index}") for index, label in enumerate(self.labels)
        ]
        own = {"template": self.own_template} if self.own_template else {}
        return super().template_context(entries, name) | {"parts": parts} | own

    def words(self, value: Any) -> str:
        return _short(value) if value else NOTHING

    def exact_words(self, value: Any) -> str:
        return "; ".join(map(written, value))


@dataclass(kw_only=True)
class Group(Shape):
    template = "group"
    members: dict[str, Shape]
    defaults: dict[str, Any] = field(default_factory=dict)

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        for key, member in self.members.items():
            member.fill(entries, _joined(name, key), (self.defaults | (value or {})).get(key))

    def parse(self, entries: Entries, name: str, place: Place) -> Any:
        values = {key: each.read(entries, _joined(name, key), (*place, key)) for key, each in self.members.items()}
        # A setting without a default that is left blank is omitted: its class may know what to put there.
        return {key: value for key, value in values.items() if value != [] or key in self.defaults}

    def template_context(self, entries: Entries, name: str) -> dict[str, Any]:
        parts = [member.template_context(entries, _joined(name, key)) for key, member in self.members.items()]
        shared = {member.help for member in self.members.values()}
        return super().template_context(entries, name) | {
            "parts": parts,
            "shared_help": len(shared) == 1 and shared.pop(),
        }

    @property
    def naming(self) -> list[str]:
        """The members that tell one row of a list from another: the first, and any figures."""
        figures = [key for key, member in self.members.items() if isinstance(member, Choice) and member.is_figure]
        return list(dict.fromkeys([next(iter(self.members)), *figures]))

    @property
    def visible(self) -> dict[str, Shape]:
        return {key: member for key, member in self.members.items() if not isinstance(member, Hidden)}

    def words(self, value: Any) -> str:
        others = [
            (member, (self.defaults | value)[key]) for key, member in self.visible.items() if key not in self.naming
        ]
        return " · ".join(f"{member.title}: {member.words(each)}" for member, each in others if each != "")

    def differences(self, before: Any, after: Any, titles: tuple[str, ...]) -> Iterator[Difference]:
        before, after = self.defaults | before, self.defaults | after
        for key, member in self.members.items():
            yield from member.differences(before[key], after[key], (*titles, member.title))


@dataclass(kw_only=True)
class Rows(Shape):
    """A list that can grow, shrink and be reordered."""

    template = "rows"
    ordered: ClassVar[bool] = True
    item: Shape

    def items(self, value: Any) -> list[Any]:
        return list(value or ())

    def fill(self, entries: Entries, name: str, value: Any) -> None:
        items = self.items(value)
        entries.texts[name] = [str(index) for index in range(len(items))]
        for index, item in enumerate(items):
            self.item.fill(entries, f"{name}.{index}", item)

    def parse(self, entries: Entries, name: str, place: Place) -> Any:
        keys = entries.texts.get(name, [])
        return [self.item.read(entries, f"{name}.{key}", (*place, index)) for index, key in enumerate(keys)]

    def template_context(self, entries: Entries, name: str) -> dict[str, Any]:
        blank = Entries()
        self.item.fill(blank, f"{name}.{NEW_ROW}", None)
        return super().template_context(entries, name) | {
            "rows": [
                (key, self.item.template_context(entries, f"{name}.{key}")) for key in entries.texts.get(name, [])
            ],
            "blank": self.item.template_context(blank, f"{name}.{NEW_ROW}"),
        }

    def words(self, value: Any) -> str:
        return "; ".join(map(self.item.words, self.items(value))) or NOTHING

    def differences(self, before: Any, after: Any, titles: tuple[str, ...]) -> Iterator[Difference]:
        if not isinstance(self.item, Group):
            yield from super().differences(before, after, titles)
            return
        old, new = self._named(self.item, before), self._named(self.item, after)
        for key in old | new:
            if key in old and key in new:
                yield from self.item.differences(old[key], new[key], (*titles, key[0]))
            else:
                was, now = (self.item.words(rows[key]) if key in rows else NOTHING for rows in (old, new))
                yield (*titles, key[0]), was, now
        if self.ordered and [key for key in old if key in new] != [key for key in new if key in old]:
            yield (*titles, _("Order")), "; ".join(key[0] for key in old), "; ".join(key[0] for key in new)

    def _named(self, item: Group, value: Any) -> dict[tuple[str, int], Any]:
        repeats: Counter[str] = Counter()
        named = {}
        for row in self.items(value):
            name = " / ".join(item.members[key].words(row[key]) for key in item.naming)
            name = row.get("code", name) if name == NOTHING else name
            repeats[name] += 1
            named[name, repeats[name]] = row
        return named


@dataclass(kw_only=True)
class Pairs(Rows):
    """A mapping, as rows with a ``key`` and a ``value``."""

    ordered = False

    def items(self, value: Any) -> list[Any]:
        return [{"key": key, "value": each} for key, each in sorted((value or {}).items())]

    def parse(self, entries: Entries, name: str, place: Place) -> Any:
        pairs: dict[Any, Any] = {}
        for key, row in zip(entries.texts.get(name, []), super().parse(entries, name, place), strict=True):
            if row["key"] is not None and row["key"] in pairs:
                entries.errors[f"{name}.{key}.key"] = _("This is already in the list.")
            pairs[row["key"]] = row["value"]
        return pairs


def _short(values: list[float]) -> str:
    """Fitted values have a dozen decimals, of which a reader wants few."""
    short = [round(value, 4) if abs(value) >= 0.01 else float(f"{value:.3g}") for value in values]
    return ("" if short == values else "≈ ") + "; ".join(map(written, short))


def _joined(name: str, key: str) -> str:
    return f"{name}.{key}" if name else key
