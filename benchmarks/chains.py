"""Clients' answers as plain text, so that any version of the program can be given the same ones."""

import numpy as np

from bankquality.demo.answers import synthetic_answer
from surveys.chains.shipped import BRANCH


def synthetic_chains(count):
    """So many pairs of an expected and a perceived chain."""
    rng, scale = np.random.default_rng(1), BRANCH.indicator_scale()
    wishes, service = rng.normal(size=(2, len(scale.codes)))
    answers = (synthetic_answer(rng, scale, wishes, service) for _ in range(count))
    return [(answer["expected"], answer["perceived"]) for answer in answers]
