"""Moves walkers through a neighbourhood, under the run's budget."""

import copy
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import machine_code
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.scoring import Watch, scoring
from crossbreed.framework.engine.walks.loops import delta_loop, threshold_loop
from crossbreed.framework.engine.walks.mover import NO_HOOK
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import Neighborhood, Walker, room_for
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.stored import stored

_ENTRIES_AT_ONCE = 2**18


@dataclass
class Tally:
    """What became of the moves that a walk has tried."""

    tried: int = 0
    made: int = 0
    uphill: int = 0
    """How many would have made the candidate worse, and kept it feasible."""
    climbed: int = 0
    """How many of those were made."""
    moved: float = 0.0
    """The sum of the sizes of the changes that were made."""

    def add(self, tried: int, made: int, uphill: int, climbed: int, moved: float) -> None:
        self.tried, self.made, self.moved = self.tried + tried, self.made + made, self.moved + moved
        self.uphill, self.climbed = self.uphill + uphill, self.climbed + climbed


@stored("past-costs")
@dataclass
class PastCosts:
    """For late acceptance: a ring of the walker's latest costs."""

    costs: Floats
    oldest: int = 0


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
        self.mover = run.session.mover(run.problem, neighborhood)
        self.tally = Tally()
        self.past: PastCosts | None = None
        """If this is set, `follow` and `wander` also make a move that gets under the oldest."""

    def walker(self, x: Array, cost: float) -> Walker:
        """A walker that starts from a copy of `x`."""
        x = x.copy()
        return Walker(x, float(cost), self._prepare(x), x.copy(), float(cost))

    def jump(self, walker: Walker, x: Array, cost: float) -> None:
        """Put a walker on a copy of `x`."""
        walker.x, walker.cost, walker.tables = x.copy(), float(cost), None
        walker.cache = self._prepare(walker.x)
        self._keep_if_best(walker)

    def uses_deltas(self, walker: Walker) -> bool:
        """Deltas say nothing of penalties or repairs, and cannot be added to an infinite cost."""
        run = self.run
        return (
            self.mover.has_deltas
            and self.improve is None
            and is_value(walker.cost)
            and run.leniency is None
            and not run.problem.repairs
            and run.remaining > 1
        )

    def changes(self, walker: Walker, moves: Array) -> Floats:
        """The change of cost that each move would make: infinite if forbidden or over budget."""
        run, changes = self.run, np.full(len(moves), np.inf)
        if not self.uses_deltas(walker):
            step = 1 + _ENTRIES_AT_ONCE // walker.x.size
            for first in range(0, len(moves), step):
                if not run.exhausted:
                    rows = slice(first, first + step)
                    changes[rows] = run.evaluate(self.neighbors(walker, moves[rows]))
            with np.errstate(invalid="ignore"):
                return np.asarray(np.fmin(changes - walker.cost, np.inf))
        moves = np.ascontiguousarray(moves[: run.allow(len(moves))])
        deltas = self.neighborhood.deltas(run, walker, moves)
        if deltas is None:
            deltas, compiled = np.empty(len(moves)), self.mover.compiles(False)
            if len(moves):
                delta, _ = self.mover.delta_hooks(walker, moves[0], compiled)
                loop = machine_code(delta_loop) if compiled else delta_loop
                loop(delta, walker.x, self._for_loop(moves, compiled), deltas)
        run.spend(len(moves))
        changes[: len(moves)] = np.fmin(run.problem.sign * deltas, np.inf)
        return changes

    def neighbors(self, walker: Walker, moves: Array) -> Array:
        """The batch of candidates that the moves lead to."""
        x, scratch = np.repeat(np.asarray(walker.x)[None], len(moves), axis=0), copy.copy(walker)
        apply, cache = self.mover.hook("apply", walker)
        for row, move in zip(x, moves, strict=True):
            if walker.cache is not None:
                scratch.cache = _scratch_copy(walker.cache)
                apply, cache = self.mover.hook("apply", scratch)
            apply(row, cache, move)
        return x

    def apply(self, walker: Walker, move: Any) -> None:
        """Make one move, leaving the walker's cost as it is."""
        if walker.tables is None or self.mover.structure is None:
            apply, cache = self.mover.hook("apply", walker)
            apply(walker.x, cache, move)
            walker.tables = None
            return
        compiled, structure = self.mover.compiles(False), self.mover.structure
        (_, cache), _ = self.mover.delta_hooks(walker, move, compiled)
        for function in (structure.delta, structure.commit):
            (machine_code(function) if compiled else function)(walker.x, cache, move)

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
            if confirm and self.mover.has_deltas:
                self.confirm(walker)

    def follow(self, walker: Walker, moves: Array, thresholds: Floats) -> tuple[int, int]:
        """Make, in turn, each move whose change of cost is under its threshold.

        Returns how many were tried and how many made. Unless the neighbourhood is `stable`, the
        first move made is the last one tried.
        """
        if self._can_loop(walker):
            return self._loop(walker, np.ascontiguousarray(moves), thresholds[: len(moves)], False)
        return self._follow_one_by_one(walker, moves, thresholds)

    def wander(self, walker: Walker, thresholds: Floats) -> int:
        """Try one random move for each threshold. Returns how many were made."""
        near, done, made = self.neighborhood, 0, 0
        count = len(thresholds) if near.stable else min(near.block, 8)
        while done < len(thresholds) and not self.run.exhausted:
            if self.mover.draws and self._can_loop(walker):
                tried, taken = self._loop(walker, room_for(near, 1), thresholds[done:], True)
            elif len(moves := near.sample(self.run, walker, min(count, len(thresholds) - done))):
                tried, taken = self.follow(walker, moves, thresholds[done : done + len(moves)])
            else:  # no neighbour: stand still, at the price of an evaluation
                self.run.evaluate(np.asarray(walker.best_x)[None].copy())
                break
            done, made = done + max(tried, 1), made + taken
            if not near.stable:  # draw about what will be used
                count = min(2 * tried + 2, near.block)
        return made

    def confirm(self, walker: Walker) -> None:
        """Evaluate a would-be best in full, so that no sum of deltas is ever reported."""
        best = self.run.job.cost
        if walker.best_cost < best - 1e-14 * abs(best) or best == np.inf:
            cost = self.run.confirm(walker.best_x)
            if cost is not None:
                if walker.cost == walker.best_cost:
                    walker.cost = cost
                walker.best_cost = cost

    def _can_loop(self, walker: Walker) -> bool:
        plain = self.mover.stateless and self.improve is None and not self.run.problem.repairs
        return plain or self.uses_deltas(walker)

    def _loop(
        self, walker: Walker, moves: Array, thresholds: Floats, draws: bool
    ) -> tuple[int, int]:
        run, mover, in_full = self.run, self.mover, not self.uses_deltas(walker)
        count = int(min(len(thresholds), run.remaining)) if in_full else run.allow(len(thresholds))
        if not count:
            return 0, 0
        compiled = mover.compiles(in_full, *["draw"] * draws)
        watch = Watch(run.deadline, compiled, every_turn=in_full or mover.evaluates)
        past, enough = self.past or PastCosts(np.empty(0)), run.good_enough if in_full else None
        draw = mover.link("draw", walker, compiled, run.rng, moves[0]) if draws else NO_HOOK
        setup = (walker.cost, walker.best_cost, run.problem.sign, in_full, self.neighborhood.stable)
        more = (
            -np.inf if enough is None else enough,
            past.oldest,
            run.session.generator(compiled) if draws else 0,
        )
        with ExitStack() as stack:
            if in_full:
                scorer = stack.enter_context(scoring(run, count, compiled))
                hooks, walker.tables = mover.scoring_hooks(walker, moves[0], compiled, scorer), None
            else:
                hooks = mover.delta_hooks(walker, moves[0], compiled)
                walker.tables = walker.tables if mover.structure is not None else None
            limits = np.ascontiguousarray(thresholds[:count], float)
            loop = machine_code(threshold_loop) if compiled else threshold_loop
            walker.cost, walker.best_cost, tried, made, *rest = loop(
                (draw, *hooks),
                walker.x,
                walker.best_x,
                self._for_loop(moves, compiled),
                limits if compiled else limits.tolist(),
                past.costs,
                (*setup, *more, watch.handle),
            )
        past.oldest += tried
        self.tally.add(tried, made, *rest)
        if not in_full:
            run.spend(tried)
            self.confirm(walker)
        elif run.leniency != run.strict:
            run.offer(walker.best_x[None], 0, walker.best_cost, run.leniency)
        return tried, made

    def _for_loop(self, moves: Array, compiled: bool) -> Any:
        listed = not compiled and moves.dtype.kind in "if" and self.mover.takes_lists(moves)
        return moves.tolist() if listed else moves

    def _follow_one_by_one(
        self, walker: Walker, moves: Array, thresholds: Floats
    ) -> tuple[int, int]:
        """`threshold_loop` for neighbours that are repaired or improved, or have a cache."""
        tried = made = 0
        while tried < len(moves) and not self.run.exhausted:
            there = self.run.assess(self.neighbors(walker, moves[tried : tried + 1]))
            if self.improve is not None:
                there = self.run.embed(self.improve, there).best()
            cost, threshold, past = float(there.cost[0]), thresholds[tried], self.past
            change, tried = cost - walker.cost, tried + 1
            accepted = change < threshold or (walker.cost == np.inf and threshold > 0)
            if past is not None:
                slot, past.oldest = past.oldest % len(past.costs), past.oldest + 1
                accepted = accepted or cost <= past.costs[slot]
                past.costs[slot] = cost if accepted else walker.cost
            size = abs(change) if is_value(change) else 0.0
            worse = bool(size) and change > 0
            self.tally.add(1, int(accepted), worse, int(worse and accepted), size * accepted)
            if accepted:
                self.jump(walker, there.x[0], cost)
                made += 1
                if not self.neighborhood.stable or self.uses_deltas(walker):
                    break
        return tried, made

    def _keep_if_best(self, walker: Walker) -> None:
        if walker.cost < walker.best_cost:
            walker.best_x, walker.best_cost = walker.x.copy(), walker.cost

    def _prepare(self, x: Array) -> Any:
        return self.neighborhood.prepare(self.run.problem, x)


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
