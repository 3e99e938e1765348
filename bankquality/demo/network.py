"""Synthetic branch reports, market figures and bank balances, with leaders, laggards and trends."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from branches.periods import Period

# Region, its main city, and the relative size of its market.
REGIONS = [
    ("Kyiv", "Kyiv", 9.0),
    ("Dnipropetrovsk region", "Dnipro", 3.4),
    ("Lviv region", "Lviv", 3.0),
    ("Odesa region", "Odesa", 2.7),
    ("Kharkiv region", "Kharkiv", 2.3),
    ("Poltava region", "Poltava", 1.3),
    ("Vinnytsia region", "Vinnytsia", 1.2),
    ("Cherkasy region", "Cherkasy", 0.95),
    ("Ivano-Frankivsk region", "Ivano-Frankivsk", 0.85),
    ("Volyn region", "Lutsk", 0.55),
    ("Ternopil region", "Ternopil", 0.5),
    ("Chernivtsi region", "Chernivtsi", 0.45),
]
PLACES = ["Central", "Station", "Market", "University", "Riverside", "Park", "North", "South", "East", "West"]
TREES = ["Acacia", "Alder", "Beech", "Birch", "Chestnut", "Elm", "Hazel", "Hornbeam", "Larch", "Linden", "Rowan", "Yew"]
COMPACT_STAFF = 12
# A specialist's plan for a quarter.
PLANS = {
    "deposits_attracted": 1_800_000,
    "loans_count": 40,
    "pension_cards": 30,
    "savings_accounts": 45,
    "training_operations": 60,
    "non_bank_products": 25,
}


@dataclass(frozen=True)
class Network:
    """Tables as an analyst would upload them. ``skill`` is how well each branch is run: about −2 to 2, by quarter.

    ``kinds`` has each branch's attributes, under their names.
    """

    reports: pd.DataFrame
    market: pd.DataFrame
    balances: pd.DataFrame
    skill: pd.DataFrame
    kinds: pd.DataFrame


def synthetic_network(quarters: Sequence[Period], branches: int = 60, seed: int = 1) -> Network:
    rng = np.random.default_rng(seed)
    roster = _roster(rng, branches, quarters)
    drift = rng.normal(0, 0.07, branches) + rng.choice([-0.2, 0, 0.2], branches, p=[0.1, 0.8, 0.1])
    time = np.arange(len(quarters))[:, None] - len(quarters) / 2
    skill = rng.normal(0, 0.85, branches) + drift * time + rng.normal(0, 0.12, (len(quarters), branches))
    skill = skill.clip(-2.6, 2.6)
    reports = _reports(rng, roster, quarters, skill)
    return Network(
        reports=reports,
        market=_market(rng, quarters, max(1, branches / 60)),
        balances=_with_interest(rng, _balances(rng, quarters)),
        skill=pd.DataFrame(skill, index=list(map(str, quarters)), columns=roster["branch"]),
        kinds=_kinds(roster),
    )


def _kinds(roster: pd.DataFrame) -> pd.DataFrame:
    """The format follows from the staff that a branch was designed for, and the town's size from its market."""
    markets = roster["region"].map({region: size for region, _, size in REGIONS})
    kinds = {
        "Format": np.where(roster["staff"] > COMPACT_STAFF, "Full-service", "Compact"),
        "Town size": np.select([markets > 5, markets > 2], ["Capital", "Large city"], "Regional centre"),
    }
    return pd.DataFrame(kinds, index=roster["branch"])


def _roster(rng: np.random.Generator, count: int, quarters: Sequence[Period]) -> pd.DataFrame:
    shares = np.sqrt([size for *_, size in REGIONS])
    homes = np.searchsorted(shares.cumsum() / shares.sum(), (np.arange(count) + 0.5) / count)
    rows = []
    for index, home in enumerate(homes):
        region, city, size = REGIONS[home]
        turn, place = divmod(index - int(np.searchsorted(homes, home)), len(PLACES))
        # Every thirtieth branch is too young for DEA.
        age = -200 if index % 30 == 29 else int(rng.integers(500, 7000))
        opened_on = quarters[max(0, len(quarters) - 5)].start - timedelta(days=age + (0 if age < 0 else 400))
        name = f"{city} {PLACES[place]}" + (f" {turn + 1}" if turn else "")
        staff = rng.lognormal(np.log(11 + 7 * (place == 0)), 0.25) * size**0.15
        rows.append((f"BR-{index + 1:03}", name, region, opened_on.isoformat(), max(4, round(staff))))
    return pd.DataFrame(rows, columns=["branch", "name", "region", "opened_on", "staff"])


