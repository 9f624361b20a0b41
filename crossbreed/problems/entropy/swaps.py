"""Exchanges in a principal submatrix: each one's effect on the determinant in constant time.

For the subset S of a matrix C, keep G = inv(C[S, S]), the coefficients T = G C[S, :], and the
variances r that S leaves unexplained. Putting c in place of the j-th member multiplies the
determinant by ``T[j, c]**2 + G[j, j] * r[c]``. With C = A'A this is equation (4.3) of Chang's
thesis, so column selection uses it too, where squaring the condition number does no harm.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.entropy.instance import Instance

_SINGULAR = 1e-10
"""An exchange that would shrink the determinant by more than this is forbidden."""
_WEAR = 2000.0
"""The tableau is rebuilt when the swaps since, each weighed by its change, add up to this."""
_MUCH_WORK = 10**8


class DeterminantProblem(cb.Problem):
    """A choice of rows and columns of ``instance.covariance``, worth `power` times a log-det."""

    instance: Instance
    power: float | None = None
    """None where the objective is something else."""


@cb.stored("entropy.tableau")
class Tableau(NamedTuple):
    covariance: Floats
    rows: Floats
    power: float
    """The objective is this times the log-determinant."""
    coefficients: Floats
    inverse: Floats
    variances: Floats
    inside: Array
    slack: Floats
    wear: Floats


@cb.compiled(boundscheck=False, fastmath={"reassoc", "contract"}, error_model="numpy")
def _bring_in(tableau: Tableau, x: Ints, j: int) -> None:
    """Add x[j] to a tableau whose row j is empty."""
    t, g, c = tableau.coefficients, tableau.inverse, x[j]
    unexplained, weights = tableau.covariance[c].copy(), t[:, c].copy()
    for i in range(len(x)):
        if i != j and tableau.inside[x[i]]:
            covariance = tableau.covariance[c, x[i]]
            for item in range(len(unexplained)):
                unexplained[item] -= covariance * t[i, item]
    weights[j], pivot = -1.0, unexplained[c]
    _eliminate(t, g, weights, unexplained, -weights, 1 / pivot)
    for item in range(len(unexplained)):
        tableau.variances[item] -= unexplained[item] ** 2 / pivot
    tableau.inside[c] = True


@cb.compiled(boundscheck=False, fastmath={"reassoc", "contract"})
def _eliminate(
    t: Floats, g: Floats, weights: Floats, row: Floats, g_row: Floats, by: float
) -> None:
    for i in range(len(weights)):
        factor = weights[i] * by
        if factor != 0.0:
            for item in range(len(row)):
                t[i, item] -= factor * row[item]
            for other in range(len(g_row)):
                g[i, other] -= factor * g_row[other]


@cb.compiled(boundscheck=False)
def _rebuild(tableau: Tableau, x: Ints) -> None:
    tableau.coefficients[:], tableau.inverse[:], tableau.wear[:] = 0.0, 0.0, 0.0
    for item in range(len(tableau.inside)):
        tableau.inside[item], tableau.variances[item] = False, tableau.covariance[item, item]
    for j in range(len(x)):
        _bring_in(tableau, x, j)


def _build_in_blocks(tableau: Tableau, x: Ints) -> bool:
    """`_rebuild` by matrix products, for a large subset. False if that is singular."""
    rows = tableau.covariance[x]
    factor, failed = lapack.dpotrf(rows[:, x], lower=True)
    if failed:
        return False
    whitener, _ = lapack.dtrtri(factor, lower=True)
    whitened = blas.dtrmm(1.0, whitener, rows.T, side=True, lower=True, trans_a=True)
    tableau.variances[:] = tableau.covariance.diagonal() - np.vecdot(whitened, whitened)
    tableau.coefficients[:] = blas.dtrmm(1.0, whitener, whitened, side=True, lower=True).T
    tableau.inverse[:] = whitener.T @ whitener
    tableau.inside[:] = False
    tableau.inside[x] = True
    return True


@cb.compiled(boundscheck=False, _nrt=False, forceinline=True)
def _factor(tableau: Tableau, j: int, c: int) -> float:
    return float(tableau.coefficients[j, c] ** 2 + tableau.inverse[j, j] * tableau.variances[c])


@cb.compiled(boundscheck=False, _nrt=False)
def _delta(x: Ints, tableau: Tableau, move: Ints, /) -> float:
    j, c = move[0], move[1]
    factor = _factor(tableau, j, c)
    if tableau.inside[c] or not factor > _SINGULAR:
        return np.nan
    for row in range(len(tableau.slack)):
        if tableau.rows[row, c] - tableau.rows[row, x[j]] > tableau.slack[row]:
            return np.nan
    return tableau.power * math.log(factor)


@cb.compiled(boundscheck=False, error_model="numpy")
def _apply(x: Ints, tableau: Tableau, move: Ints, /) -> None:
    j, c, t, g = move[0], move[1], tableau.coefficients, tableau.inverse
    if tableau.inside[c]:
        return
    factor = _factor(tableau, j, c)
    tableau.wear[0] += factor + 1 / factor
    for row in range(len(tableau.slack)):
        tableau.slack[row] -= tableau.rows[row, c] - tableau.rows[row, x[j]]
    tableau.inside[x[j]], x[j] = False, c
    if not 0 < tableau.wear[0] < _WEAR:
        _rebuild(tableau, x)
        return
    for item in range(t.shape[1]):
        tableau.variances[item] += t[j, item] ** 2 / g[j, j]
    _eliminate(t, g, g[j].copy(), t[j].copy(), g[j].copy(), 1 / g[j, j])
    t[j], g[j], g[:, j] = 0.0, 0.0, 0.0
    _bring_in(tableau, x, j)


@cb.register
class GramSwap(cb.Exchange):
    """Compiled exchanges for a problem whose value is ``power`` times a log-determinant."""

    stable = True
    delta, apply = staticmethod(_delta), staticmethod(_apply)

    def prepare(self, problem: Any, x: Array) -> Tableau:
        instance: Instance = problem.instance
        n, k, grid = len(instance), len(x), instance.grid
        slack = grid.limits - grid.rows[:, x].sum(axis=1)
        state = np.empty((k, n)), np.empty((k, k)), np.empty(n), np.empty(n, bool)
        instance.covariance.flags.writeable = False
        tableau = Tableau(instance.covariance, grid.rows, problem.power, *state, slack, np.zeros(1))
        if k * k * n < _MUCH_WORK or not _build_in_blocks(tableau, x):
            _rebuild(tableau, x)
        return tableau

    def sample(self, run: cb.Run, walker: cb.Walker, count: int) -> Array:
        """Among very many items, those that the subset already explains are seldom drawn."""
        moves, k = super().sample(run, walker, count), len(walker.x)
        if len(walker.cache.inside) > 6 * k + 100:
            likely = np.argpartition(-np.nan_to_num(walker.cache.variances), 2 * k)[: 2 * k]
            moves[count // 4 :, 1] = likely[run.rng.integers(2 * k, size=count - count // 4)]
        return moves

    def needs(self, problem: cb.Problem) -> str | None:
        suits = isinstance(problem, DeterminantProblem) and problem.power is not None
        return None if suits else "a problem of determinants"


def annealed_swaps(n: int, k: int, power: float = 1.0) -> cb.Method[Any]:
    """Annealing over `GramSwap`, long enough for k among n, and finished by descent."""
    sweeps = cb.Evaluations(150 * k * (n - k) + 2000)
    anneal = cb.Annealing(
        GramSwap(), schedule=cb.Geometric(0.03), temperature=0.06 * power, stop=sweeps
    )
    return cb.Relay(anneal, cb.WindowSearch(GramSwap()))
