"""Rates synthetic answers, with intervals and explanations: python -m benchmarks.quality"""

import numpy as np
import pandas as pd

from benchmarks.measure import measure
from scoring.methods.contract import Facts
from scoring.methods.quality import METHOD
from surveys.chains.notation import Chain
from surveys.chains.shipped import SOFTWARE
from surveys.chains.shortfall import write_shortfall


def prepare(responses, per_branch):
    random, scale = np.random.default_rng(0), SOFTWARE.indicator_scale()

    def chains():
        items = np.argsort(random.random((responses, 16))).tolist()
        signs = random.integers(3, size=(responses, 15)).tolist()
        sizes = random.integers(8, 17, responses).tolist()
        return [scale.write(Chain(a[:size], b[: size - 1])) for a, b, size in zip(items, signs, sizes, strict=True)]

    rows = pd.DataFrame(
        {
            "respondent": np.arange(responses).astype(str),
            "period": "",
            "branch": random.integers(max(responses // per_branch, 1), size=responses).astype(str),
            "expected": chains(),
            "perceived": chains(),
            "fell_short": [
                write_shortfall(np.flatnonzero(ticks), scale.codes) for ticks in random.random((responses, 16)) < 0.15
            ],
        }
    )
    return lambda: len(METHOD.rate(Facts(rows), METHOD.configure({}), [None]).results)


def main():
    for per_branch in (20, 100_000):
        small, large = (measure(prepare, responses, per_branch, repeats=2) for responses in (10_000, 100_000))
        print(f"10,000 responses, branches: {small.value:,}: {small}")
        print(f"100,000 responses, branches: {large.value:,}: {large} (target: about 5 s, under 1,000 MB)")
        print(f"ten times the responses cost {large.seconds / small.seconds:.1f} times as much (target: at most 12)")


if __name__ == "__main__":
    main()
