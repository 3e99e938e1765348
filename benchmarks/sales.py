"""The sales rating of one quarter of a synthetic network: python -m benchmarks.sales"""

import numpy as np
import pandas as pd

from benchmarks.scaling import report
from branches.periods import Period
from scoring.methods.contract import Facts
from scoring.methods.sales import METHOD, SalesSettings


def prepare(count):
    random, settings, period = np.random.default_rng(0), SalesSettings(), Period(2025, "quarter", 4)
    rows = pd.DataFrame(
        [(f"B{number:05}", str(when)) for when in (period.previous, period) for number in range(count)],
        columns=["branch", "period"],
    )
    for product in settings.products:
        rows[product.plan] = random.integers(50, 500, len(rows)).astype(float)
        rows[product.figure] = (rows[product.plan] * random.lognormal(0.6, 0.5, len(rows))).round()
    return lambda: len(METHOD.rate(Facts(rows), settings, [period]).results)


if __name__ == "__main__":
    report("Sales", prepare)
