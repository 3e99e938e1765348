"""The rows of a list, and its problems with the cell of each."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from branches.models import Branch
from branches.tables.grid import shortened
from branches.tables.names import Directory, tidy
from branches.tables.reading import Record, Records
from infrastructure.messages import BadInput, Message

EMAIL_HEADERS = (
    *("mail", "email address", "пошта", "електронна пошта", "ел. пошта", "електронна адреса", "ел. адреса"),
    *("адреса електронної пошти", "імейл", "почта", "электронная почта", "эл. почта"),
)
# "Olena <olena@example.com>;", "mailto:olena@example.com"
_PASTED_ADDRESS = re.compile(r"(?:[^<>]*<|mailto:)(?P<address>[^<>]+?)>?;?")
MOST_SUGGESTIONS = 20


def bare_address(text: str) -> str:
    pasted = _PASTED_ADDRESS.fullmatch(text)
    return pasted["address"] if pasted else text


def checked_address(text: str) -> str:
    """In lower case. A Cyrillic letter in it is a slip of the keyboard, and would send the letter elsewhere."""
    address = bare_address(tidy(text)).strip(" ;,").lower()
    try:
        if address:
            validate_email(address if address.isascii() and len(address) <= 150 else "")
    except ValidationError:
        raise BadInput(Message("“%(text)s” is not one email address in Latin letters.", text=shortened(text))) from None
    return address


def checked_text(text: str, longest: int) -> str:
    if len(text := tidy(text)) > longest:
        raise BadInput(Message("It is longer than %(count)s characters.", count=longest))
    return text


class ListedRows:
    def __init__(self, found: Records) -> None:
        self.found = found
        self._unknown: dict[str, Message] = {}

    @cached_property
    def branches(self) -> Directory[Branch]:
        return Directory((each.code, each.name, each) for each in Branch.objects.filter(withdrawn=False))

    def complain(self, record: Record, key: str, cause: Message) -> None:
        self.found.error(cause, record.sheet, record.row, self.found.letters[record.sheet].get(key, ""))

    def warn(self, record: Record, key: str, cause: Message) -> None:
        self.found.warn(cause, record.sheet, record.row, self.found.letters[record.sheet].get(key, ""))

    @contextmanager
    def cell(self, record: Record, key: str) -> Iterator[str]:
        """The cell's text. BadInput from the block becomes a problem at that cell."""
        try:
            yield record.cells.get(key, "")
        except BadInput as error:
            self.complain(record, key, error.message)

    def branch_named(self, record: Record, key: str, text: str) -> Branch | None:
        branch = self.branches.find(text) if text else None
        if text and not branch:
            if text not in self._unknown:
                close = self.branches.suggest(text) if len(self._unknown) < MOST_SUGGESTIONS else []
                self._unknown[text] = (
                    Message("There is no branch “%(text)s”. Is it %(names)s?", text=text, names=[*map(str, close)])
                    if close
                    else Message("There is no branch “%(text)s”.", text=text)
                )
            self.complain(record, key, self._unknown[text])
        return branch
