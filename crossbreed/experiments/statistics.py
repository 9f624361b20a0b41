"""Statistics for comparing stochastic methods. In a table of scores, lower is better."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.parts.settings import Chance, Within, conform


def restarts_needed(chance: float, confidence: float = 0.99) -> float:
    """How many runs, each with this `chance` of success, give one success with `confidence`."""
    chance = conform("chance", chance, Chance)
    conform("confidence", confidence, Annotated[float, Within(0, 1 - 1e-15, open=True)])
    if chance in (0, 1):
        return 1 if chance else math.inf
    return math.ceil(math.log1p(-confidence) / math.log1p(-chance) - 1e-12)


def expected_running_time(hits: Floats, spent: Array) -> float:
    """The evaluations of all runs, each up to its success, for each run that succeeded."""
    successes = np.isfinite(hits).sum()
    return float(np.minimum(hits, spent).sum() / successes) if successes else math.inf


def quantiles(values: Floats, shares: Sequence[float]) -> Floats:
    """Quantiles along the first axis that bear infinite values."""
    found = np.quantile(np.clip(values, -1e300, 1e300), shares, axis=0)
    return np.where(abs(found) > 1e290, np.copysign(np.inf, found), found)


def friedman(scores: Floats) -> tuple[Floats, float]:
    """The mean rank of each column, and the p-value of Friedman's test, corrected for ties."""
    from scipy import stats

    ranks = stats.rankdata(scores, axis=1)
    centred, columns = ranks - ranks.mean(), scores.shape[1]
    if not centred.any():
        return ranks.mean(axis=0), 1.0
    statistic = (columns - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()
    return ranks.mean(axis=0), float(stats.chi2.sf(statistic, columns - 1))


def holm(p: Floats) -> Floats:
    """p-values corrected for being one of several."""
    order, corrected = p.argsort(), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(corrected, 1)


def pairwise(scores: Floats) -> list[tuple[int, int, float, float, float]]:
    """For each pair of columns: their indices, p, corrected p, and the effect size."""
    from scipy import stats

    pairs = list(combinations(range(scores.shape[1]), 2))
    p, effects = np.ones(len(pairs)), np.zeros(len(pairs))
    for index, (a, b) in enumerate(pairs):
        leads = scores[:, b] - scores[:, a]
        if (leads := leads[leads != 0]).size:
            ranks = stats.rankdata(abs(leads))
            p[index] = stats.wilcoxon(leads).pvalue if len(leads) > 1 else 1.0
            effects[index] = np.sign(leads) @ ranks / ranks.sum()
    columns = zip(pairs, p.tolist(), holm(p).tolist(), effects.tolist(), strict=True)
    return [(a, b, plain, corrected, effect) for (a, b), plain, corrected, effect in columns]
