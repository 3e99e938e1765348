"""The managers' edition of a quality rating: without any value that rests on, or gives away, fewer than five answers.

Each branch is judged against all that was ever published of it. A value that pools branches, or repeats the previous
period, is shown only where its parts are, so that it tells nothing new.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Edition, Facts, Row
from scoring.methods.disclosure import FEWEST_ANSWERS, View, gives_away
from scoring.methods.quality import met
from scoring.methods.quality.answers import SIDES, Answers, score_answers, usable_rows
from scoring.methods.quality.panels import without_chains
from scoring.methods.quality.pooling import Members, codes, groups, pooled
from scoring.methods.quality.settings import QualitySettings

Views = dict[str, View]
"""By statistic: ``chains``, ``met``, ``importance``, and a criterion's side such as ``speed expected``."""


class _Record:
    """What managers have been shown, by branch and statistic."""

    def __init__(self, earlier: Iterable[Row]) -> None:
        self.views: dict[tuple[str, str], list[View]] = defaultdict(list)
        self.added: list[Row] = []
        for row in earlier:
            for statistic, answers in row["answers"].items():
                view = {answer: row["weights"].get(answer, 1.0) for answer in answers.split()}
                self.views[row["branch"] or "", statistic].append(view)

    def admit(self, branch: str, views: Views) -> set[str]:
        """Record the views that are safe, and name them. None is unless the first is."""
        safe: Views = {}
        for statistic, view in views.items():
            if not gives_away(view, self.views[branch, statistic]):
                safe[statistic] = view
                self.views[branch, statistic].append(view)
            elif not safe:
                return set()
        weights = {answer: weight for answer, weight in next(iter(safe.values())).items() if weight != 1}
        answers = {statistic: " ".join(view) for statistic, view in safe.items()}
        self.added.append({"branch": branch or None, "answers": answers, "weights": weights})
        return set(safe)

    def known(self, by_branch: Iterable[tuple[str, Views]]) -> set[str]:
        """The statistics of which every branch's own part has been shown. None counts unless the first has."""
        found = []
        for branch, views in by_branch:
            found.append({name for name, view in views.items() if not view or view in self.views[branch, name]})
            if next(iter(views)) not in found[-1]:
                return set()
        return set.intersection(*found)


class _Answered:
    """The answers to one questionnaire, ready to be named in views."""

    def __init__(self, answers: Answers | met.Shortfalls) -> None:
        self.answers, self.rows = answers, answers.rows
        self.names, self.branches = self.rows["respondent"].to_numpy(), self.rows["branch"].to_numpy()
        self.weights = self.rows["weight"].fillna(1.0).to_numpy()

    def view(self, members: Members) -> View:
        return dict(zip(self.names[members].tolist(), self.weights[members].tolist(), strict=True))

    def views(self, members: Members) -> Views:
        if not isinstance(self.answers, Answers):
            return {"met": self.view(members)}
        holds = self.answers.widths[members, :, 1:] > 0
        return {"chains": self.view(members)} | {
            f"{criterion.key} {side}": dict.fromkeys(self.names[members[holds[:, at, place]]].tolist(), 1.0)
            for place, criterion in enumerate(self.answers.outline.criteria)
            for at, side in enumerate(SIDES)
        }

    def by_branch(self, members: Members) -> Iterator[tuple[str, Views]]:
        found = defaultdict(list)
        for place, branch in enumerate(self.branches[members].tolist()):
            found[branch].append(place)
        return ((branch, self.views(members[places])) for branch, places in found.items())


