"""Rating an analyst's own files, for the command line and for notebooks."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from bankquality.score.answers import read_answers
from bankquality.score.figure_file import FigureFile, FiguresAbsent
from bankquality.score.periods import leave_out_incomplete, periods_to_rate
from bankquality.score.remarks import Remarks
from bankquality.score.report import Report
from branches.catalogue import FigureSpec, Subject, built_in_code
from branches.formulas.terms import Formulas
from branches.periods import Period
from branches.tables.names import fold
from branches.tables.profiles import Profile
from branches.tables.running import own_figures
from infrastructure.messages import BadInput, Message
from scoring.engine.assembly import assemble, figure_suspects
from scoring.methods import market_segments
from scoring.methods.contract import Facts, Merger, Method, Needs, Progress, Settings, no_progress, slow_warning
from scoring.methods.formulas import in_terms
from scoring.methods.peer_groups import REGION, SEGMENT


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    profile: Profile


def rate_files(method: Method[Any], settings: Settings, main: File, market: File | None, **options: Any) -> Report:
    """`_rate_files`, by settings that the method adapts to the file if it lacks what these need. Raises BadInput."""
    try:
        return _rate_files(method, settings, main, market, **options)
    except FiguresAbsent as absent:
        if method.adapt is None or absent.subject != method.subject:
            raise
        try:
            settings, note = method.adapt(settings, absent.offered)
        except BadInput as hint:
            message = Message("%(lines)s", lines=f"{absent}\n  {hint}")
            raise FiguresAbsent(message, absent.subject, absent.offered, absent.headers) from None
    report = _rate_files(method, settings, main, market, **options)
    report.notes.insert(0, note)
    return report


def _rate_files(
    method: Method[Any],
    settings: Settings,
    main: File,
    market: File | None,
    *,
    formulas: Formulas,
    period: Period | None,
    id_column: str | None = None,
    explain: bool = True,
    with_flags: bool = False,
    progress: Callable[[str], Progress] = lambda stage: no_progress,
    forewarn: Callable[[Message], None] = lambda warning: None,
) -> Report:
    """Rate ``period``, or every period in the file."""
    remarks, needs = Remarks(with_flags), in_terms(method.needs(settings), formulas)
    if market and not needs.market and needs.peer_group != SEGMENT:
        if not method.needs(method.configure({})).market:
            raise BadInput(Message("This rating does not use the market’s figures."))
        remarks.others.append("The market file is not read: these settings need none of its figures.")
    source = _Files(main, market, remarks, formulas)
    if method.subject == "respondent":
        source.rows = read_answers(main.name, main.content, main.profile, remarks, id_column, period)
    else:
        known = needs.peer_group == REGION or (needs.peer_group == SEGMENT and market)
        groups = "" if known else needs.peer_group
        file = FigureFile(main.name, main.content, method.subject, needs.required, needs.optional, groups=groups)
        file = replace(file, in_formulas=bool(formulas) or needs.combined)
        source.read(file, id_column, period, progress("Reading"))
    catalogue = [] if method.subject == "respondent" else source.catalogue(method.subject)
    gaps = periods_to_rate(source.rows, period, catalogue, method.rated, remarks)
    periods = list(gaps)
    facts = assemble(method, settings, periods, source)
    if any(each and each.months > 3 and str(each) not in set(source.rows["period"]) for each in periods):
        source.note_averaged(method)
    sizes = facts.rows["period"].value_counts()
    seconds = sum(method.seconds(settings, sizes.get(str(each or ""), 0)) for each in periods)
    if explain and (warning := slow_warning(seconds)):
        forewarn(warning)
    try:
        rating = method.rate(facts, settings, periods, explain=explain, progress=progress("Rating"))
    except BadInput as error:
        raise BadInput(Message("%(lines)s", lines="\n  ".join([error.message, *remarks.warnings[:10]]))) from None
    if catalogue:
        leave_out_incomplete(rating, gaps, method.rated)
    suspects = figure_suspects(method, settings, periods, source)
    if method.suspects and explain:
        suspects += [suspect for each in periods for suspect in method.suspects(facts, settings, each)]
    suspects.sort(key=lambda suspect: (suspect.period or "", suspect.code))
    return Report.of(method, settings, rating, source.names, [*remarks.warnings, *remarks.others], suspects)


class _Files:
    """A `Source`. The main file is read first, since it says which periods there are."""

    rows: pd.DataFrame

    def __init__(self, main: File, market: File | None, remarks: Remarks, formulas: Formulas) -> None:
        self.main, self.market, self.remarks, self._formulas = main, market, remarks, formulas
        self.names: dict[str, str] = {}
        self._catalogues: dict[Subject, list[FigureSpec]] = {}

    def read(self, file: FigureFile, id_column: str | None, period: Period | None, progress: Progress) -> None:
        rows = file.read(self.main.profile, self.remarks, id_column, period, progress)
        self.names = dict(rows.loc[rows["name"] != "", [file.subject, "name"]].to_numpy().tolist())
        self.rows, self._catalogues[file.subject] = rows.drop(columns="name"), file.measured(self.main.profile)

    def note_averaged(self, method: Method[Any]) -> None:
        own = [spec for spec in self._catalogues.get(method.rated, ()) if not built_in_code(spec)]
        if codes := [spec.code for spec in own if spec.kind == "stock"]:
            self.remarks.others.append(f"Averaged over quarters, not summed, going by the header: {', '.join(codes)}.")

    def answers(self, periods: Collection[Period]) -> Facts:
        return Facts(self.rows)

    def reported(self, subject: Subject, needs: Needs, periods: Collection[Period]) -> pd.DataFrame:
        if subject != "region":
            return own_figures(self.rows, periods, self._catalogues[subject], key=subject)
        if self.market is None and needs.required:
            raise BadInput(
                Message(
                    "This rating needs the market’s figures too, with a row for each region and period: "
                    "%(codes)s. Give them as %(option)s.",
                    codes=needs.required,
                    option="--market FILE" if self.remarks.with_flags else "market=",
                )
            )
        if self.market is None:
            self._catalogues[subject] = []
            return pd.DataFrame({"region": [], "period": []}, dtype=str)
        # Columns, sheets and rows are the main file's; the conventions are the analyst's.
        conventions = self.market.profile.model_dump(include={"encoding", "decimal", "date_order", "dates", "dating"})
        profile = Profile().changed(**conventions)
        file = FigureFile(
            self.market.name, self.market.content, subject, needs.required, needs.optional, "Market file: "
        )
        self._catalogues[subject] = file.catalogue(profile)
        rows = file.read(profile, self.remarks).drop(columns="name")
        return own_figures(rows, periods, self._catalogues[subject], key=subject)

    def catalogue(self, subject: Subject) -> list[FigureSpec]:
        return self._catalogues[subject]

    def described(self) -> list[FigureSpec]:
        """A built-in figure under one of its names. Nothing is known of a file's own."""
        return [spec for specs in self._catalogues.values() for spec in specs if built_in_code(spec)]

    def formulas(self) -> Formulas:
        return self._formulas

    def segmentation(self) -> Settings:
        return market_segments.DEFINED_BY.configure({})

    def mergers(self) -> list[Merger]:
        return []

    def completed(self, subject: Subject, rows: pd.DataFrame, periods: Collection[Period]) -> pd.DataFrame:
        """Regions are spelt as in the main file."""
        if subject != "region":
            return rows
        spelling = {fold(region): region for region in self.rows["region"].unique()}
        return rows.assign(region=[spelling.get(fold(region), region) for region in rows["region"]])
