"""Searching text in any case. SQLite folds only Latin letters, and PostgreSQL only those that its locale knows."""

import re
from typing import Any

from django.db.models.lookups import Regex

APOSTROPHES = "'’ʼ"
LONGEST = 100


def pattern_of(text: str) -> str:
    """Each letter in both cases, and any apostrophe for another: "Д’1" gives "[дД]['’ʼ]1"."""

    def either(letter: str) -> str:
        forms = APOSTROPHES if letter in APOSTROPHES else letter.lower() + letter.upper()
        return f"[{forms}]" if letter.isalpha() or letter in APOSTROPHES else re.escape(letter)

    return "".join(map(either, text.replace("\0", "")[:LONGEST]))


class Holds(Regex):
    """``name__holds="київ"`` finds "Київ Центральне" on every database."""

    lookup_name = "holds"

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return Regex(self.lhs, pattern_of(str(self.rhs))).as_sql(compiler, connection)
