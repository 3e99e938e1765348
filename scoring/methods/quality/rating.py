"""Pools answers into panels by period, branch and audience, and ranks the branches."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.quality import met
from scoring.methods.quality.answers import Answers, score_answers, usable_rows
from scoring.methods.quality.bootstrap import Bootstrap
from scoring.methods.quality.panels import (
    Panel,
    batches,
    doubts,
    explain_batch,
    measure_batch,
    movement,
    unpooled,
    warnings,
    without_chains,
)
from scoring.methods.quality.pooling import Key, codes, parts, pooled
from scoring.methods.quality.settings import QualitySettings
from scoring.methods.ranks import dense_ranks

Rated = dict[tuple[str, str], tuple[Row, Panel]]
"""By audience and branch."""
ONLY_CHAINS = Message(
    "A rank by gap does not show which branch serves better, since a chain cannot say that anything is bad. "
    "For that, ask what fell short."
)


def history(settings: QualitySettings, period: Period) -> list[Period]:
    return [each for each in [*parts(period), *parts(period.previous)] if each != period]


def rate(
    facts: Facts,
    settings: QualitySettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    asked = set().union(*map(codes, periods))
    earlier = set().union(*(codes(period.previous) for period in periods if period and explain))
    rows, left_out = usable_rows(facts.rows, asked | earlier)
    current = rows[rows["period"].isin(asked)]
    left_out = [row for row in left_out if (row["period"] or "") in asked]
    if current.empty and not left_out:
        raise BadInput(Message("There are no complete answers to rate."))
    answers = score_answers(rows, facts.questionnaires, settings.questionnaire)
    shortfalls = met.score_shortfalls(rows, facts.questionnaires, settings.questionnaire)
    progress(0.5)

    rating = Rating([], left_out, _notes(current, answers, asked), {"network": []})
    rater = _Rater(answers, shortfalls, settings, Bootstrap(settings) if explain else None)
    for done, period in enumerate(periods):
        for row in rater.rows(period, "branch"):
            if _is_rated(row):
                rating.results.append(row)
            else:
                rating.left_out.append(_weightless(row))
        rating.tables["network"] += filter(_is_rated, rater.rows(period, ""))
        if (current["service"] != "").any():
            found = filter(_is_rated, rater.rows(period, "service"))
            rating.tables.setdefault("services", []).extend({"service": row.pop("branch"), **row} for row in found)
        progress(0.5 + 0.5 * (done + 1) / len(periods))

    for rank, key in (("rank", "questionnaire"), ("met_rank", "met_questionnaire")):
        ranked = {(row["period"], row["audience"], row[key]) for row in rating.results if row[rank]}
        if len(ranked) > len({each[:2] for each in ranked}):
            note = Message("Branches of one audience answered different questionnaires: compare with care.")
            rating.notes.append(note)
            break
    if any(row["rank"] for row in rating.results) and not shortfalls:
        rating.notes.append(ONLY_CHAINS)
    outlines = {each.key: each.outline for each in answers} | {each.key: each.outline for each in shortfalls}
    rating.tables["questionnaires"] = [
        {"questionnaire": key, **outline.model_dump(mode="json")} for key, outline in outlines.items()
    ]
    return rating


def _notes(current: pd.DataFrame, answers: list[Answers], asked: set[str]) -> list[Message]:
    notes = []
    if 0 < (unweighted := int(current["weight"].isna().sum())) < len(current):
        notes.append(Message("Answers without a weight, each counted with weight 1: %(count)s.", count=unweighted))
    within = [each.rows[each.rows["period"].isin(asked)] for each in answers]
    notes += doubts(*(sum(int(rows[name].sum()) for rows in within) for name in ("unequal", "same")))
    services = current.groupby("audience")["service"].unique()
    if mixed := sorted({name or "—" for names in services if len(names) > 1 for name in names}):
        notes.append(Message("Answers about different services are pooled in one rating: %(names)s.", names=mixed))
    return notes


@dataclass(frozen=True)
class _Rater:
    answers: list[Answers]
    shortfalls: list[met.Shortfalls]
    settings: QualitySettings
    bootstrap: Bootstrap | None
    """None if nothing is to be explained."""

    def rows(self, period: Period | None, by: str) -> list[Row]:
        """One for each audience and value of the column ``by``, which it holds under ``branch``."""
        rated = self._chains(period, by)
        if self.bootstrap:
            _explain(rated, self._chains(period.previous, by) if period else {}, self.bootstrap)
        rows = {key: row | met.UNASKED for key, (row, _) in rated.items()}
        self._add_met(rows, period, by)

        def place(key: Key) -> tuple[str, bool, float, float, str]:
            return key[0], bool(key[1]), rows[key]["met_rank"] or math.inf, rows[key]["rank"] or math.inf, key[1]

        return [rows[key] for key in sorted(rows, key=place)]

    def _chains(self, period: Period | None, by: str) -> Rated:
        panels = {key: Panel(*found) for key, found in pooled(self.answers, period, by).items()}
        rated: Rated = {}
        for batch in batches(panels):
            notes: dict[int, list[Message]] = {}
            for (key, panel), measured in zip(batch.items(), measure_batch([*batch.values()]), strict=True):
                if panel.set_aside not in notes:
                    notes[panel.set_aside] = warnings(panel, self.settings)
                rated[key] = (
                    {**_heading(*key, period), **measured, "rank": None, "notes": [*notes[panel.set_aside]]},
                    panel,
                )
        rated = {key: rated[key] for key in panels}
        rivals: dict[str, list[Row]] = defaultdict(list)
        for (audience, branch), (row, _) in rated.items():
            if branch and row["gap"] is not None:
                rivals[audience].append(row)
        for rows in rivals.values():
            for row, rank in zip(rows, dense_ranks([row["gap"] for row in rows]).tolist(), strict=True):
                row["rank"] = rank
        return rated

    def _add_met(self, rows: dict[Key, Row], period: Period | None, by: str) -> None:
        panels, enough = pooled(self.shortfalls, period, by), self.settings.enough_respondents
        importance = met.importances(self.answers, period) if panels and self.bootstrap else {}
        rivals = defaultdict(list)
        # Panels of one size follow each other, and so share their bootstrap draws.
        for key, (said, members, set_aside) in sorted(panels.items(), key=lambda item: len(item[1][1])):
            if key not in rows or rows[key]["gap"] is None:
                blank = without_chains(said.outline, said.key, explain=bool(self.bootstrap))
                rows[key] = _heading(*key, period) | blank | {"notes": []} | met.UNASKED
            row = rows[key]
            row |= met.measure_met(said, members)
            if len(members) < enough:
                note = Message(
                    "People who said what fell short: %(count)s, fewer than %(enough)s. Read this with caution.",
                    count=len(members),
                    enough=enough,
                )
                row["notes"].append(note)
            row["notes"] += [note for note in unpooled(set_aside) if note not in row["notes"]]
            if row["met"] is not None and key[1]:
                rivals[key[0]].append((row, said, members))
            if row["met"] is not None and self.bootstrap:
                met.explain_met(row, said, members, importance.get((key[0], said.key)), self.bootstrap)
        for found in rivals.values():
            met.rank_met(found, self.settings)


def _heading(audience: str, branch: str, period: Period | None) -> Row:
    return {"branch": branch or None, "period": str(period) if period else None, "audience": audience or None}


def _is_rated(row: Row) -> bool:
    return row["gap"] is not None or row["met"] is not None


def _explain(rated: Rated, previous: Rated, bootstrap: Bootstrap) -> None:
    before = {key: row for key, (row, _) in previous.items() if row["gap"] is not None}
    for batch in batches({key: panel for key, (row, panel) in rated.items() if row["gap"] is not None}):
        rows = [rated[key][0] for key in batch]
        explain_batch(rows, [*batch.values()], bootstrap)
        for key, row in zip(batch, rows, strict=True):
            row["moved"] = movement(row, before.get(key))


def _weightless(row: Row) -> Row:
    reason = Message("Every answer has weight zero.")
    return {"respondent": None, "period": row["period"], "branch": row["branch"], "reason": reason}
