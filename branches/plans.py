"""Telling which figure is the plan of which product. No Django."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from branches.catalogue import FigureSpec, built_in_code
from branches.tables.dates import cut_period
from branches.tables.headers import parse_header
from branches.tables.reading import ColumnReading

SUFFIX = "_plan"
"""A product's plan has the product's code and this, unless the methodology names another."""
_JOINING = frozenset(parse_header(word).key for word in ("по", "з", "із", "за", "на", "для", "for", "of", "on"))
# The endings of "картки", "картках", "кредитів", "зарплатних" and "cards"
_ENDING = re.compile(r"(?<=\w{3})(?:[ая](?:ми|[хм])|[iое]в|[иыi][хй]|ого|ої|[еo]й|ые|[аеиiїоуыьюяs])$")
# "карток" is "картк"
_FLEETING_VOWEL = re.compile(r"(?<=\w{3})[ое]к$")


def linked_plans(figures: Sequence[FigureSpec]) -> dict[str, str]:
    """The code of each product's plan: by the `SUFFIX`, or else by their names, where these leave no doubt.

    "Картки_шт_План" is the plan of "Картки_шт_Факт", and "Plan cards" that of "Cards".
    """
    codes = [spec.code for spec in figures]
    links = {code: code + SUFFIX for code in codes if code + SUFFIX in codes}
    free = [spec for spec in figures if spec.code not in links and spec.code not in links.values()]
    products = [spec for spec in free if not is_plan(spec)]
    claims: dict[str, list[str]] = {}
    for plan in filter(is_plan, free):
        if product := _only(plan, products):
            claims.setdefault(product.code, []).append(plan.code)
    return links | {product: plans[0] for product, plans in claims.items() if len(plans) == 1}


def linked(new: FigureSpec, known: Sequence[FigureSpec]) -> FigureSpec:
    """A figure about to be added, with the code and the unit that make a pair of it and its product or its plan."""
    codes = {spec.code for spec in known}
    alike = [spec for spec in known if spec.subject == new.subject]
    if is_plan(new):
        other = _only(new, [spec for spec in alike if not is_plan(spec) and spec.code + SUFFIX not in codes])
        words = [word for word in new.code.split("_") if not parse_header(word).plan]
        code = (other.code if other else "_".join(words)) + SUFFIX
        # Without its product, it must not become the plan of a namesake that was just found not to fit.
        free = other or (words and code.removesuffix(SUFFIX) not in codes)
    else:
        waiting = [spec for spec in alike if spec.code.endswith(SUFFIX) and spec.code.removesuffix(SUFFIX) not in codes]
        other = _only(new, waiting)
        code, free = other.code.removesuffix(SUFFIX) if other else new.code, True
    if code in codes or not free:
        return new
    if other is None:
        return replace(new, code=code)
    return replace(new, code=code, unit=new.unit if _unit(new) else other.unit, kind=other.kind)


def full_header(column: ColumnReading) -> str:
    """The header, with "plan" after it if only the title or the sheet's name says so."""
    if not column.among_plans or parse_header(column.header).plan:
        return column.header
    return f"{column.header}, {'plan' if column.header.isascii() else 'план'}"


def is_plan(spec: FigureSpec) -> bool:
    return spec.code.endswith(SUFFIX) or parse_header(spec.name).plan


def _only(one: FigureSpec, others: Iterable[FigureSpec]) -> FigureSpec | None:
    """The one of ``others`` that names the same thing in the same unit, if there is exactly one."""
    names, unit = _names(one), _unit(one)
    found = []
    for other in others:
        stated = _unit(other)
        # "Cards, % of plan" is neither the product nor its plan.
        fits = unit == stated or (None in (unit, stated) and {unit, stated} <= {None, "money", "count"})
        if fits and names & _names(other):
            found.append(other)
    found = [other for other in found if _unit(other) == unit] or found
    return found[0] if len(found) == 1 else None


def _unit(spec: FigureSpec) -> str | None:
    """As far as it is known. The bank's own figures are taken for money where nothing says otherwise."""
    if built_in_code(spec) or spec.unit == "count":
        return spec.unit
    return next(filter(None, (parse_header(name).unit for name in (spec.name, *spec.aliases))), None)


def _names(spec: FigureSpec) -> set[tuple[str, ...]]:
    return {_stems(name) for name in (spec.name, spec.name_uk, *spec.aliases)} - {()}


def _stems(name: str) -> tuple[str, ...]:
    """The words that name the thing, in any order and case, without its unit, period, "plan" or "actual"."""
    words = (parse_header(word).bare for word in re.findall(r"[^\W_]+", cut_period(name.replace("_", " "))[1]))
    kept = (word for word in words if word and word not in _JOINING)
    return tuple(sorted(_ENDING.sub("", _FLEETING_VOWEL.sub("к", word)) for word in kept))
