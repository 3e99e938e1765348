"""Whether sums over groups of answers give a few of those answers away."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

FEWEST_ANSWERS = 5
_MOST_SMALL_GROUPS = 16

View = Mapping[str, float]
"""The answers behind one published value, each with its weight."""


def gives_away(view: View, earlier: Sequence[View]) -> bool:
    """Whether adding and subtracting ``view`` and the ``earlier`` ones can leave fewer than five answers, but some.

    Answers that have the same weight in every view cannot be told apart, so each such group is one column of a matrix.
    A combination of its rows rests on some groups alone exactly if removing their columns lowers its rank.
    """
    if len(view) < FEWEST_ANSWERS:
        return True
    views = _linked(view, earlier)
    if len(views) == 1:
        return False
    sizes = Counter(tuple(each.get(answer, 0.0) for each in views) for answer in set[str]().union(*views))
    counts, weights = list(sizes.values()), np.array(list(sizes)).T
    small = [column for column, count in enumerate(counts) if count < FEWEST_ANSWERS]
    if len(small) > _MOST_SMALL_GROUPS:
        return True  # too many to try, so assume the worst
    choices = [
        chosen
        for size in range(1, FEWEST_ANSWERS)
        for chosen in combinations(small, size)
        if sum(counts[column] for column in chosen) < FEWEST_ANSWERS
    ]
    # Some statistics heed the weights, and some do not.
    for matrix in (weights / weights.max(axis=0), np.sign(weights)) if choices else ():
        rank = np.linalg.matrix_rank(matrix)
        if any(np.linalg.matrix_rank(np.delete(matrix, chosen, axis=1)) < rank for chosen in choices):
            return True
    return False


def _linked(view: View, earlier: Sequence[View]) -> list[View]:
    """The view, and the different ones that share answers with it, directly or through each other."""
    found, reached, rest = [view], set(view), list(earlier)
    while near := [each for each in rest if not reached.isdisjoint(each)]:
        rest = [each for each in rest if reached.isdisjoint(each)]
        for each in near:
            reached.update(each)
            found += [] if each in found else [each]
    return found
