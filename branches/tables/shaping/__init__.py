"""Bringing any layout to one shape before figures are read: a row per subject and period, a column per figure.

`survey` finds where a sheet keeps its subjects and its figures' names, `qualifiers` what else changes a row's meaning,
and `pivot` moves the cells. Each moved cell remembers where it stood, and `origins` puts every address back.
"""

from collections.abc import Iterable

from branches.catalogue import Subject
from branches.tables.columns import Vocabulary
from branches.tables.grid import Grid
from branches.tables.layout import SheetTable
from branches.tables.reading import Findings, Skipped
from branches.tables.shaping import appearances, qualifiers
from branches.tables.shaping.owners import name_owners
from branches.tables.shaping.pivot import pivot
from branches.tables.shaping.survey import Survey, survey
from infrastructure.messages import Message


def shape_tables(
    grids: Iterable[Grid], vocabulary: Vocabulary, subject: Subject | None, year: int | None, findings: Findings
) -> list[SheetTable]:
    """A table that has the shape already is not copied. ``year`` is for months that the file gives none."""
    surveys = []
    for grid in grids:
        appearances.apply_formats(grid)
        appearances.name_months(grid, vocabulary)
        if found := survey(grid, vocabulary, subject, year):
            surveys.append(found)
        else:
            findings.skipped.append(Skipped("sheet", Message("It holds no table."), grid.name))
    surveys = _without_summaries(surveys, vocabulary, findings)
    appearances.name_month_sheets([each.table for each in surveys if each.shape != "sheet_per_branch"])
    tables = []
    for each in name_owners(surveys, bool(vocabulary.profile.layout), findings):
        if each.has_figures:
            if qualifiers.is_forecast(each.table, findings):
                continue
            qualifiers.read_qualifiers(each, findings)
        tables.append(pivot(each, vocabulary, findings) if each.needs_moving else each.table)
    return tables


def _without_summaries(surveys: list[Survey], vocabulary: Vocabulary, findings: Findings) -> list[Survey]:
    """Beside a workbook's plain tables, a sheet that is laid out otherwise is read only for figures that they lack."""
    plain = [each for each in surveys if each.shape == "wide" and each.has_figures]
    kept = []
    for each in surveys:
        grid = each.table.grid
        beside = {code for other in plain if other.table.grid.file == grid.file for code in other.figures}
        ownerless = each.shape == "sheet_per_branch"
        if each.shape == "wide" or not beside or vocabulary.profile.layout or (each.figures - beside and not ownerless):
            kept.append(each)
        elif ownerless and each.names_at is None:
            findings.warn(Message("The sheet is not read: no column of it holds a code or a name."), grid.name)
        else:
            reason = Message("It is laid out otherwise than the main sheets, and looks like a summary of them.")
            findings.skipped.append(Skipped("sheet", reason, grid.name))
    return kept
