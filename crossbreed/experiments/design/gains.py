"""By how much one method beats another on the same cases."""

import math
from typing import NamedTuple

import numpy as np

from crossbreed.arrays import Floats

SIGNIFICANT = 0.01
"""A gain is believed if its p-value is under this."""


class Gain(NamedTuple):
    """A typical gain, as a share of the objective's size, with its 95% confidence interval."""

    estimate: float
    low: float
    high: float
    p: float
    """The chance of so clear a gain if there were none."""

    def __str__(self) -> str:
        return f"{100 * self.estimate:.3g}% (from {100 * self.low:.3g}% to {100 * self.high:.3g}%)"


def relative_gains(before: Floats, after: Floats) -> Floats:
    """For each case, the fall in cost over the larger cost's size. A failed run loses all."""
    before, after = (np.nan_to_num(each, nan=1e300).clip(-1e300, 1e300) for each in (before, after))
    return np.asarray(
        ((before - after) / (np.maximum(abs(before), abs(after)) + 1e-300)).clip(-1, 1)
    )


def gain(before: Floats, after: Floats) -> Gain:
    """Wilcoxon's signed-rank test, with the estimate and the interval of Hodges and Lehmann."""
    from scipy.stats import wilcoxon

    gains, n = relative_gains(before, after), len(before)
    averages = np.sort(np.add.outer(gains, gains)[np.triu_indices(n)] / 2)
    outside = max(int(len(averages) / 2 - 1.96 * math.sqrt(n * (n + 1) * (2 * n + 1) / 24)) - 1, 0)
    unequal = gains[gains != 0]
    method = "exact" if len(unequal) <= 25 else "approx"
    p = (
        float(wilcoxon(unequal, alternative="greater", method=method).pvalue)
        if len(unequal)
        else 1.0
    )
    return Gain(
        float(np.median(averages)), float(averages[outside]), float(averages[-1 - outside]), p
    )