def for_managers(
    facts: Facts, settings: QualitySettings, period: Period, tables: Mapping[str, Sequence[Row]], earlier: Iterable[Row]
) -> Edition:
    rows, _ = usable_rows(facts.rows, codes(period) | codes(period.previous))
    chains = [*map(_Answered, score_answers(rows, facts.questionnaires, settings.questionnaire))]
    ticks = [*map(_Answered, met.score_shortfalls(rows, facts.questionnaires, settings.questionnaire))]
    outlines = {each.answers.key: each.answers.outline for each in (*chains, *ticks)}
    record, edition = _Record(earlier), {}

    weighed = {
        (audience, each.answers.key)
        for each in (chains if ticks else ())
        for (audience, _), members in groups(each.rows, period, "").items()
        if record.admit("", {"importance": each.view(members)})
    }
    for table, by in ((RESULTS, "branch"), ("network", "")):
        shown: dict[tuple[str, str], set[str]] = defaultdict(set)
        for key, (each, members, _) in (*pooled(chains, period, by).items(), *pooled(ticks, period, by).items()):
            if not by:
                shown[key] |= record.known(each.by_branch(members))
            elif len(members) >= FEWEST_ANSWERS:
                shown[key] |= record.admit(key[1], each.views(members))
        before = {
            key: record.known(each.by_branch(members))
            for key, (each, members, _) in pooled(chains, period.previous, by).items()
        }
        # The copies share what is nested with the run's rows, so that is replaced and never changed.
        copies: list[Row] = [{**row, "notes": [*row["notes"]]} for row in tables.get(table, ())]
        edition[table] = copies
        lacking = set()
        for row in copies:
            key = row["audience"] or "", row["branch"] or ""
            if row["gap"] is not None and "chains" not in shown[key]:
                blank = without_chains(outlines[row["questionnaire"]], row["questionnaire"], explain=True)
                row |= blank | {"respondents": row["respondents"]}
                row["notes"].append(_why(Message("The results of the chains"), row["respondents"], pools=not by))
            elif row["gap"] is not None:
                _trim_criteria(row, shown[key], before.get(key, set()))
            if row.get("met") is not None and "met" not in shown[key]:
                row |= met.UNASKED | {"met_respondents": row["met_respondents"]}
                row |= {"shortfalls": [], "criteria_shortfalls": {}, "priorities": []}
                row["notes"].append(
                    _why(Message("The answers on what fell short"), row["met_respondents"], pools=not by)
                )
                lacking |= {row["audience"]} if row["branch"] else set()
            elif row.get("met") is not None and (key[0], row["met_questionnaire"]) not in weighed:
                _without_importance(row)
        for row in copies:
            if row["audience"] in lacking:
                row["met_adjusted"] = None  # it holds the mean of all branches, the withheld ones too
    return Edition(edition, record.added)


def _why(what: Message, count: int, *, pools: bool) -> Message:
    if count < FEWEST_ANSWERS:
        return Message("%(what)s are withheld to protect respondents: there are fewer than five answers.", what=what)
    if pools:
        return Message("%(what)s are withheld to protect respondents: those of some branch are withheld.", what=what)
    return Message(
        "%(what)s are withheld to protect respondents: they differ from published ones by fewer than five answers.",
        what=what,
    )


def _trim_criteria(row: Row, shown: set[str], before: set[str]) -> None:
    """A criterion rests only on those who ranked one of its indicators."""

    def among(statistics: set[str]) -> set[str]:
        return {key for key in row["criteria"] if all(f"{key} {side}" in statistics for side in SIDES)}

    kept = among(shown)
    hidden = [key for key, found in row["criteria"].items() if key not in kept and any(found.values())]
    row["criteria"] = row["criteria"] | {key: dict.fromkeys(row["criteria"][key]) for key in hidden}
    if hidden:
        row["notes"].append(Message("Criteria that too few ranked are withheld to protect respondents."))
    below = row["below_expectation"]
    row["below_expectation"] = below | {"criteria": [each for each in below["criteria"] if each["criterion"] in kept]}
    if "chains" not in before:
        row["moved"] = None
    elif row["moved"]:
        kept &= among(before)
        moved = row["moved"]
        row["moved"] = moved | {"criteria": [each for each in moved["criteria"] if each["criterion"] in kept]}


def _without_importance(row: Row) -> None:
    if row["shortfalls"][0]["importance"] is not None:
        row |= met.prioritised({each["indicator"]: each["share"] for each in row["shortfalls"]}, None)
        row["notes"].append(
            Message("Importance is withheld to protect respondents, so priorities follow shares alone.")
        )
