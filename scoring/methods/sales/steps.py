"""What selling a little more of one product would do for each branch."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scoring.methods.contract import Row
from scoring.methods.sales.matrix import fulfilment
from scoring.methods.sales.plans import Sales
from scoring.methods.sales.settings import SalesSettings
from scoring.methods.steps import best_steps, examples, raised


def steps_of(sales: Sales, groups: pd.Series, regions: pd.Series, settings: SalesSettings) -> list[list[Row]]:
    ratios = sales.ratios
    trials: list[dict[str, ArrayLike]] = []
    for code in settings.figures:
        actual, plan = sales.actual[code].to_numpy(), sales.plan[code].to_numpy()
        goals = raised(code, actual, plan)
        changed = ratios.assign(**{code: np.where(np.isnan(goals), actual, goals) / plan})
        scores, whom = fulfilment(changed, settings).scores, examples(ratios[code], groups, regions)
        trials.append({"figure": code, "actual": actual, "goal": goals, "score": scores, "learn_from": whom})
    return best_steps(fulfilment(ratios, settings).scores, trials)
