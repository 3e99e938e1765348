"""The shapes that a bank's own lists of indicators and ratios need besides the usual ones."""

from dataclasses import dataclass
from typing import Any

from branches.admin.formulas import figure_choices
from branches.formulas.terms import check_known
from branches.models import Figure
from scoring.admin.fields.shapes import Entries, Place, Text


@dataclass(kw_only=True)
class Formula(Text):
    template = "formula"
    subject: str
    terms: list[Figure]

    def parse(self, entries: Entries, name: str, place: Place) -> str:
        check_known(entries.text(name), [figure.code for figure in self.terms])
        return entries.text(name)

    def template_context(self, entries: Entries, name: str) -> dict[str, Any]:
        return super().template_context(entries, name) | {"figures": figure_choices(self.terms)}
