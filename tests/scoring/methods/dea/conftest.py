import pandas as pd
import pytest

from branches.periods import Period
from scoring.methods.contract import Facts
from scoring.methods.dea import METHOD


@pytest.fixture
def rate():
    """Rate a table whose inputs are named in_* and outputs out_*, for the periods whose codes are given."""

    def rate(table, *periods, explain=True, **settings):
        rows = pd.DataFrame(table)
        rows = rows if "period" in rows else rows.assign(period="")
        sides = {side + "puts": [name for name in rows if name.startswith(side + "_")] for side in ("in", "out")}
        chosen = [Period.parse(code) for code in periods] or [None]
        return METHOD.rate(Facts(rows), METHOD.configure(sides | settings), chosen, explain=explain)

    return rate
