"""The normal distribution, for real variables and for whole numbers of a wide range."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.stored import stored

_MOST_LINKED = 20
"""Of more variables, only each one's own variance is learnt."""
_LEAST_STEP = 0.25
"""A whole number keeps a deviation of this much, and so a chance of another value."""


@stored("normal-model")
@dataclass
class NormalModel:
    """It lies in the unit cube."""

    mean: Floats
    spread: Floats
    """The covariance matrix, or only its diagonal."""


@register
class Normal(Distribution):
    """A normal distribution around the mean of the good candidates.

    Their spread is measured from the last mean, so it stays long in the direction of progress. A
    batch is too small to show many covariances, so with more variables those move more slowly.
    See Hansen, "The CMA evolution strategy: a tutorial", on the rank-mu update.
    """

    diagonal: bool = False
    """Learn each variable's scale, but not how they interact. Over 20 variables it always is so."""

    def needs(self, problem: Problem) -> str | None:
        return None if problem.encoding.axes() else "an encoding of numbers"

    def even(self, space: Encoding) -> NormalModel:
        variances = np.full(space.size, 1 / 12)
        linked = not self.diagonal and space.size <= _MOST_LINKED
        return NormalModel(np.full(space.size, 0.5), np.diag(variances) if linked else variances)

    def learn(self, space: Encoding, model: NormalModel, x: Array, rate: float) -> NormalModel:
        steps, linked = space.to_unit(x) - model.mean, model.spread.ndim == 2
        spread = steps.T @ steps / len(x) if linked else (steps**2).mean(axis=0)
        rate *= min(len(x) / model.spread.size**0.5 / 2, 1)
        return NormalModel(
            model.mean + steps.mean(axis=0), model.spread + rate * (spread - model.spread)
        )

    def draw(self, space: Encoding, model: NormalModel, count: int, rng: Rng) -> Array:
        steps, levels = rng.standard_normal((count, space.size)), cast("Axes", space.axes()).levels
        if model.spread.ndim == 2:
            variances, directions = np.linalg.eigh(model.spread)
            steps = (steps * np.sqrt(variances.clip(0))) @ directions.T
        else:
            steps *= np.sqrt(model.spread)
        if (whole := levels > 1).any():
            steps[:, whole] += (
                _LEAST_STEP / levels[whole] * rng.standard_normal((count, whole.sum()))
            )
        return space.from_unit(1 - abs(1 - (model.mean + steps) % 2))  # mirrored at the bounds
