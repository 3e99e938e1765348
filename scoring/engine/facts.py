"""The stored figures and answers as a source of facts."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from branches import attributes, figures, history
from branches.catalogue import FigureSpec, Subject, built_in_code
from branches.formula_history import formulas_in
from branches.models import Branch
from branches.models.network import MODELS
from branches.periods import Period
from scoring.engine.assembly import assemble
from scoring.engine.editions import shown_to_managers
from scoring.methods import market_segments
from scoring.methods.contract import Facts, Merger, Method, Needs, Settings
from scoring.methods.peer_groups import PEER_GROUP, REGION, SEGMENT
from scoring.methods.registry import providers
from scoring.models import Methodology, Ruling, Run
from surveys.campaigns.answers import answers


def gather(
    method: Method[Any], settings: Settings, period: Period, source: "Database | None" = None
) -> tuple[Facts, set[int]]:
    """The facts of a period and its history, and the uploads that they came from."""
    source = source or Database(period)
    return facts_from(source, method, settings), source.uploads


def facts_from(source: "Database", method: Method[Any], settings: Settings) -> Facts:
    facts = _without_inactive(assemble(method, settings, [source.period], source), method, source.period)
    return replace(facts, not_peers=not_peers(source.period)) if method.has_peers else facts


def not_peers(period: Period) -> tuple[str, ...]:
    rulings = Ruling.objects.filter(kind=Ruling.Kind.NOT_PEER).select_related("period")
    return tuple(sorted({ruling.code for ruling in rulings if ruling.holds_in(period)}))


class Database:
    """A `Source` that notes which uploads it has used. It serves one computation, and reads no figure twice."""

    def __init__(
        self, period: Period, pending: Mapping[str, pd.DataFrame] | None = None, also: Collection[Period] = ()
    ) -> None:
        """``pending`` has, by subject, the rows of a file that is not stored yet, which are read as if it were.

        ``also`` are periods that will be asked for later, and so are read together with the first.
        """
        self.period, self.pending, self.uploads = period, pending or {}, set[int]()
        self._also = set(map(str, also))
        self._read: dict[tuple[str, ...], tuple[set[str], pd.DataFrame, pd.DataFrame]] = {}

    def at(self, period: Period) -> "Database":
        """A source for another period, which shares what this one reads."""
        other = Database(period, self.pending)
        other._also, other._read = self._also, self._read
        return other

    def answers(self, periods: Collection[Period]) -> Facts:
        rows, questionnaires = answers(periods)
        return Facts(rows, questionnaires=questionnaires)

    def reported(self, subject: Subject, needs: Needs, periods: Collection[Period]) -> pd.DataFrame:
        self.providers = providers(needs.figures)
        self.attribute = "" if needs.peer_group in (REGION, SEGMENT) else needs.peer_group
        codes = sorted(set(needs.figures) - set(self.providers))
        self.values, self.sources = self._uploaded(subject, set(map(str, periods)), codes)
        return self.values.reset_index()

    def _uploaded(self, subject: Subject, periods: set[str], codes: list[str]) -> list[pd.DataFrame]:
        key = (subject, *codes)
        if key not in self._read or not periods <= self._read[key][0]:
            read = periods | self._also
            self._read[key] = read, *figures.uploaded(subject, read, codes, self.pending.get(subject))
        read, *frames = self._read[key]
        if periods == read:
            return frames
        # MultiIndex.isin would compare every row's text, not the few distinct ones.
        return [each[each.index.levels[1].isin(periods)[each.index.codes[1]]] for each in frames]

    def catalogue(self, subject: Subject) -> list[FigureSpec]:
        return figures.catalogue()

    def described(self) -> list[FigureSpec]:
        return [spec for spec in figures.catalogue() if built_in_code(spec) != spec.code]

    def formulas(self) -> dict[str, str]:
        return formulas_in(self.period)

    def segmentation(self) -> Settings:
        return Methodology.objects.in_force(market_segments.DEFINED_BY.key, self.period).configured()

    def mergers(self) -> list[Merger]:
        return [Merger(*each) for each in history.mergers()]

    def completed(self, subject: Subject, rows: pd.DataFrame, periods: Collection[Period]) -> pd.DataFrame:
        rows = figures.without_blanks(rows, subject)
        self.uploads |= figures.uploads_behind(rows, self.values, self.sources, periods)
        for code, method in self.providers.items():
            rows = rows.merge(_provided(code, method, periods), how="outer", on=[subject, "period"])
        return _with_network(rows, self.period, self.attribute) if subject == "branch" else rows


def periods_within(period: Period) -> list[str]:
    """The codes of the period and of the shorter ones inside it."""
    return [str(part) for part in period.parts if part == period or part.kind != "month"]


def has_facts(facts: Facts, period: Period) -> bool:
    """Whether anything at all was reported or answered within the period."""
    within = facts.rows["period"].isin(periods_within(period))
    return bool(facts.rows[within].drop(columns=list(facts.formulas)).select_dtypes("number").notna().any(axis=None))


def _with_network(rows: pd.DataFrame, period: Period, attribute: str) -> pd.DataFrame:
    """Add each branch's region, age and peer group, and an empty row for a working branch that reported nothing."""
    working = Branch.objects.working(period).order_by().values_list("code", flat=True)
    expected = pd.DataFrame({"branch": list(working)}, dtype=str)
    rows = rows.merge(expected.assign(period=str(period)), how="outer", on=["branch", "period"])
    regions = history.regions_in(map(Period.parse, rows["period"].unique()))
    opened = {code: str(day or "") for code, day in Branch.objects.order_by().values_list("code", "opened_on")}
    branches, periods = rows["branch"].tolist(), rows["period"].tolist()
    placed = [regions[code].get(branch, "") for branch, code in zip(branches, periods, strict=True)]
    described = rows.assign(region=placed, opened_on=[opened.get(branch, "") for branch in branches])
    if attribute:
        values = attributes.values_in(attribute, map(Period.parse, regions))
        groups = [values[code].get(branch, "") for branch, code in zip(branches, periods, strict=True)]
        described[PEER_GROUP] = pd.Series(groups, rows.index, dtype=str)
    return described.astype({"region": str, "opened_on": str})


