"""Whose figures a sheet or a file holds, when none of its columns says so."""

import re
from collections import Counter

from branches.tables.body import total_in
from branches.tables.columns import LABELS
from branches.tables.dates import cut_period, plain
from branches.tables.grid import as_text, cell_at
from branches.tables.names import header_key
from branches.tables.reading import Findings, Skipped
from branches.tables.shaping.survey import Survey
from branches.tables.shaping.words import is_qualifier, is_time
from branches.tables.titles import period_of_titles
from infrastructure.messages import Message

# Of a name's key: "sheet1", "аркуш2", "звiт"
_GENERIC = re.compile(
    r"(?:sheet|аркуш|лист|book|книга|звiт|отчет|report|data|данi|данные|table|таблиця|export)?\d{0,2}"
)
_SUMMARY = re.compile(r"зведен|свод|summary|overview|consolidated|network|мережа$|банк$|bank$|all(?:branches)?$|усi")
_CODE_AND_NAME = re.compile(r"(\d[\w/]*)[ .-]+(\D.*)")  # "101 Північне"
_NOISE = re.compile(r"(?i)^(?:звіт|report|branch(?=_)) ?[_-]? ?|[_ ](?:звіт|report)$")  # "branch_101", "Звіт Північне"


def name_owners(surveys: list[Survey], forced: bool, findings: Findings) -> list[Survey]:
    """Give its owner to each sheet that needs one. Those that are left without are reported and dropped."""
    ownerless = [each for each in surveys if each.shape == "sheet_per_branch"]
    tabs = Counter(each.table.grid.tab for each in ownerless)
    files = Counter(each.table.grid.file for each in ownerless)
    years = all(re.fullmatch(r"20[0-3]\d", each.table.grid.tab or each.table.grid.stem) for each in ownerless)
    kept = []
    for each in surveys:
        grid = each.table.grid
        if each.shape == "sheet_per_branch":
            # A name that each file's one sheet has, or that several files share, is not a branch's.
            alone = files[grid.file] == 1 and bool(grid.file)
            names = [grid.stem, grid.tab] if alone or tabs[grid.tab] > 1 else [grid.tab, grid.stem]
            named = next(filter(None, (_subject_in(name, years) for name in names)), "")
            if named and len(ownerless) > 1 and (total_in(named) == "surely" or _SUMMARY.match(header_key(named))):
                findings.skipped.append(Skipped("sheet", Message("A total: “%(text)s”.", text=named), grid.name))
                continue
            each.in_blocks = _has_blocks(each)
            each.owner = _captioned(each) or (owner_of(named) if named and (len(ownerless) > 1 or forced) else {})
            if named.isdecimal() and named in names:  # a code such as 2001 is no year
                each.table.period = period_of_titles(each.table.titles, each.table.year)
            if not each.owner and not each.in_blocks:
                if each.names_at is None:
                    each.shape = "wide"  # the reader asks which column holds the codes
                else:
                    findings.error(_no_owner(), grid.name)
                    continue
        kept.append(each)
    return kept


def _no_owner() -> Message:
    return Message(
        "The table has a row per figure, but does not say whose figures they are. Add a column of branches or a line "
        "such as “Branch: 101” above it, or send all the branches’ files together, each named after its branch."
    )


def owner_of(text: str) -> dict[str, str]:
    """Of "101", "101 Північне" or "Відділення: Північне"."""
    caption, colon, rest = text.partition(":")
    text = rest.strip() if colon and rest.strip() and _role(caption) else text
    match = _CODE_AND_NAME.fullmatch(text)
    return {"code": match[1], "name": match[2]} if match else {"code": text}


def _role(caption: str) -> str:
    key = header_key(caption)
    role = next((labels[key][0] for subject, labels in LABELS.items() if subject != "region" and key in labels), "")
    return role if role in ("code", "name") and key not in ("банк", "bank") else ""


def _captioned(found: Survey) -> dict[str, str]:
    """From titles such as "Відділення: Північне", in one cell or two."""
    titles, said = found.table.titles, []
    for title, following in zip(titles, [*titles[1:], ""], strict=False):
        caption, _, value = (part.strip() for part in title.partition(":"))
        if _role(caption) and (value := value or following):
            said.append(value)
    codes = [value for value in said if " " not in value and any(map(str.isdigit, value))]
    names = [value for value in said if value not in codes]
    return {"code": codes[0], "name": names[0]} if codes and names else owner_of(said[0]) if said else {}


def _subject_in(name: str, years: bool) -> str:
    """A sheet's or a file's name without its period."""
    if name.isdecimal():
        return "" if years else name
    period, rest = cut_period(name)
    left = set(re.findall(r"[^\W_]+", rest))
    if period:
        name = " ".join(word for word in re.findall(r"[^\W_]+", name) if plain(word) in left)
    name = " ".join(_NOISE.sub("", name).replace("_", " ").split())
    generic = not name.isdecimal() and (_GENERIC.fullmatch(header_key(name)) or is_qualifier(name))
    return "" if generic else name


def _has_blocks(found: Survey) -> bool:
    """Whether the same figures follow again under one heading after another, and those are no periods or plans."""
    if found.names_at is None:
        return False
    seen, heading = set[tuple[str, str]](), ""
    for row in found.body:
        name, filled = as_text(cell_at(row, found.names_at)), [as_text(cell) for cell in row if cell != ""]
        if len(filled) == 1 and filled[0] not in found.specs:
            heading = heading if is_qualifier(filled[0]) or is_time(filled[0]) else filled[0]
        elif name in found.specs:
            if any(other == name and above != heading for other, above in seen):
                return True
            seen.add((name, heading))
    return False
