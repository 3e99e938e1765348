"""Pools answers into panels by period, branch and audience, and ranks the branches."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.quality.answers import Answers, score_answers, usable_rows
from scoring.methods.quality.bootstrap import Bootstrap
from scoring.methods.quality.panels import Panel, explain_panel, measure, movement, warnings
from scoring.methods.quality.settings import QualitySettings
from scoring.methods.ranks import dense_ranks

Rated = dict[tuple[str, str], tuple[Row, Panel]]
"""By audience and branch."""


def history(settings: QualitySettings, period: Period) -> list[Period]:
    return [each for each in [*_parts(period), *_parts(period.previous)] if each != period]


def rate(
    facts: Facts,
    settings: QualitySettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    asked = set().union(*map(_codes, periods))
    earlier = set().union(*(_codes(period.previous) for period in periods if period and explain))
    rows, left_out = usable_rows(facts.rows, asked | earlier)
    current = rows[rows["period"].isin(asked)]
    left_out = [row for row in left_out if (row["period"] or "") in asked]
    if current.empty and not left_out:
        raise BadInput(Message("There are no complete answers to rate."))
    answers = score_answers(rows, facts.questionnaires, settings.questionnaire)
    progress(0.5)

    rating = Rating([], left_out, [], {"network": []})
    if 0 < (unweighted := int(current["weight"].isna().sum())) < len(current):
        rating.notes.append(
            Message("Answers without a weight, each counted with weight 1: %(count)s.", count=unweighted)
        )
    bootstrap = Bootstrap(settings)
    for done, period in enumerate(periods):
        for by_branch, table in ((True, rating.results), (False, rating.tables["network"])):
            rated = _rate_panels(answers, period, settings, by_branch)
            if by_branch:
                rating.left_out.extend(_weightless(row) for row, _ in rated.values() if row["gap"] is None)
            table.extend(row for row, _ in rated.values() if row["gap"] is not None)
            if explain:
                _explain(
                    rated, _rate_panels(answers, period.previous, settings, by_branch) if period else {}, bootstrap
                )
        progress(0.5 + 0.5 * (done + 1) / len(periods))

    ranked = {(row["period"], row["audience"], row["questionnaire"]) for row in rating.results if row["rank"]}
    if len(ranked) > len({key[:2] for key in ranked}):
        rating.notes.append(Message("Branches of one audience answered different questionnaires: compare with care."))
    rating.tables["questionnaires"] = [
        {"questionnaire": each.key, **each.outline.model_dump(mode="json")} for each in answers
    ]
    return rating


def _parts(period: Period) -> list[Period]:
    """The period and the shorter ones inside it."""
    inside = {each for quarter in period.quarters for each in [quarter, *quarter.enclosing]}
    return sorted(each for each in inside if each.months <= period.months)


def _codes(period: Period | None) -> set[str]:
    return {str(part) for part in _parts(period)} if period else {""}


def _panels(answers: list[Answers], period: Period | None, by_branch: bool) -> dict[tuple[str, str], Panel]:
    """Levels from different questionnaires are on different scales, so each panel keeps the most answered one."""
    found: dict[tuple[str, str], list[tuple[Answers, NDArray[np.intp]]]] = defaultdict(list)
    for each in answers:
        rows = each.rows.loc[each.rows["period"].isin(_codes(period)), ["audience", "branch"]]
        index = rows.index.to_numpy()
        groups = (rows if by_branch else rows.assign(branch="")).groupby(["audience", "branch"]).indices
        for key, members in groups.items():
            found[key].append((each, index[members]))
    panels = {}
    for key, rivals in sorted(found.items()):
        chosen, members = max(rivals, key=lambda rival: len(rival[1]))
        panels[key] = Panel(chosen, members, sum(len(rival[1]) for rival in rivals) - len(members))
    return panels


def _rate_panels(answers: list[Answers], period: Period | None, settings: QualitySettings, by_branch: bool) -> Rated:
    rated: Rated = {}
    rivals: dict[str, list[Row]] = defaultdict(list)
    for (audience, branch), panel in _panels(answers, period, by_branch).items():
        row: Row = {"branch": branch or None, "period": str(period) if period else None, "audience": audience or None}
        row |= {**measure(panel), "rank": None, "notes": warnings(panel, settings)}
        rated[audience, branch] = row, panel
        if branch and row["gap"] is not None:
            rivals[audience].append(row)
    for rows in rivals.values():
        for row, rank in zip(rows, dense_ranks([row["gap"] for row in rows]).tolist(), strict=True):
            row["rank"] = rank
    return dict(sorted(rated.items(), key=lambda item: (item[0][0], item[1][0]["rank"] or 0)))


def _explain(rated: Rated, previous: Rated, bootstrap: Bootstrap) -> None:
    before = {key: row for key, (row, _) in previous.items() if row["gap"] is not None}
    # Panels of one size follow each other, and so share their bootstrap draws.
    for key, (row, panel) in sorted(rated.items(), key=lambda item: item[1][0]["respondents"]):
        if row["gap"] is not None:
            explain_panel(row, panel, bootstrap)
            row["moved"] = movement(row, before.get(key))


def _weightless(row: Row) -> Row:
    reason = Message("Every answer has weight zero.")
    return {"respondent": None, "period": row["period"], "branch": row["branch"], "reason": reason}
