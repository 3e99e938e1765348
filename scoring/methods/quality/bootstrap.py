"""Bootstrap intervals of a panel's gaps."""

import numpy as np
from scipy.special import ndtr, stdtrit

from scoring.methods.quality.settings import QualitySettings
from surveys.chains.rankings import Floats

_MOST_BLOCKS = 500


class Bootstrap:
    """Resamples whole respondents, so that a person's two chains stay together.

    The draws depend on the seed and the panel's size alone: no branch's interval moves when another gets an answer.
    The percentiles are widened by Student's t, without which small panels would get intervals that are too narrow.
    """

    def __init__(self, settings: QualitySettings) -> None:
        self.settings = settings
        self._counts = np.empty((0, 0))

    def intervals(self, moments: Floats, widths: Floats) -> Floats:
        """From two (respondents, 2, gaps) arrays, the (2, gaps) lower and upper ends, NaN if there are none."""
        gaps = moments.shape[2]
        terms = np.hstack([moments.reshape(len(moments), -1), widths.reshape(len(widths), -1)])
        if len(terms) > _MOST_BLOCKS:
            # Sums over random blocks of respondents vary as the respondents do, and are far fewer.
            shuffled = np.random.default_rng(self.settings.seed).permutation(terms)
            terms = np.add.reduceat(shuffled, np.arange(_MOST_BLOCKS) * len(terms) // _MOST_BLOCKS)
        size = len(terms)
        sums = (terms.T @ self._draws(size)).reshape(2, 2, gaps, -1)
        with np.errstate(invalid="ignore"):
            expected, perceived = sums[0] / sums[1]
        resampled = np.sort(perceived - expected)
        last = np.count_nonzero(resampled == resampled, axis=1) - 1
        tail = ndtr(np.sqrt(size / (size - 1)) * stdtrit(size - 1, (1 - self.settings.confidence) / 2))
        cut = np.floor(tail * last).astype(int)
        ends = resampled[np.arange(gaps), [cut, last - cut]]
        return np.where(np.count_nonzero(widths, axis=0).min(axis=0) >= self.settings.detail_from, ends, np.nan)

    def _draws(self, size: int) -> Floats:
        """How often each of ``size`` respondents is drawn in each resample. Cached for the last size."""
        if len(self._counts) != size:
            resamples = self.settings.resamples
            drawn = np.random.default_rng(self.settings.seed).integers(size, size=(size, resamples))
            cells = (drawn * resamples + np.arange(resamples)).ravel()
            self._counts = np.bincount(cells, minlength=size * resamples).reshape(size, resamples).astype(float)
        return self._counts
