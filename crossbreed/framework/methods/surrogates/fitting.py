"""Fits a model to the evaluations of a run."""

from abc import ABC
from collections.abc import Hashable
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.booking import objectives_of
from crossbreed.framework.engine.method import Method, State
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.surrogates.gaussian_process import GaussianProcess
from crossbreed.framework.methods.surrogates.models import Model
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.subsets.encoding import Subsets

MOST_POINTS = 150
"""A model is fitted to at most so many evaluations: those nearest to the best."""
_TAME = 2.0
"""Values over so many times the median are drawn in."""
_CATEGORY = 0.35
"""The height of a category's mark, which puts two categories half a range apart."""


class Modelling(Method[State], ABC):
    """A method that uses a model of the objective."""

    method: Method[Any]
    """The method that searches."""
    model: Model = GaussianProcess()
    """The kind of model that is fitted to the evaluations."""

    memory = uses_archive = specialist = True

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return evaluations <= 500

    def needs(self, problem: Problem) -> str | None:
        space = problem.encoding
        suits = space.axes() or isinstance(space, Permutations | Subsets)
        return None if suits else "numbers, categories, a permutation or a subset"


class Features:
    """Describes candidates by numbers from 0 to 1, so that similar ones lie near each other."""

    def __init__(self, space: Encoding) -> None:
        self.space, self.axes = space, space.axes()
        if self.axes is not None:
            levels, named = self.axes.levels, self.axes.unordered & (self.axes.levels > 2)
            self._plain = np.flatnonzero(~named & (levels != 1))
            self._named = np.repeat(np.flatnonzero(named), levels[named])
            self._choices = np.concatenate([[], *map(np.arange, levels[named])])

    def __call__(self, x: Array) -> Floats:
        if self.axes is None and isinstance(self.space, Subsets):
            return np.asarray(0.5 * (x[:, :, None] == np.arange(self.space.n)).any(axis=1))
        if self.axes is None:
            return np.asarray(x.argsort(axis=1) / x.shape[1])
        unit = self.space.to_unit(x)
        chosen = np.floor(unit[:, self._named] * self.axes.levels[self._named]) == self._choices
        return np.hstack([unit[:, self._plain], _CATEGORY * chosen])


class Fit:
    """A model of a run's archive.

    Attributes:
        seen: All that was evaluated.
        features: Those of `seen`.
    """

    def __init__(self, run: Run, model: Model, archive: Measured) -> None:
        self.describe = Features(run.encoding)
        self.seen: Population = evaluated(archive.x, *objectives_of(run, archive))
        self.features = self.describe(archive.x)
        distances = np.linalg.norm(self.features - self.features[self.seen.order()[0]], axis=1)
        rows = distances.argsort(kind="stable")[:MOST_POINTS]
        columns = [_tamed(self.seen.objective[rows])]
        if archive.constraints is not None:
            columns += [_signed(each) for each in archive.constraints[rows].T]
        self._predict = model.fit(self.features[rows], np.column_stack(columns), run.rng)

    def predict(self, features: Floats) -> tuple[Floats, Floats]:
        """An objective from about 0 to 1, and a violation, for candidates with these features."""
        values = self._predict(features)
        return values[:, 0], values[:, 1:].clip(0).sum(axis=1)

    def keys(self) -> set[Hashable]:
        return set(map(self.describe.space.key, self.seen.x))


def _tamed(objective: Floats) -> Floats:
    """Failures count as the worst, and values far over the median are drawn in."""
    finite = objective[np.isfinite(objective)]
    if not len(finite):
        return np.zeros(len(objective))
    above = objective.clip(finite.min(), finite.max()) - finite.min()
    above /= np.median(above) or above.max() or 1.0
    return np.asarray(np.minimum(above, _TAME) + _TAME * np.log(np.maximum(above / _TAME, 1)))


def _signed(values: Floats) -> Floats:
    finite = abs(values[np.isfinite(values)])
    size = (np.median(finite) or finite.max() or 1.0) if len(finite) else 1.0
    return np.asarray(np.arcsinh(np.nan_to_num(values / size, nan=1.0).clip(-1e6, 1e6)))
