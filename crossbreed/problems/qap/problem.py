"""Put facilities in places so that flows travel least."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.inputs import real_matrix
from crossbreed.problems.qap.qaplib import read_qaplib


class QuadraticAssignment(cb.Problem):
    """Minimise the sum of ``a[i, j] * b[p[i], p[j]]`` over permutations p, symmetric or not."""

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        self.a = np.array(real_matrix(a, "the first matrix", square=True), order="C")
        self.b = np.array(real_matrix(b, "the second matrix", square=True), order="C")
        if self.a.shape != self.b.shape:
            raise cb.InputError(f"the matrices differ in size: {len(self.a)} and {len(self.b)}")
        super().__init__(cb.Permutations(len(self.a)))

    def evaluate(self, x: Array) -> Floats:
        return _costs(self.a, self.b, x)

    def neighborhoods(self) -> Sequence[cb.Neighborhood]:
        return [FacilitySwap()]

    def default_method(self) -> cb.Method[Any]:
        """Again and again: a long stay near the freezing point, a quick cooling, and descent."""
        pairs = self.encoding.size**2
        warm = cb.Annealing(schedule=cb.Geometric(0.65), acceptance=0.06)
        cool = cb.Annealing(schedule=cb.Geometric(0.02), acceptance=1e-3)
        stages = cb.Relay(
            warm, cool, cb.Descent(), shares=[8, 2, 0.1], stop=cb.Evaluations(2500 * pairs)
        )
        return cb.Restarts(stages)

    def default_budget(self) -> cb.Stop:
        return cb.Evaluations(min(30_000 * self.encoding.size**2, 30_000_000))

    def summary(self, result: cb.Result) -> dict[str, Any]:
        return {"assignment": result.x}


@cb.compiled(boundscheck=False)
def _costs(a: Floats, b: Floats, x: Ints) -> Floats:
    costs = np.zeros(len(x))
    for row, p in enumerate(x):
        for i in range(len(p)):
            for j in range(len(p)):
                costs[row] += a[i, j] * b[p[i], p[j]]
    return costs


@cb.compiled(boundscheck=False, _nrt=False, fastmath=True)
def _delta(x: Ints, cache: Any, move: Ints) -> float:
    a, b = cache  # each is a matrix and, unless both are symmetric, its transpose; b is permuted
    r, s = move[0], move[1]
    change = 0.0
    for side in range(len(a)):
        for k in range(len(x)):
            change += (a[side, r, k] - a[side, s, k]) * (b[side, s, k] - b[side, r, k])
    change *= 3 - len(a)
    # That sum takes the four entries between r and s wrongly, by this much.
    a_cross = a[0, r, r] + a[0, s, s] - a[0, r, s] - a[0, s, r]
    return float(change + a_cross * (b[0, r, r] + b[0, s, s] - b[0, r, s] - b[0, s, r]))


@cb.compiled(boundscheck=False, _nrt=False)
def _apply(x: Ints, cache: Any, move: Ints) -> None:
    (_, b), r, s = cache, move[0], move[1]
    x[r], x[s] = x[s], x[r]
    for side in range(len(b)):
        for k in range(len(x)):
            b[side, r, k], b[side, s, k] = b[side, s, k], b[side, r, k]
        for k in range(len(x)):
            b[side, k, r], b[side, k, s] = b[side, k, s], b[side, k, r]


@cb.register
class FacilitySwap(cb.Swap):
    """Exchange the places of two facilities; the delta takes time linear in their number."""

    delta, apply = staticmethod(_delta), staticmethod(_apply)
    exchanged_values = staticmethod(cb.Swap.exchanged_values)

    def prepare(self, problem: Any, x: Array) -> Any:
        placed = problem.b[np.ix_(x, x)]
        sides = 1 if (problem.a == problem.a.T).all() and (placed == placed.T).all() else 2
        return np.array([problem.a, problem.a.T][:sides]), np.array([placed, placed.T][:sides])

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, QuadraticAssignment) else "a QuadraticAssignment problem"


@cb.register_problem("qap")
def load_qap(file: Annotated[Path, "A QAPLIB file."]) -> QuadraticAssignment:
    """The quadratic assignment problem."""
    return QuadraticAssignment(*read_qaplib(file))
