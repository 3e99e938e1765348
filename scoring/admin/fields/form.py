"""A methodology as a form, as a description, and as a list of differences from another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext as _
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from infrastructure.messages import BadInput, Message
from infrastructure.ui.numbers import written
from infrastructure.ui.tables import Heading, Table
from infrastructure.wording import say
from scoring.admin.fields.derivation import hints_of, shape_of
from scoring.admin.fields.shapes import Choice, Entries, Group, Rows, Shape
from scoring.methods.registry import METHODS
from scoring.models import Methodology

ROWS_IN_VIEW = 15


def values_of(methodology: Methodology) -> dict[str, Any]:
    """As it would be stored today. A setting that is `added` and unused is absent: its shape has the default."""
    return methodology.configured().model_dump(mode="json")


def differences(shape: Group, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """Each setting that differs, with both of its values, all in words."""
    return [(" › ".join(titles), was, now) for titles, was, now in shape.differences(before, after, ())]


def differences_table(changes: Sequence[tuple[str, str, str]]) -> Table:
    headings, long = [Heading(_("Setting")), Heading(_("Before")), Heading(_("After"))], len(changes) > ROWS_IN_VIEW
    note = _("Changes: %(count)s. Scroll the table for the rest.") % {"count": len(changes)} if long else ""
    return Table("changes", _("Settings"), headings, changes, note, css_class="even long" if long else "even")


def description(methodology: Methodology) -> list[dict[str, Any]]:
    """Sections of settings, each with its ``words`` or, if it has parts, its table."""
    shape = shape_of(METHODS[methodology.method])
    values = shape.defaults | values_of(methodology)
    parts = {
        key: _described(member, values[key]) if _applies(key, member, values) else None
        for key, member in shape.members.items()
    }
    return _sections(methodology, parts)


def _applies(key: str, shape: Shape, values: Mapping[str, Any]) -> bool:
    """Not an own list that is empty, nor what one has replaced."""
    return bool(values[key]) if shape.replaces else not values.get(shape.replaced_by)


def _described(shape: Shape, value: Any) -> dict[str, Any]:
    if isinstance(shape, Group):
        titles, rows = ["", ""], [[each.title, each.words(value[key])] for key, each in shape.members.items()]
    elif isinstance(shape, Rows) and isinstance(shape.item, Group) and value:
        columns = shape.item.visible
        titles = [column.title for column in columns.values()]
        rows = [
            [column.words((shape.item.defaults | row)[key]) for key, column in columns.items()]
            for row in shape.items(value)
        ]
    else:
        return {"shape": shape, "words": shape.words(value)}
    table = Table(
        "setting", shape.title, [*map(Heading, titles)], rows, css_class="long" if len(rows) > ROWS_IN_VIEW else ""
    )
    return {"shape": shape, "table": table, "wide": any(titles)}


def _sections(methodology: Methodology, parts: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A part that is None is left out, and so is a section without any."""
    sections: list[dict[str, Any]] = []
    for key, part in parts.items():
        heading = hints_of(METHODS[methodology.method], key).get("heading")
        if heading or not sections:
            sections.append({"heading": say(heading) or _("Settings"), "parts": []})
        sections[-1]["parts"] += [part] if part else []
    for section in sections:
        section["replaceable"] = all(part["shape"].replaced_by for part in section["parts"])
    return [section for section in sections if section["parts"]]


class SettingsForm:
    """Edits one version. Settings that it does not show are carried over."""

    def __init__(self, methodology: Methodology, posted: QueryDict | None = None) -> None:
        self.methodology, self.method = methodology, METHODS[methodology.method]
        whole = shape_of(self.method)
        editable = {key: each for key, each in whole.members.items() if not self._has_own_page(key)}
        self.shape, self.entries = replace(whole, members=editable), Entries()
        self.shape.fill(self.entries, "", values_of(methodology))
        if posted is not None:
            self.entries.texts = dict(posted.lists())

    def _has_own_page(self, key: str) -> bool:
        return bool(hints_of(self.method, key).get("own_page"))

    def own_pages(self) -> list[tuple[Message, str]]:
        """The words and the route of each page that edits a setting in place of this form."""
        pages = (hints_of(self.method, key).get("own_page") for key in self.method.settings.model_fields)
        return [page for page in pages if isinstance(page, tuple)]

    def questions(self) -> list[dict[str, Any]]:
        """The settings that lead the form, in an analyst's words."""
        asked = []
        for key, member in self.shape.members.items():
            if question := (hints := hints_of(self.method, key)).get("question"):
                shape = replace(member, title=say(question), help=say(hints.get("advice")) or member.help)
                if isinstance(shape, Choice) and "answers" in hints:
                    shape = replace(shape, labels={value: say(words) for value, words in hints["answers"].items()})
                asked.append(shape.template_context(self.entries, key))
        return asked

    def sections(self) -> list[dict[str, Any]]:
        """The other settings."""
        parts = {
            key: None if hints_of(self.method, key).get("question") else member.template_context(self.entries, key)
            for key, member in self.shape.members.items()
        }
        return _sections(self.methodology, parts)

    def settings(self) -> dict[str, Any]:
        """Raises BadInput. What is wrong with a single field is then shown beside it."""
        entries = self.entries
        values = values_of(self.methodology) | self.shape.read(entries, "", ())
        try:
            if not entries.errors:
                return self.method.settings.model_validate(values).model_dump(mode="json")
        except ValidationError as failure:
            for error in failure.errors():
                place = error["loc"]
                while place not in entries.names:
                    place = place[:-1]
                if not place:
                    raise BadInput(Message("Not saved. %(causes)s", causes=_cause(error))) from None
                entries.errors.setdefault(entries.names[place], say(_cause(error)))
        raise BadInput(Message("Not saved. Correct the fields that are marked below."))


def _cause(error: ErrorDetails) -> Message:
    context = error.get("ctx", {})
    if isinstance(context.get("error"), BadInput):
        return context["error"].message
    limit = next((written(context[key]) for key in ("ge", "gt", "le", "lt") if key in context), "")
    return {
        "greater_than_equal": Message("Enter %(limit)s or more.", limit=limit),
        "greater_than": Message("Enter more than %(limit)s.", limit=limit),
        "less_than_equal": Message("Enter %(limit)s or less.", limit=limit),
        "less_than": Message("Enter less than %(limit)s.", limit=limit),
        "string_too_long": Message("This is too long."),
        "too_long": Message("This is too long."),
        "missing": Message("Fill this in."),
    }.get(error["type"], Message("This value is not allowed here."))
