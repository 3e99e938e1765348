"""Bootstrap intervals of a panel's gaps."""

import numpy as np
from scipy.special import ndtr, stdtrit

from scoring.methods.quality.settings import QualitySettings
from surveys.chains.rankings import Floats

_MOST_BLOCKS = 500
_SUMS_AT_ONCE = 2**17
"""Few enough to stay in the processor's cache."""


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
        return np.asarray(self.of_panels(moments[None], widths[None])[0])

    def of_panels(self, moments: Floats, widths: Floats) -> Floats:
        """`intervals` of several panels of one size, which are the first axis of all three arrays."""
        panels, size, _, gaps = moments.shape
        terms = np.concatenate([moments.reshape(panels, size, -1), widths.reshape(panels, size, -1)], axis=2)
        if size > _MOST_BLOCKS:
            # Sums over random blocks of respondents vary as the respondents do, and are far fewer.
            shuffled = terms[:, np.random.default_rng(self.settings.seed).permutation(size)]
            starts, size = np.arange(_MOST_BLOCKS) * size // _MOST_BLOCKS, _MOST_BLOCKS
            terms = np.stack([np.add.reduceat(each, starts) for each in shuffled])
        tail = ndtr(np.sqrt(size / (size - 1)) * stdtrit(size - 1, (1 - self.settings.confidence) / 2))
        draws, step = self._draws(size), max(_SUMS_AT_ONCE // (4 * gaps * self.settings.resamples), 1)
        ends = np.concatenate([_ends(terms[at : at + step], draws, tail) for at in range(0, panels, step)])
        enough = np.count_nonzero(widths, axis=1).min(axis=1) >= self.settings.detail_from
        return np.where(enough[:, None], ends, np.nan)

    def _draws(self, size: int) -> Floats:
        """How often each of ``size`` respondents is drawn in each resample. Cached for the last size."""
        if len(self._counts) != size:
            resamples = self.settings.resamples
            drawn = np.random.default_rng(self.settings.seed).integers(size, size=(size, resamples))
            cells = (drawn * resamples + np.arange(resamples)).ravel()
            self._counts = np.bincount(cells, minlength=size * resamples).reshape(size, resamples).astype(float)
        return self._counts


def _ends(terms: Floats, draws: Floats, tail: float) -> Floats:
    """The resampled gaps that leave ``tail`` of them below and above. One that cannot be worked out does not count."""
    resamples = draws.shape[1]
    sums = (terms.transpose(0, 2, 1) @ draws).reshape(len(terms), 2, 2, -1, resamples)
    with np.errstate(invalid="ignore"):
        levels = sums[:, 0] / sums[:, 1]
    resampled = (levels[:, 1] - levels[:, 0]).reshape(-1, resamples)
    resampled.sort()
    last, lacking = np.full(len(resampled), resamples - 1), np.isnan(resampled[:, -1])
    if lacking.any():
        last[lacking] -= np.isnan(resampled[lacking]).sum(axis=1)
    cut = np.floor(tail * last).astype(int)
    return resampled[np.arange(len(last)), [cut, last - cut]].reshape(2, len(terms), -1).swapaxes(0, 1)
