"""A file of the figures of branches, banks or regions."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import pandas as pd

from bankquality.score.remarks import ERRORS_SHOWN, Remarks, refusal
from branches import units
from branches.catalogue import CATALOGUE, FigureSpec, Subject, built_in_code
from branches.periods import Period
from branches.plans import SUFFIX, full_header, linked_plans
from branches.tables.columns import LABELS
from branches.tables.grid import shortened
from branches.tables.headers import bare, parse_header
from branches.tables.names import header_key
from branches.tables.profiles import ColumnRule, Profile
from branches.tables.reader import read_figures
from branches.tables.reading import PLACE_COLUMNS, TEXT_COLUMNS, Problem, Reading
from branches.tables.running import figures_of, is_running, running_code
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Progress, no_progress
from scoring.methods.peer_groups import PEER_GROUP, SEGMENT

_BY_NAME = {
    header_key(name): replace(spec, aliases=names)
    for spec in reversed(CATALOGUE)
    for names in [(spec.code, spec.name, spec.name_uk, *spec.aliases)]
    for name in names
}


class FiguresAbsent(BadInput):
    """The file lacks figures that are required. ``offered`` are those that it has, under codes that would read them."""

    def __init__(self, message: Message, subject: Subject, offered: list[FigureSpec], headers: list[str]) -> None:
        super().__init__(message)
        self.subject, self.offered, self.headers = subject, offered, headers


@dataclass(frozen=True)
class FigureFile:
    name: str
    content: bytes
    subject: Subject
    required: tuple[str, ...]
    optional: tuple[str, ...]
    prefix: str = ""
    in_formulas: bool = False
    """Whether formulas combine its figures, so that their units and kinds must fit each other."""
    headers: dict[str, str] = field(default_factory=dict)
    """Of each figure's column, once the file is read."""
    groups: str = ""
    """The header of the column that holds the peer groups, if one does."""

    def catalogue(self, profile: Profile) -> list[FigureSpec]:
        """Only what the method reads, so that a fault in another column stops nothing."""
        codes = [*self.required, *self.optional, *(rule.figure for rule in profile.columns if rule.figure)]
        if taken := [code for code in codes if code in (*TEXT_COLUMNS, *PLACE_COLUMNS, self.subject)]:
            raise BadInput(Message("These names cannot be those of figures: %(names)s.", names=taken))
        specs = {code: replace(_spec(code), code=code, subject=self.subject) for code in dict.fromkeys(codes)}
        for product, plan in linked_plans(list(specs.values())).items():  # or a title's unit would scale only one
            specs[plan] = replace(specs[plan], unit=specs[product].unit)
        return list(specs.values())

    def measured(self, profile: Profile) -> list[FigureSpec]:
        """The catalogue, with the file's own figures averaged over quarters where their headers say so."""

        def is_level(code: str) -> bool:
            guesses = map(units.guess, (self.headers.get(code, ""), code))
            # Without formulas, balances stay summed: released settings keep their results.
            return any(kind == "stock" and (self.in_formulas or unit in ("area", "percent")) for unit, kind in guesses)

        return [
            replace(spec, kind="stock") if not built_in_code(spec) and is_level(spec.code) else spec
            for spec in self.catalogue(profile)
        ]

    def read(
        self,
        profile: Profile,
        remarks: Remarks,
        id_column: str | None = None,
        period: Period | None = None,
        progress: Progress = no_progress,
    ) -> pd.DataFrame:
        def read(profile: Profile, id_column: str | None) -> Reading:
            return read_figures(
                self.content,
                catalogue=self.catalogue(profile),
                subject=self.subject,
                profile=profile,
                id_column=id_column,
                period=period,
                progress=progress,
            )

        reading = read(self._with_groups_as_regions(profile), id_column)
        if self.groups and reading.columns and not reading.questions and not _header_of(reading, "region"):
            raise refusal(self.name, self._lacking_groups(reading))
        # --outputs Profit also serves the setting that reads `profit`.
        held = {_spec(column.figure).code: column.figure for column in reading.columns if column.figure}
        present = {*held, *held.values()}
        absent = [code for code in self.required if code not in present] or ([] if present else [*self.optional])
        if absent and reading.columns and all(question.topic != "encoding" for question in reading.questions):
            causes = self._lacking(absent, reading, hint=remarks.with_flags and not self.prefix)
            headers = [line for column in reading.columns for line in column.header.split(" / ")]
            raise FiguresAbsent(refusal(self.name, causes).message, self.subject, _offered(reading), headers)
        remarks.accept(self.name, reading, self.prefix)
        for scale in sorted({column.scale for column in reading.columns if column.figure} - {1}):
            codes = dict.fromkeys(
                column.figure for column in reading.columns if column.figure and column.scale == scale
            )
            remarks.others.insert(0, f"{self.prefix}Multiplied by {scale:.12g}, for their unit: {', '.join(codes)}.")

        self.headers.update({column.figure: column.header for column in reading.columns if column.figure})
        if self.in_formulas and (unscaled := _without_unit(reading)):
            remarks.warnings.append(
                f"{self.prefix}Other figures are multiplied for their unit, but these are read as they stand: "
                f"{', '.join(unscaled)}. If they are money, put the unit into their headers."
            )

        frame = reading.frame
        converted = any(map(is_running, frame)) or frame["period"].str.fullmatch(r"\d{4}-\d\d").any()
        if converted or any(column.cell for column in reading.columns):
            remarks.others.insert(0, self.prefix + " ".join(reading.understood))
        own = [code for code in figures_of(reading.figures) if not built_in_code(_spec(code))]
        flows = [spec.code for spec in self.measured(profile) if spec.code in own and spec.kind == "flow"]
        if converted and flows:
            remarks.warnings.append(f"{self.prefix}Taken for flows, and so added up or subtracted: {', '.join(flows)}.")
        who = frame["code"].where(frame["code"] != "", frame["name"])
        if pd.concat([who, frame["period"]], axis=1).duplicated().any():
            dates = ", ".join(question.about for question in reading.questions[:6])
            advice = "Add the flows up by month, keep each month’s last balances, and name the months."
            raise refusal(self.name, [f"Several dates fall within months: {dates}. {advice}"])
        labels = ["name", "period", *(["region", "opened_on"] if self.subject == "branch" else [])]
        twins = {
            name(code): frame[name(given)]
            for code, given in held.items()
            for name in (str, running_code)
            if name(given) in frame and name(code) not in frame and code in self.optional
        }
        rows = frame[labels + reading.figures].assign(**twins, **{self.subject: who})
        if not self.groups:
            return rows
        keys = ["code", "name", "period"]
        regions = read(profile, id_column or _header_of(reading, "code")).frame[[*keys, "region"]]
        placed = frame[keys].merge(regions.drop_duplicates(keys), how="left", on=keys)["region"].fillna("")
        return rows.assign(**{PEER_GROUP: rows["region"]}, region=placed.set_axis(rows.index))

    def _with_groups_as_regions(self, profile: Profile) -> Profile:
        """Groups stand in a file just as regions do: merged, filled down, with subtotals. So they are read as such."""
        if not self.groups:
            return profile
        others = [rule for rule in profile.columns if rule.role != "region"]
        # The real regions must not stand in for the groups on a sheet that lacks these.
        first, *rest = [key for key, (role, _rank) in LABELS["branch"].items() if role == "region"]
        regions = ColumnRule(header=first, aliases=tuple(rest), role="ignore")
        return profile.changed(columns=(ColumnRule(header=self.groups, role="region", optional=True), *others, regions))

    def _lacking_groups(self, reading: Reading) -> list[str]:
        market = ["For market segments, give the market's figures too."] if self.groups == SEGMENT else []
        return [
            f"The peer groups are to come from a column “{self.groups}”, and there is none.",
            _listed_columns(reading),
            *market,
        ]

    def _lacking(self, absent: Iterable[str], reading: Reading, *, hint: bool) -> list[str]:
        return [
            f"No column holds: {', '.join(absent)}.",
            _listed_columns(reading),
            *(["Say what a column holds with --column HEADER=FIGURE."] if hint else []),
            *(
                str(problem.located)
                for problem in reading.errors[:ERRORS_SHOWN]
                if reading.profile.only_listed or _is_advice(problem, reading)
            ),
        ]


