"""Sentences for users that are written now and translated when they are read."""

from collections.abc import Callable, Mapping
from typing import Any, Self

from infrastructure.rewordings import REWORDED


class Message(str):
    """English text that remembers its template and values, so that a page can show it in the reader's language.

    The template is a literal with ``%(name)s`` fields, which ``makemessages`` collects. A value is text, a number,
    another Message or a list of those. Values named ``figure`` or ``figures`` are catalogue codes, which pages replace
    by the figures' names; pages also put a ``period`` code and an ISO ``date`` into the reader's language.
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        message = super().__new__(cls, _fill(template, values, lambda name, value: _plain(value)))
        message.template, message.values = template, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values

    def render(self, translate: Callable[[str], str], spell: Callable[[str, Any], str]) -> str:
        """The sentence with its template translated, and each plain value written by ``spell(name, value)``."""

        def show(name: str, value: Any) -> str:
            return value.render(translate, spell) if isinstance(value, Message) else spell(name, value)

        return _fill(translate(self.template), self.values, show)


class BadInput(ValueError):
    """The user's data or settings are wrong, as opposed to a fault of ours. The message says where and why."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


def pack(value: Any) -> Any:
    """``value`` as plain JSON data from which `unpack` restores every Message in it."""
    if isinstance(value, Message):
        return {"$message": value.template, "values": pack(value.values)}
    if isinstance(value, dict):
        return {key: pack(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [pack(item) for item in value]
    return value


def unpack(value: Any) -> Any:
    """Restore each packed Message, in today's wording."""
    if isinstance(value, dict):
        if "$message" in value:
            template: str = value["$message"]
            return Message(REWORDED.get(template, template), **unpack(value["values"]))
        return {key: unpack(item) for key, item in value.items()}
    if isinstance(value, list):
        return [unpack(item) for item in value]
    return value


def _plain(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _fill(template: str, values: Mapping[str, Any], show: Callable[[str, Any], str]) -> str:
    if not values:
        return template
    return template % {
        name: ", ".join(show(name, item) for item in value) if isinstance(value, list | tuple) else show(name, value)
        for name, value in values.items()
    }
