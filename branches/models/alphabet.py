"""Names in the order of the Ukrainian alphabet, whatever the database's collation."""

from django.db.models import Func

from infrastructure.models.search import APOSTROPHES

# By code point І, Є and Ї come before А, and Ґ after Я. Each is replaced by text that sorts in its place.
SPELLINGS = {"Ґ": "Гяя", "Є": "Еяя", "І": "Ияяа", "Ї": "Ияяб"}


def _respelt(sql: str) -> str:
    small = {letter.lower(): spelling.lower() for letter, spelling in SPELLINGS.items()}
    for letter, spelling in (SPELLINGS | small | dict.fromkeys(APOSTROPHES, "")).items():
        quoted = letter.replace("'", "''")
        sql = f"REPLACE({sql}, '{quoted}', '{spelling}')"
    return sql


class Alphabetical(Func):
    """A name's sort key. As in a dictionary, an apostrophe does not count."""

    arity = 1
    template = _respelt("%(expressions)s")