def _is_advice(problem: Problem, reading: Reading) -> bool:
    """With no figure found, the last error only says so, and those before it say why."""
    return not any(column.figure for column in reading.columns) and not problem.message.startswith("No column")


def _offered(reading: Reading) -> list[FigureSpec]:
    codes = [column.figure for column in reading.columns if column.figure]
    for column in reading.columns:
        # Text too, so that a product with bad cells is reported and not dropped.
        if column.role == "unknown" and column.samples and column.header:
            name = bare(column.header) if column.period else column.header
            codes.append(name if full_header(column) == column.header else name + SUFFIX)
    return [replace(_spec(code), code=code) for code in {header_key(code): code for code in codes}.values()]


def _without_unit(reading: Reading) -> list[str]:
    """The file's own figures that may be money, if its title has scaled the known ones."""
    plain = [column for column in reading.columns if column.figure and not parse_header(column.header).has_unit]
    own = [column for column in plain if column.scale == 1 and not built_in_code(_spec(column.figure))]
    unknown = dict.fromkeys(column.figure for column in own if units.guess(column.header)[0] is None)
    return list(unknown) if any(column.scale != 1 for column in plain) else []


def _header_of(reading: Reading, role: str) -> str | None:
    return next((column.header for column in reading.columns if column.role == role), None)


def _listed_columns(reading: Reading) -> str:
    headers = list(dict.fromkeys(shortened(column.header) for column in reading.columns if column.header))
    return f"The columns are: {', '.join(headers[:40])}{', …' * (len(headers) > 40)}."


def _spec(code: str) -> FigureSpec:
    """The catalogue's figure of that code or name. Any other is found by its header alone, and takes any unit."""
    own = FigureSpec(code, code, code, tuple(f"{code} {unit}" for unit in units.SQUARE_METRES), unit="ratio")
    return _BY_NAME.get(header_key(code), own)
