"""The KPI rating of a fourth quarter, with the year's rating, on a synthetic network: python -m benchmarks.kpi"""

import numpy as np
import pandas as pd

from benchmarks.scaling import report
from branches.periods import Period
from scoring.methods.contract import Facts
from scoring.methods.kpi import METHOD, KpiSettings

BRANCH = {
    "staff": 12,
    "client_funds": 3e7,
    "loan_portfolio": 2e7,
    "non_interest_income": 3e5,
    "operating_income": 1.2e6,
    "operating_expenses": 1e6,
    "problem_loans": 1e6,
    "largest_borrower": 2e6,
    "large_borrowers": 4e6,
}
MARKET = {"market_funds": 1e11, "market_loans": 8e10, "market_income": 1e9, "market_outlets": 500}


def network(count, regions=25):
    """The quarters of 2024 and 2025."""
    random = np.random.default_rng(0)

    def quarters(subjects, typical):
        sizes = list(typical.values()) * random.lognormal(0, 0.4, (len(subjects), len(typical)))
        return pd.concat(
            [
                pd.DataFrame(sizes * random.lognormal(0, 0.05, sizes.shape), columns=list(typical))
                .round()
                .join(subjects)
                .assign(period=str(quarter))
                for quarter in Period(2024).quarters + Period(2025).quarters
            ],
            ignore_index=True,
        )

    branches = pd.DataFrame([{"branch": f"B{n:05}", "region": f"R{n % regions:02}"} for n in range(count)])
    return Facts(quarters(branches, BRANCH), quarters(branches[["region"]][:regions], MARKET))


def prepare(count):
    facts = network(count)
    return lambda: len(METHOD.rate(facts, KpiSettings(), [Period(2025, "quarter", 4)]).results)


if __name__ == "__main__":
    report("KPI", prepare)
