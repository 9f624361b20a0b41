"""Exchanges of columns, on orthogonal factors, so that ill-conditioned subsets are no trouble.

The chosen columns are Q R, and W is the inverse of R. A column a has the coordinates b = Q'a, at
the distance rho from Q. Putting it in place of the j-th column multiplies the volume by the root of
``(W b)[j]**2 + (|W[j]| * rho)**2``: equation (4.3) of Chang's thesis. That needs no triangular R,
so an exchange is one rank-one change to Q and one to W.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.columns.source import ColumnProblem, without

_WEAR = 1000.0
"""The factors are made anew when the exchanges since, each weighed by its change of volume, add up
to this: at once, after one that mends a nearly dependent subset (Remark 4.6 of the thesis)."""


@cb.stored("columns.factors")
@dataclass
class Factors:
    basis: Floats
    inverse: Floats
    wear: float = 0.0


@cb.register
class ColumnSwap(cb.Exchange):
    """Exchanges with their changes of log-volume, for many columns at once."""

    block, takes_problem = 256, True

    def prepare(self, problem: Any, x: Array) -> Factors:
        basis, r = np.linalg.qr(problem.source.columns(problem.columns(x)))
        np.fill_diagonal(r, np.where(r.diagonal(), r.diagonal(), 1e-150))
        return Factors(basis, np.linalg.inv(r))

    def delta(self, x: Array, cache: Any, move: Any) -> float:
        return float(_gains(cache[0], cache[1], np.array(move[1:]))[0, move[0]])

    def deltas(self, run: cb.Run, walker: cb.Walker, moves: Array) -> Floats:
        k = len(walker.x)
        if np.array_equal(moves, self.bringing(moves[::k, 1], k)):
            return _gains(run.problem, walker.cache, moves[::k, 1]).ravel()
        items, which = np.unique(moves[:, 1], return_inverse=True)
        return np.asarray(_gains(run.problem, walker.cache, items)[which, moves[:, 0]])

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        problem, factors = cache
        x[move[0]], j = move[1], move[0] + len(problem.included)
        q, w = factors.basis, factors.inverse
        column = problem.source.columns(problem.free[move[1:]])[:, 0]
        with np.errstate(all="ignore"):
            freed = w[j] / np.linalg.norm(w[j])  # the direction that the other columns do not use
            inside, old = column @ q, q @ freed
            new = (inside @ freed) * old + without(q, column)
            height = np.linalg.norm(new)
            factor = height * np.linalg.norm(w[j])
            factors.wear += factor + 1 / factor
        if not factors.wear < _WEAR:
            vars(factors).update(vars(self.prepare(problem, x)))
            return
        q += np.outer(new / height - old, freed)
        weights = w @ (inside + (height - inside @ freed) * freed)
        w[j] /= weights[j]
        weights[j] = 0
        w -= np.outer(weights, w[j])

    def needs(self, problem: cb.Problem) -> str | None:
        suits = isinstance(problem, ColumnProblem) and problem.power is not None
        return None if suits else "a ColumnSelection problem with the objective volume"


def _gains(problem: Any, factors: Factors, items: Ints) -> Floats:
    """For each item and each position, the change of log-volume."""
    if not len(items):
        return np.empty((0, problem.encoding.k))
    w = factors.inverse[len(problem.included) :]
    inside, outside = problem.source.split(factors.basis, problem.free[items])
    with np.errstate(all="ignore"):
        gains = inside.T @ w.T
        gains *= gains
        gains += np.outer(outside, np.einsum("ij,ij->i", w, w))
        np.log(np.minimum(gains, 1e300, out=gains), out=gains)
    gains /= 2
    return np.asarray(gains)
