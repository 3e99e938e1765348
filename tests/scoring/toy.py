"""A sixth method, as small as one can be. What it does not declare holds SECRET, or the word “undeclared”."""

from typing import Annotated, TypedDict

from pydantic import Field

from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Method, Needs, Rating, Settings, no_progress
from scoring.methods.frames import figures_of, lacking, left_out, period_code
from scoring.methods.ranks import dense_ranks
from scoring.methods.rows import BaseRow, Private

SECRET = 987654
FIGURES = ("operating_expenses", "operating_income")
SOLVER_NOTE = Message("Solved by division.")


class CostIncomeSettings(Settings):
    scale: float = Field(100, gt=0, title=Message("Scale"), description=Message("100 gives per cent."))


class Parts(TypedDict):
    expenses: float


class CostIncomeRow(BaseRow):
    parts: Parts
    leaders: Annotated[dict[str, float], Private.BY_BRANCH]


def rate(facts, settings, periods, *, explain=True, progress=no_progress):
    rating = Rating([], notes=[Message("Lower is better."), SOLVER_NOTE], tables={"totals": [], "workings": []})
    for period in periods:
        figures, stamp = figures_of(facts.rows, "branch", period, FIGURES), {"period": period_code(period)}
        rating.left_out.extend(
            row | {"undeclared": SECRET} for row in left_out("branch", period, lacking(figures.isna()))
        )
        figures = figures.dropna()
        ratios = settings.scale * figures["operating_expenses"] / figures["operating_income"]
        for (code, ratio), rank in zip(ratios.items(), dense_ranks(ratios, lower_is_better=True).tolist(), strict=True):
            parts = {"expenses": float(figures.at[code, "operating_expenses"]), "undeclared": SECRET}
            row = {"branch": code, **stamp, "ratio": ratio, "rank": rank, "notes": [], "undeclared": SECRET}
            rating.results.append(row | {"parts": parts, "leaders": {ratios.idxmin(): float(ratios.min())}})
            rating.tables["workings"].append({"branch": code, **stamp, "undeclared": SECRET})
        rating.tables["totals"].append({**stamp, "income": float(figures["operating_income"].sum())})
    rating.results.sort(key=lambda row: row["rank"])
    return rating


METHOD = Method(
    key="cost_income",
    title=Message("Cost to income"),
    subject="branch",
    settings=CostIncomeSettings,
    rate=rate,
    needs=lambda settings: Needs(FIGURES),
    history=lambda settings, period: [],
    columns=lambda settings: [Column("rank", Message("Rank"), 0), Column("ratio", Message("Cost ratio"), 1)],
    score="ratio",
    lower_is_better=True,
    tables={"totals": [Column("period", Message("Period")), Column("income", Message("Network income"), 0)]},
    options={"--scale": "scale"},
    upgrade=lambda values: {"scale" if key == "multiplier" else key: value for key, value in values.items()},
    diagnostics=(SOLVER_NOTE.template,),
    rows={RESULTS: CostIncomeRow},
)