def inactive(method: Method[Any], period: Period) -> tuple[list[str], dict[str, str]]:
    """The codes of those withdrawn, and the last day of each branch that closed before the period's end."""
    withdrawn = list(MODELS[method.rated].objects.filter(withdrawn=True).values_list("code", flat=True))
    closed = Branch.objects.filter(closed_on__lt=period.end) if method.rated == "branch" else Branch.objects.none()
    return withdrawn, {code: str(day) for code, day in closed.values_list("code", "closed_on")}


def _without_inactive(facts: Facts, method: Method[Any], period: Period) -> Facts:
    """Leave out whoever is withdrawn, or closed before the period's end. A closed branch keeps its working past."""
    withdrawn, last_days = inactive(method, period)
    if not withdrawn and not last_days:
        return facts
    rows = facts.rows
    who = rows[method.rated]
    ends = rows["period"].map({code: str(Period.parse(code).end) for code in rows["period"].unique()}).astype(str)
    rated = rows["period"].isin(periods_within(period) if method.subject == "respondent" else [str(period)])
    gone = who.isin(withdrawn) | (
        who.isin(list(last_days)) & (rated | (ends > who.map(last_days).astype(str).fillna("")))
    )
    excluded = {code: "withdrawn" if code in withdrawn else "closed" for code in sorted(set(who[gone & rated]))}
    return replace(facts, rows=rows[~gone].reset_index(drop=True), excluded=excluded)


def _provided(code: str, method: Method[Any], periods: Collection[Period]) -> pd.DataFrame:
    """A figure that comes from the current results of another method. What managers may not see of it is missing."""
    provided, subject = method.provides[code], method.rated
    values = [
        (row[subject], row["period"], row[provided.key])
        for run in Run.objects.current().filter(method=method.key, period__in=map(str, periods))
        for row in shown_to_managers(run)
        if row[subject] and (row.get("audience") or "") == provided.audience and row.get(provided.key) is not None
    ]
    return pd.DataFrame(values, columns=[subject, "period", code]).astype({subject: str, "period": str, code: float})
