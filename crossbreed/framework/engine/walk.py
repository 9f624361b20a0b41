"""Moves walkers through a neighbourhood, under the run's budget."""

import copy
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine import loops
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.population import Population

_ENTRIES_AT_ONCE = 2**18


class Walk:
    """What a trajectory method asks of a neighbourhood, by deltas where it can and else in full.

    With `improve`, each neighbour is first improved by that method.
    """

    def __init__(
        self, run: Run, neighborhood: Neighborhood, improve: Method[Any] | None = None
    ) -> None:
        self.run = run
        self.neighborhood = neighborhood
        self.improve = improve

    def walker(self, x: Array, cost: float) -> Walker:
        """A walker that starts from a copy of `x`."""
        x = x.copy()
        return Walker(x, float(cost), self._prepare(x), x.copy(), float(cost))

    def jump(self, walker: Walker, x: Array, cost: float) -> None:
        """Put a walker on a copy of `x`."""
        walker.x, walker.cost = x.copy(), float(cost)
        walker.cache = self._prepare(walker.x)
        self._keep_if_best(walker)

    def uses_deltas(self, walker: Walker) -> bool:
        """Deltas say nothing of penalties or repairs, and cannot be added to an infinite cost."""
        run = self.run
        return (
            self.neighborhood.has_delta
            and self.improve is None
            and is_value(walker.cost)
            and run.penalty is None
            and not run.problem.repairs
            and run.remaining > 1
        )

    def changes(self, walker: Walker, moves: Array) -> Floats:
        """The change of cost that each move would make: infinite if forbidden or over budget."""
        run, near = self.run, self.neighborhood
        changes = np.full(len(moves), np.inf)
        if not self.uses_deltas(walker):
            step = 1 + _ENTRIES_AT_ONCE // walker.x.size
            for first in range(0, len(moves), step):
                if not run.exhausted:
                    rows = slice(first, first + step)
                    changes[rows] = run.evaluate(self.neighbors(walker, moves[rows]))
            with np.errstate(invalid="ignore"):
                return np.asarray(np.fmin(changes - walker.cost, np.inf))
        moves = np.ascontiguousarray(moves[: run.allow(len(moves))])
        deltas = near.deltas(run, walker, moves)
        if deltas is None:
            deltas = np.empty(len(moves))
            arguments = walker.x, self._cache(walker.cache), moves, deltas
            loops.call(loops.delta_loop, near.delta, near.apply, *arguments)
        run.spend(len(moves))
        changes[: len(moves)] = np.fmin(run.problem.sign * deltas, np.inf)
        return changes

    def neighbors(self, walker: Walker, moves: Array) -> Array:
        """The batch of candidates that the moves lead to."""
        x = np.repeat(np.asarray(walker.x)[None], len(moves), axis=0)
        for row, move in zip(x, moves, strict=True):
            self.neighborhood.apply(row, self._cache(_scratch_copy(walker.cache)), move)
        return x

    def apply(self, walker: Walker, move: Any) -> None:
        """Make one move, leaving the walker's cost as it is."""
        self.neighborhood.apply(walker.x, self._cache(walker.cache), move)

    def take(self, walker: Walker, move: Any, change: float, confirm: bool = True) -> None:
        """Make one move, whose change of cost is known from `changes`.

        To make several before one full evaluation, call `confirm` yourself within the step.
        """
        exact = self.uses_deltas(walker)
        if not exact and (self.run.problem.repairs or not is_value(walker.cost)):
            # The repaired neighbour, or its cost, cannot be derived from the change.
            there = self.run.assess(self.neighbors(walker, np.asarray(move)[None]))
            if there.cost[0] < np.inf:
                self.jump(walker, there.x[0], there.cost[0])
            return
        self.apply(walker, move)
        walker.cost += float(change)
        if walker.cost < walker.best_cost:
            self._keep_if_best(walker)
            if confirm and self.neighborhood.has_delta:
                self.confirm(walker)

    def follow(self, walker: Walker, moves: Array, thresholds: Floats) -> tuple[int, int]:
        """Make, in turn, each move whose change of cost is under its threshold.

        Returns how many were tried and how many made. Unless the neighbourhood is `stable`, the
        first move made is the last one tried.
        """
        if not self.uses_deltas(walker):
            return self._follow_in_full(walker, moves, thresholds)
        run, near = self.run, self.neighborhood
        moves = np.ascontiguousarray(moves[: run.allow(len(moves))])
        arguments = (walker.x, self._cache(walker.cache), moves, thresholds, run.problem.sign)
        standing = (walker.cost, walker.best_x, walker.best_cost, near.stable)
        tried, made, walker.cost, walker.best_cost = loops.call(
            loops.threshold_loop, near.delta, near.apply, *arguments, *standing
        )
        run.spend(tried)
        self.confirm(walker)
        return tried, made

    def wander(self, walker: Walker, thresholds: Floats) -> int:
        """Try one random move for each threshold. Returns how many were made."""
        near, done, made = self.neighborhood, 0, 0
        count = len(thresholds) if near.stable else 8
        while done < len(thresholds) and not self.run.exhausted:
            moves = near.sample(self.run, walker, min(count, len(thresholds) - done))
            if not len(moves):  # no neighbour: stand still, at the price of an evaluation
                self.run.evaluate(np.asarray(walker.best_x)[None].copy())
                break
            tried, taken = self.follow(walker, moves, thresholds[done : done + len(moves)])
            done, made = done + max(tried, 1), made + taken
            count = count if near.stable else 2 * tried + 2  # draw about what will be used
        return made

    def _follow_in_full(self, walker: Walker, moves: Array, thresholds: Floats) -> tuple[int, int]:
        tried = made = 0
        while tried < len(moves) and not self.run.exhausted:
            there = self.run.assess(self.neighbors(walker, moves[tried : tried + 1]))
            if self.improve is not None:
                there = self.run.embed(self.improve, there).best()
            cost, tried = float(there.cost[0]), tried + 1
            lost = walker.cost == np.inf and thresholds[tried - 1] > 0  # roam to incumbent a value
            if cost - walker.cost < thresholds[tried - 1] or lost:
                self.jump(walker, there.x[0], cost)
                made += 1
                if not self.neighborhood.stable or self.uses_deltas(walker):
                    break
        return tried, made

    def confirm(self, walker: Walker) -> None:
        """Evaluate a would-be best in full, so that no sum of deltas is ever reported."""
        best = self.run.job.cost
        if walker.best_cost < best - 1e-14 * abs(best) or best == np.inf:
            cost = self.run.confirm(walker.best_x)
            if cost is not None:
                if walker.cost == walker.best_cost:
                    walker.cost = cost
                walker.best_cost = cost

    def _keep_if_best(self, walker: Walker) -> None:
        if walker.cost < walker.best_cost:
            walker.best_x, walker.best_cost = walker.x.copy(), walker.cost

    def _prepare(self, x: Array) -> Any:
        return self.neighborhood.prepare(self.run.problem, x)

    def _cache(self, cache: Any) -> Any:
        if self.neighborhood.takes_problem:
            return self.run.problem, cache
        return self.run.problem if cache is None else cache


def _scratch_copy(cache: Any) -> Any:
    """A deep copy, but for the read-only arrays of a tuple, which hold the problem's data."""
    if isinstance(cache, np.ndarray) and not cache.flags.writeable:
        return cache
    if isinstance(cache, tuple):
        items = [_scratch_copy(item) for item in cache]
        return type(cache)(*items) if hasattr(cache, "_fields") else tuple(items)
    return copy.deepcopy(cache)


def best_places(walkers: list[Walker]) -> Population:
    """The best candidate that each walker has met."""
    x = np.stack([walker.best_x for walker in walkers])
    return Population(x, np.array([walker.best_cost for walker in walkers]))
