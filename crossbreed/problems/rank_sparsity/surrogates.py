"""Heuristics that minimise a smoother stand-in for the count of non-zeros and the rank.

See Lee and Zou, "Optimal rank-sparsity decomposition".
"""

from typing import cast

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.problems.rank_sparsity.patterns import fitted
from crossbreed.problems.rank_sparsity.problem import RankSparsity
from crossbreed.problems.rank_sparsity.splitting import split, split_under_constraints


class _Surrogate(cb.Transform):
    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, RankSparsity) else "a RankSparsity problem"


@cb.register("convex-approximation")
class ConvexApproximation(_Surrogate):
    """Add the minimiser of `weight` times A's 1-norm plus B's nuclear norm. It is no bound."""

    weight: cb.Positive | None = None
    """The price of A's 1-norm. By default, gamma."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        problem = cast("RankSparsity", run.problem)
        weight, (m, n) = self.weight or problem.gamma, problem.matrix.shape
        if problem.extra:
            sparse = split_under_constraints(
                problem, weight, np.eye(m), np.eye(n), run.seconds_left
            )
        else:
            sparse = split(problem, weight, 1.0, seconds=run.seconds_left / 2).sparse
        if sparse is None:
            return run.fill(population)
        return population + run.assess(run.encoding.repair(sparse[None]))


@cb.register
class Reweighted(_Surrogate):
    """From each candidate, seek a local minimum of the `p`-norm of A and the `q`-norm of B.

    Each of the `rounds` solves the convex program that touches that objective at the last point.
    """

    p: cb.Chance = 0.3
    """The power of A's entries. Nearer to 0 is more like counting them."""
    q: cb.Chance = 0.3
    """The power of B's singular values. Nearer to 0 is more like the rank."""
    rounds: cb.Count = 5
    """How many convex programs are solved for each candidate."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        problem, population = cast("RankSparsity", run.problem), run.fill(population)
        for row in range(len(population)):
            sparse = population.x[row]
            for turn in range(self.rounds):
                if run.exhausted:
                    break
                sparse = run.encoding.repair(self._round(run, problem, sparse, 0.1 * 0.5**turn))
                both = np.array([sparse, fitted(problem.matrix, sparse, sparse != 0, 0.01)])
                found = run.assess(run.encoding.repair(both)).best()
                if found.beats(population[[row]])[0]:
                    population[[row]] = found
        return population

    def _round(self, run: cb.Run, problem: RankSparsity, sparse: Floats, floor: float) -> Floats:
        u, values, vt = np.linalg.svd(problem.matrix - sparse)
        entries = (abs(sparse) / problem.largest + floor) ** (self.p - 1) * floor ** (1 - self.p)
        entries *= min(problem.gamma, max(sparse.shape) ** -0.5)
        padded = np.pad(values, (0, max(sparse.shape) - len(values)))
        prices = (padded / problem.norm + floor) ** (self.q - 1) * floor ** (1 - self.q)
        if not problem.extra:
            return split(
                problem, entries, prices[: len(values)], None, 300, run.seconds_left
            ).sparse
        left, right = (side * np.sqrt(prices[: len(side)]) @ side.T for side in (u, vt.T))
        found = split_under_constraints(problem, entries, left, right, run.seconds_left)
        return sparse if found is None else found


@cb.register("rank-sparsity")
def pattern_search() -> cb.Relay:
    """The default for a decomposition: convex starts, reweighting, then annealing over patterns."""
    starts = (ConvexApproximation(weight) for weight in (None, 0.1, 0.2, 0.35))
    anneal = cb.Annealing(temperature=0.2, schedule=cb.Geometric(0.05))
    return cb.Relay(*starts, Reweighted(), cb.Keep(1), anneal)
