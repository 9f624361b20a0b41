"""A problem as a local optimiser wants it: well scaled, and with finite differences."""

from abc import abstractmethod
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.continuous.lengths import along_axes, lengths_at
from crossbreed.framework.spaces.continuous.reals import Reals

_HUGE = 1e150
_MOST_PAIRED = 3000
_THIN = 1e-3
"""Two opposite constraints that leave less room than this are an equality."""


class SpentError(Exception):
    """Carries control out of another library's loop."""


class LocalMethod(Transform):
    """A method that descends from each candidate in turn, in its real variables."""

    encodings, in_cube = (Reals,), True

    def transform(self, run: Run, population: Population) -> Population:
        population = run.fill(population)
        for row in population.order():
            population[[row]] = self._descend(run, population[[row]])
        return population

    def instead(self, problem: Problem) -> str:
        return "Descent"

    def needs(self, problem: Problem) -> str | None:
        axes = problem.encoding.axes()
        discrete = axes is not None and axes.levels.all() and (axes.levels > 1).any()
        return "a real variable" if discrete else super().needs(problem)

    @abstractmethod
    def _descend(self, run: Run, start: Population) -> Population:
        """The best candidate that is found from this one."""


class LocalFunction:
    """The objective, and the constraints, as functions of `y`: the free variables, in own units.

    A variable's unit makes its range about 10 long. Under constraints, the unit of each function
    is the length of its gradient at the start.

    Attributes:
        start: The `y` of the start.
        best: The best candidate that was evaluated.
    """

    def __init__(
        self, run: Run, start: Population, bounded: bool, constrained: bool, central: bool
    ) -> None:
        self.run, self.space, self.best = run, cast("Reals", run.encoding), start
        self.constrained, self.central = constrained, central
        self._inside = self.space.repair if bounded else self.space.mirror
        self._x, self._free = start.x[0].copy(), np.flatnonzero(self.space.axes().levels == 0)
        lengths = lengths_at(run, self.space, start)[self._free]
        self._unit = 16.0 ** np.round(np.log2(lengths / 10) / 4)  # which divides exactly
        self._lengths, self.start = lengths / self._unit, self._x[self._free] / self._unit
        self._sizes: Any = 1.0
        self._values = self.start, None if constrained else np.minimum(start.cost, _HUGE)
        self._slopes: tuple[Floats, Floats | None] = self.start, None

    def bounds(self) -> list[tuple[float, float]]:
        lower, upper = (
            each[self._free] / self._unit for each in (self.space.lower, self.space.upper)
        )
        return list(zip(lower, upper, strict=True))

    def value(self, y: Floats) -> float:
        return float(self.scaled(y)[0])

    def gradient(self, y: Floats) -> Floats:
        return np.asarray(self.jacobian(y)[0])

    def curvature(self, y: Floats, direction: Floats) -> Floats:
        """The Hessian times a vector."""
        step = 1e-4 * np.linalg.norm(self._lengths) / (np.linalg.norm(direction) + 1e-300)
        here = self.gradient(y)
        return np.asarray((self.gradient(y + step * direction) - here) / step)

    def constraints(
        self, margin: float, with_gradients: bool, with_equalities: bool
    ) -> list[dict[str, Any]]:
        """SciPy's constraints. It ends a little outside, so inequalities are `margin` tighter."""
        self.normalize()
        slopes, values = self.jacobian(self.start), self.scaled(self.start)
        above, below = _thin_pairs(slopes[1:], values[1:])
        if not with_equalities:
            above, below = above[:0], below[:0]
        others = 1 + np.setdiff1d(np.arange(len(values) - 1), [*above, *below])
        rules = [
            ("ineq", lambda found: -found[others], margin, len(others)),
            ("eq", lambda found: (found[1 + above] - found[1 + below]) / 2, 0.0, len(above)),
        ]
        return [
            {"type": kind, "fun": lambda y, pick=pick, less=less: pick(self.scaled(y)) - less}
            | ({"jac": lambda y, pick=pick: pick(self.jacobian(y))} if with_gradients else {})
            for kind, pick, less, count in rules
            if count
        ]

    def normalize(self) -> None:
        """Make the length of each function's gradient at the start its unit."""
        slopes, values = self._differences(self.start), self._at(self.start)
        sizes = np.linalg.norm(slopes, axis=1)
        self._sizes = np.where(sizes, sizes, np.where(values, abs(values), 1.0))

    def scaled(self, y: Floats) -> Floats:
        """The objective, then the constraints, each in its unit."""
        return np.asarray(self._at(y) / self._sizes)

    def jacobian(self, y: Floats) -> Floats:
        """The gradients of `scaled`, as rows."""
        return np.ascontiguousarray((self._differences(y).T / self._sizes).T)

    def _at(self, y: Floats) -> Floats:
        """The objective, then the constraints."""
        if self._values[1] is None or not np.array_equal(y, self._values[0]):
            self._values = y.copy(), self._evaluate(y[None])[0]
        return cast("Floats", self._values[1])

    def _differences(self, y: Floats) -> Floats:
        if self._slopes[1] is None or not np.array_equal(y, self._slopes[0]):
            steps = (1e-6 if self.central else 1e-8) * (abs(y) + 0.1 * self._lengths) + 1e-300
            if self.central:
                both = self._beside(y, np.concatenate([steps, -steps]))
                slopes = (both[: len(y)] - both[len(y) :]).T / (2 * steps)
            else:
                steps = np.where(
                    (y + steps) * self._unit > self.space.upper[self._free], -steps, steps
                )
                slopes = (self._beside(y, steps) - self._at(y)).T / steps
            self._slopes = y.copy(), slopes.clip(-_HUGE, _HUGE)
        return cast("Floats", self._slopes[1])

    def _beside(self, y: Floats, steps: Floats) -> Floats:
        """The values at a step from `y` along each axis in turn."""
        batches = along_axes(y, np.arange(len(steps)) % len(y), steps)
        values = [self._evaluate(batch) for batch in batches]
        if len({each.shape[1] for each in values}) > 1:
            raise SpentError
        return np.concatenate(values)

    def _evaluate(self, y: Floats) -> Floats:
        if self.run.exhausted:
            raise SpentError
        x = np.repeat(self._x[None], len(y), axis=0)
        x[:, self._free] = y * self._unit
        if self.constrained:
            found, limits = self.run.assess_constraints(self._inside(x))
            values = np.fmin(np.column_stack([found.objective, limits]), _HUGE)
        else:
            found = self.run.assess(self._inside(x))
            values = np.minimum(found.cost, _HUGE)[:, None]
        if found.cost.min() < self.best.cost[0]:
            self.best = found.best()
        if self._values[1] is not None and values.shape[1] != len(self._values[1]):
            raise SpentError  # the evaluation failed, or the number of constraints changes
        return values


def _thin_pairs(directions: Floats, distances: Floats) -> tuple[Any, Any]:
    """The constraints that are the two sides of an equality: the first of each, and the second.

    SciPy's methods need independent equalities. One that the others span stays two inequalities.
    """
    from scipy.linalg import qr

    directions, distances = directions[:_MOST_PAIRED], distances[:_MOST_PAIRED]
    opposite = directions @ directions.T < -1 + 1e-10
    pairs = np.argwhere(np.triu(opposite & (abs(distances[:, None] + distances) < _THIN)))
    pairs = pairs[np.unique(pairs[:, 0], return_index=True)[1]]
    if len(pairs) > 1:
        triangle, order = qr(directions[pairs[:, 0]].T, mode="r", pivoting=True)
        pairs = pairs[np.sort(order[: np.count_nonzero(abs(triangle.diagonal()) > 1e-6)])]
    return pairs[:, 0], pairs[:, 1]
