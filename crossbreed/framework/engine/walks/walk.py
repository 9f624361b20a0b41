"""Moves walkers through a neighbourhood, under the run's budget."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.booking import Crediting, Step, confirm
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.pricing.ways import (
    ASSESSED,
    BY_DELTA,
    BY_DELTAS,
    BY_PIECES,
    IN_FULL,
    remake,
)
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.choice import Choice
from crossbreed.framework.engine.walks.loops import price_all, threshold_loop
from crossbreed.framework.engine.walks.stretch import Stretch
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import Neighborhood, Walker, room_for
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.stored import stored

_ENTRIES_AT_ONCE = 2**18
_NOTED_AT_ONCE = 2**22
"""With several objectives, a loop is so short that its candidates have at most so many entries."""
_SEEKING, _CLIMBS = 0.4, (3.0, 9.0)
"""For this share of its budget, an infeasible walker seeks nothing but feasibility. Meanwhile
`Scorer.climb` rises from so many mean thresholds to so many."""
_MOMENTS, _RENEWAL = 64, 10
"""A walker's past has so many rows, and goes back one part in so many of its steps."""
_NO_COSTS = np.empty(0)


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


class Walk(Choice):
    """What a trajectory method asks of a neighbourhood, by deltas where it can and else in full.

    With `improve`, each neighbour is first improved by that method.
    """

    def __init__(
        self, run: Run, neighborhood: Neighborhood, improve: Method[Any] | None = None
    ) -> None:
        self.run, self.improve = run, improve
        neighborhood = neighborhood if run.charges is None else neighborhood.without_cache()
        self.mover = run.session.mover(run.problem, neighborhood)
        self.neighborhood = self.mover.near
        self.tally = Tally()
        self.past: PastCosts | None = None
        """If this is set, `follow` and `wander` also make a move that gets under the oldest."""
        self.level = -math.inf
        """And they make any move to a cost of at most this."""
        self.credit = Crediting(run, dict.fromkeys(neighborhood.credits()))
        self._priced: tuple[Array, Floats, Floats, int] | None = None
        self._trail: list[Step] = []

    def walker(self, x: Array, cost: float) -> Walker:
        """A walker that starts from a copy of `x`."""
        x = np.array(x, self.run.encoding.dtype, order="C")
        return Walker(x, float(cost), self._prepare(x), x.copy(), float(cost))

    def jump(self, walker: Walker, x: Array, cost: float) -> None:
        """Put a walker on a copy of `x`."""
        walker.x, walker.cost = np.array(x, walker.x.dtype, order="C"), float(cost)
        walker.cache = self._prepare(walker.x)
        self._keep_if_best(walker)

    def uses_deltas(self, walker: Walker) -> bool:
        """Whether moves are priced by deltas: the neighbourhood's own, or derived ones."""
        return self.way(walker) < IN_FULL

    def changes(self, walker: Walker, moves: Array) -> Floats:
        """The change of cost that each move would make: infinite if forbidden or over budget."""
        run, way, first = self.run, self.way(walker), self.run.session.record.evaluations
        changes, costs = np.full((2, len(moves)), np.inf)
        self._priced, count = (moves, changes, costs, first), self.allow(way, len(moves))
        with self.credit:
            if self.in_batches(way):
                step = 1 + _ENTRIES_AT_ONCE // walker.x.size
                for rows in (slice(at, at + step) for at in range(0, len(moves), step)):
                    if not run.exhausted:
                        costs[rows] = run.evaluate(self.neighbors(walker, moves[rows]))
                with np.errstate(invalid="ignore"):
                    changes[:] = np.fmin(costs - walker.cost, np.inf)
            elif (
                way == BY_DELTA
                and not run.charges
                and ((found := self.neighborhood.deltas(run, walker, moves[:count])) is not None)
            ):
                run.spend(count)
                changes[:count] = np.fmin(run.problem.sign * found, np.inf)
            elif count:
                stretch = Stretch(self, walker, way, moves, count)
                with stretch as scorer:
                    stretch.form(price_all)(scorer, stretch.numbered(moves), count, changes, costs)
            else:
                self._spend_the_last(walker, way)
        return np.array(changes)

    def neighbors(self, walker: Walker, moves: Array) -> Array:
        """The batch of candidates that the moves lead to."""
        x, scratch = np.repeat(np.asarray(walker.x)[None], len(moves), axis=0), copy.copy(walker)
        (apply, own, cache), flat = self.mover.hook("apply", walker), self.run.encoding.flat
        for row, move in zip(x, moves, strict=True):
            if walker.cache is not None:
                scratch.cache = _scratch_copy(walker.cache)
                apply, _, cache = self.mover.hook("apply", scratch)
            apply(row if own is walker.x else flat(row), cache, move)
            if self.mover.mend:
                self.mover.mend(row, walker.x)
        return x

    def apply(self, walker: Walker, move: Any) -> None:
        """Make one move, leaving the walker's cost as it is."""
        if self.mover.mend:
            walker.x[...] = self.neighbors(walker, np.asarray(move)[None])[0]
            walker.cache = self._prepare(walker.x)
            return
        apply, x, cache = self.mover.hook("apply", walker)
        apply(x, cache, move)

    def take(self, walker: Walker, move: Any, change: float, confirm: bool = True) -> None:
        """Make one move, whose change of cost is known from `changes`.

        To make several before one full evaluation, call `confirm` yourself within the step.
        """
        run, way, moves = self.run, self.way(walker, spare=0), np.asarray(move)[None]
        number, cost = self._recall(move, change, way)
        follows = way == BY_DELTA or is_value(walker.cost) or cost != np.inf
        if way in (BY_DELTAS, BY_PIECES) or self.weighs(way) or (way == BY_DELTA and run.charges):
            self._take_with_tables(walker, way, moves, change, cost, number)
        elif run.problem.repairs or not follows:  # the neighbour, or its cost, is not yet known
            with self.credit:
                there = run.assess(self.neighbors(walker, moves))
            if there.cost[0] < np.inf:
                self.jump(walker, there.x[0], there.cost[0])
        else:
            self.apply(walker, move)
            walker.cost = float(walker.cost + change if cost == np.inf else cost)
            if self._keep_if_best(walker) and way == BY_DELTA:  # a sum of deltas, to be confirmed
                value = run.problem.sign * walker.cost
                self._trail.append(Step(number, run.session.seconds, value, 0.0, walker.cost))
                if confirm:
                    self.confirm(walker)

    def _take_with_tables(
        self, walker: Walker, way: int, moves: Array, change: float, cost: float, number: int
    ) -> None:
        """Price the one move again, so that the walker's score and pieces follow it."""
        if way != IN_FULL or self.run.remaining > 1:
            stretch = Stretch(self, walker, way, moves, 1)
            number -= self.run.session.record.evaluations  # a loop counts from its own start
            with self.credit, stretch as scorer:
                stretch.form(remake)(scorer, stretch.numbered(moves)[0], change, cost, number)

    def follow(self, walker: Walker, moves: Array, thresholds: Floats) -> tuple[int, int]:
        """Make, in turn, each move whose change of cost is under its threshold.

        Returns how many were tried and how many made. Unless the neighbourhood is `stable`, the
        first move made is the last one tried.
        """
        return self._loop(walker, self.way(walker), moves, thresholds[: len(moves)])

    def wander(self, walker: Walker, thresholds: Floats) -> int:
        """Try one random move for each threshold. Returns how many were made."""
        near, done, made = self.neighborhood, 0, 0
        count = len(thresholds) if near.stable else min(near.block, 8)
        while done < len(thresholds) and not self.run.exhausted:
            if self.mover.draws and (way := self.way(walker)) != ASSESSED:
                tried, taken = self._loop(walker, way, None, thresholds[done:])
            elif len(moves := near.sample(self.run, walker, min(count, len(thresholds) - done))):
                tried, taken = self.follow(walker, moves, thresholds[done : done + len(moves)])
            else:  # no neighbour: stand still, at the price of an evaluation
                self.run.evaluate(np.asarray(walker.best_x)[None].copy())
                break
            done, made = done + max(tried, 1), made + taken
            if not near.stable:  # draw about what will be used
                count = min(2 * tried + 2, near.block)
        if getattr(near, "reads_past", False):
            self._remember(walker)
        return made

    def consider(self, walker: Walker, there: Population, threshold: float) -> bool:
        """Jump to a candidate that has been evaluated, if `follow` would make that move."""
        return bool(
            self._loop(walker, ASSESSED, there.x, np.array([threshold]), lambda _: there)[1]
        )

    def confirm(self, walker: Walker) -> None:
        """Evaluate a would-be best in full, so that no sum of deltas is ever the answer."""
        best, trail, self._trail = self.run.job.cost, self._trail, []
        if walker.best_cost < best - 1e-14 * abs(best) or best == np.inf:
            with self.credit:
                cost = confirm(self.run, walker.best_x, trail, self.holds_one_back(BY_DELTA))
            if cost is not None:
                walker.cost = cost if walker.cost == walker.best_cost else walker.cost
                walker.best_cost = cost

    def _loop(
        self,
        walker: Walker,
        way: int,
        moves: Array | None,
        thresholds: Floats,
        reach: Callable[[Any], Population] | None = None,
    ) -> tuple[int, int]:
        """With no `moves`, the loop draws its own."""
        near, past = self.neighborhood, self.past or PastCosts(_NO_COSTS)
        count = 1 if reach else self.allow(way, len(thresholds))
        if self.run.goals is not None:
            count = min(count, 1 + _NOTED_AT_ONCE // walker.x.size)
        if not count:
            self._spend_the_last(walker, way)
            return 0, 0
        room = room_for(near, 1) if moves is None else moves[:count]
        stretch = Stretch(self, walker, way, room, count, draws=moves is None)
        listed, limits = (
            stretch.numbered(room, moves is not None),
            np.ascontiguousarray(thresholds[:count], float),
        )
        if moves is None:
            listed = np.zeros(count, np.int64) if stretch.compiled else [listed[0]] * count
        once = not (near.stable or moves is None) or (way == ASSESSED and self.mover.has_deltas)
        with self.credit, stretch as scorer:
            if way == ASSESSED:
                listed = room
                scorer.propose, scorer.commit = self._assessing(walker, scorer, reach)
            if scorer.weighted and (mean := limits.mean()) > 1e-200:
                scorer.coldness = 1 / mean
            elif scorer.breaks_ties and way == BY_PIECES and not is_value(walker.cost):
                self._seek(scorer, limits.mean())
            limits = limits if stretch.compiled else limits.tolist()
            loop, late = stretch.form(threshold_loop), (past.costs, past.oldest, self.level)
            tried, made, *rest = loop(scorer, listed, limits, *late, once)
        past.oldest += tried
        self.tally.add(tried, made, *rest)
        return tried, made

    def _seek(self, scorer: Any, mean: float) -> None:
        """At first an infeasible walker moves freely among its equals, and at times to a worse one.

        Later it minds its objective too, since no feasible candidate may exist.
        """
        progress = self.run.progress or 0.0
        scorer.polishes = progress >= _SEEKING or not mean > 0
        if not scorer.polishes:
            scorer.climb = mean * np.interp(progress, (0, _SEEKING), _CLIMBS)

    def _spend_the_last(self, walker: Walker, way: int) -> None:
        """Under weights, one evaluation cannot price a move. Left over, it would stall a relay."""
        if way == IN_FULL and self.run.remaining == 1:
            self.run.evaluate(np.asarray(walker.best_x)[None].copy())

    def _assessing(self, walker: Walker, scorer: Any, reach: Any) -> tuple[Any, Any]:
        """What proposes and commits a move whose neighbour is repaired, improved or cached."""
        run, last = self.run, list[Population]()

        def propose(move: Any) -> float:
            there = reach(move) if reach else run.assess(self.neighbors(walker, move[None]))
            if self.improve is not None:
                there = run.embed(self.improve, there).best()
            last[:], scorer.ranked = [there], float(there.cost[0])
            scorer.guide, scorer.books.over = scorer.ranked, run.exhausted
            scorer.books.next_look = 0
            return float(scorer.ranked - scorer.cost)

        def commit(move: Any) -> None:
            walker.x[...] = last[0].x[0]
            walker.cache = self._prepare(walker.x)

        return propose, commit

    def _remember(self, walker: Walker) -> None:
        """Renew ever fewer entries of the past, so that its age stays a share of the walk's."""
        row, rng = self.run.encoding.flat(walker.x), self.run.rng
        if walker.past is None:
            walker.past = np.tile(row, (_MOMENTS, 1))
        count = rng.poisson(walker.past.size * _RENEWAL / (self.run.job.steps + _RENEWAL))
        moments, places = np.divmod(rng.integers(walker.past.size, size=count), len(row))
        walker.past[moments, places] = row[places]

    def _recall(self, move: Any, change: float, way: int) -> tuple[int, float]:
        """At which evaluation `changes` priced a move and, if that is known, the cost after it."""
        if self._priced is not None:
            moves, changes, costs, first = self._priced
            for row in np.flatnonzero(changes == change).tolist():
                if np.array_equal(moves[row], move):
                    self._priced = None
                    at_once = way == BY_DELTA and self.mover.has("scan")  # all are priced in one go
                    last = min(first + len(moves), self.run.session.record.evaluations)
                    return last if at_once else first + row + 1, costs[row]
        return self.run.session.record.evaluations, np.inf

    def _keep_if_best(self, walker: Walker) -> bool:
        if better := walker.cost < walker.best_cost:
            walker.best_x, walker.best_cost = walker.x.copy(), walker.cost
        return better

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
