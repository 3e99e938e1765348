"""The files of a small synthetic network, and its respondents' chains."""

import csv
import io
from random import Random

QUARTERS = ["2024-Q1", "2024-Q2", "2024-Q3", "2024-Q4"]
REGIONS = {"North": 6, "Південь": 2}
"""How many branches each has."""
BRANCH_FIGURES = {
    "Heads on payroll": 14,
    "specialists": 6,
    "complaints": 25,
    "operating_income": 4_000_000,
    "operating_expenses": 2_600_000,
    "profit": 900_000,
    "non_interest_income": 800_000,
    "client_funds": 180_000_000,
    "loan_portfolio": 100_000_000,
    "loans_issued": 14_000_000,
    "problem_loans": 6_000_000,
    "largest_borrower": 12_000_000,
    "large_borrowers": 30_000_000,
    "cash_machines": 4,
}
PLANS = {
    "deposits_attracted": 11_000_000,
    "loans_count": 240,
    "pension_cards": 180,
    "savings_accounts": 270,
    "training_operations": 360,
    "non_bank_products": 150,
}
MARKET_FIGURES = {"market_funds": 48e9, "market_loans": 21e9, "market_income": 24e7, "market_outlets": 170}
BANK_FIGURES = {
    "charter_fund": 11e8,
    "equity": 20e8,
    "demand_liabilities": 50e8,
    "total_liabilities": 90e8,
    "liquid_assets": 22e8,
    "working_assets": 70e8,
    "protected_capital": 6e8,
}
PROFILE = {"columns": [{"header": "Heads on payroll", "figure": "staff"}], "decimal": ".", "skip": ["Head office"]}


def branches():
    """The last branch is too young for DEA, and so is left out."""
    random, rows = Random(1), []
    homes = [region for region, count in REGIONS.items() for _ in range(count)]
    for number, region in enumerate(homes, 1):
        opened_on = "2023-12-01" if number == len(homes) else f"{2005 + number}-03-01"
        about = {"branch": f"BR-{number}", "name": f"Synthetic відділення {number}", "region": region}
        plans = {f"{product}_plan": plan for product, plan in PLANS.items()}
        rows += _quarters(random, about | {"opened_on": opened_on} | plans, BRANCH_FIGURES | PLANS)
    return as_csv([*rows, rows[0] | {"branch": "Head office", "name": "Head office"}])


def market():
    random = Random(2)
    return as_csv([row for region in REGIONS for row in _quarters(random, {"region": region}, MARKET_FIGURES)])


def banks():
    random = Random(3)
    names = [{"bank": f"B{number}", "name": f"Synthetic bank {number}"} for number in (1, 2, 3)]
    return as_csv([row for about in names for row in _quarters(random, about, BANK_FIGURES)])


def chain(random, codes):
    """Such as "X3 > X1 ≥ X2"."""
    first, *others = random.sample(list(codes), len(codes))
    return first + "".join(f" {random.choice(['≥', '>', '>>'])} {code}" for code in others)


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _quarters(random, about, figures):
    """Figures are drawn at random, so that no rating rests on a tie that last digits could break."""
    own = {code: typical * random.uniform(0.75, 1.25) for code, typical in figures.items()}
    return [
        about | {"period": quarter} | {code: round(value * random.uniform(0.92, 1.08)) for code, value in own.items()}
        for quarter in QUARTERS
    ]