def _reports(
    rng: np.random.Generator, roster: pd.DataFrame, quarters: Sequence[Period], skill: np.ndarray
) -> pd.DataFrame:
    def varied(lasting: float, passing: float) -> np.ndarray:
        """A factor about 1: partly the branch's own for good, partly new each quarter."""
        return rng.lognormal(0, lasting, len(roster)) * rng.lognormal(0, passing, skill.shape)

    season = np.array([(0.93, 1.0, 0.99, 1.08)[quarter.number - 1] for quarter in quarters])[:, None]
    prices = 1.018 ** np.arange(len(quarters))[:, None]
    staff = roster["staff"].to_numpy() + rng.choice([-1, 0, 1], skill.shape, p=[0.05, 0.9, 0.05]).cumsum(axis=0)
    staff = staff.clip(3)
    specialists = np.maximum(1, np.round(staff * 0.45))
    growth = np.exp((0.02 + 0.014 * skill + rng.normal(0, 0.012, skill.shape)).cumsum(axis=0))
    volume = roster["staff"].to_numpy() * growth * np.exp(0.1 * skill.mean(axis=0))
    funds, loans = 14e6 * volume * varied(0.18, 0.008), 8e6 * volume * varied(0.22, 0.008)
    fees = 62_000 * volume * season * varied(0.15, 0.04)
    income = 0.0055 * funds + 0.012 * loans + fees
    expenses = (175_000 * staff + 450_000) * prices * np.exp(-0.03 * skill) * varied(0.09, 0.025)
    largest = loans * (0.07 * varied(0.45, 0.05)).clip(0.01, 0.35)
    figures = {
        "staff": staff,
        "specialists": specialists,
        "complaints": 1 + rng.poisson(1.6 * staff * np.exp(-0.22 * skill)),
        "operating_income": income,
        "operating_expenses": expenses,
        "profit": np.round(income) - np.round(expenses),
        "non_interest_income": fees,
        "client_funds": funds,
        "loan_portfolio": loans,
        "loans_issued": 1.1e6 * staff * prices * season * np.exp(0.1 * skill) * varied(0.1, 0.04),
        "problem_loans": loans * (0.06 * np.exp(-0.3 * skill) * varied(0.3, 0.05)).clip(0, 0.5),
        "largest_borrower": largest,
        "large_borrowers": np.where(largest >= 0.1 * loans, largest, 0),
    }
    for product, norm in PLANS.items():
        figures[f"{product}_plan"] = specialists * norm
        figures[product] = specialists * norm * season * np.exp(0.13 * skill) * varied(0.08, 0.06)

    identity = pd.concat([roster.drop(columns="staff").assign(period=str(quarter)) for quarter in quarters])
    reports = identity.assign(**{code: np.round(values).astype(int).ravel() for code, values in figures.items()})
    ends = reports["period"].map({str(quarter): quarter.end.isoformat() for quarter in quarters})
    return reports[reports["opened_on"] <= ends].reset_index(drop=True)


def _market(rng: np.random.Generator, quarters: Sequence[Period], scale: float) -> pd.DataFrame:
    rows = []
    for region, _, size in REGIONS:
        funds, loans = np.array([48e9, 21e9]) * size * scale * rng.lognormal(0, 0.08, 2)
        outlets = 170 * size**0.6 * scale * rng.lognormal(0, 0.15)
        for step, quarter in enumerate(quarters):
            funds, loans = funds * rng.normal(1.02, 0.008), loans * rng.normal(1.018, 0.008)
            income = 0.0035 * (funds + loans) * rng.normal(1, 0.02)
            rows.append((region, str(quarter), *map(round, (funds, loans, income, outlets * 0.993**step))))
    figures = ["market_funds", "market_loans", "market_income", "market_outlets"]
    return pd.DataFrame(rows, columns=["region", "period", *figures])


def _balances(rng: np.random.Generator, quarters: Sequence[Period]) -> pd.DataFrame:
    rows = []
    for index, (tree, health) in enumerate(zip(TREES, rng.permutation(np.linspace(-1.3, 1.7, 12)), strict=True)):
        assets, drift, reserves = rng.lognormal(np.log(15e9), 0.8), rng.normal(0, 0.05), rng.lognormal(0, 0.15)
        charter = 0.11 * assets
        for step, quarter in enumerate(quarters):
            now = health + drift * step + rng.normal(0, 0.04)
            assets *= rng.normal(1.02, 0.01)
            equity = assets * min(0.6, 0.17 * np.exp(0.6 * now))
            liquid = assets * min(0.55, 0.2 * np.exp(0.45 * now) * reserves)
            protected, liabilities = 0.3 * equity / reserves, assets - equity
            working = 0.97 * assets - liquid - protected
            figures = (charter, equity, 0.6 * liabilities, liabilities, liquid, working, protected)
            rows.append((f"B{index + 1:02}", f"{tree} Bank (synthetic)", str(quarter), *map(round, figures)))
    aggregates = ["charter_fund", "equity", "demand_liabilities", "total_liabilities", "liquid_assets"]
    return pd.DataFrame(rows, columns=["bank", "name", "period", *aggregates, "working_assets", "protected_capital"])


def _with_interest(rng: np.random.Generator, balances: pd.DataFrame) -> pd.DataFrame:
    """Each bank lends and borrows at yearly rates of its own. Interest runs from the start of the year."""
    banks, codes = pd.factorize(balances["bank"])
    years = np.array([Period.parse(code).number / 4 for code in balances["period"]])
    earned, paid = (rng.lognormal(np.log(rate), 0.15, len(codes))[banks] * years for rate in (0.16, 0.06))
    return balances.assign(
        interest_income_ytd=(earned * balances["working_assets"]).round().astype(int),
        interest_expense_ytd=(paid * balances["total_liabilities"]).round().astype(int),
    )
