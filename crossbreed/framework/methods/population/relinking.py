"""Path relinking."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model.goals import Slice
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Within

_ENTRIES_AT_ONCE = 2**18
_SAMPLED, _ENOUGH, _MOST_SCANNED = 32, 1024, 20_000
"""How many moves are looked at for each one wanted, if they cannot be listed. If they can: after
how many any that lead nearer will do, and after how many the path ends."""
_SHORTEST_LIMIT = 10
"""A path has at most two moves for each decision, or else so many."""


@register
class PathRelinking(Crossover):
    """Walk from the better parent towards the other. The child is the best candidate on the way.

    Each move is the best of those that lessen the problem's distance to the other parent. Pricing
    one counts as an evaluation. See Glover, Laguna and Martí, "Fundamentals of scatter search and
    path relinking". With several objectives, each path follows a random weighted sum of them.
    """

    neighborhood: Neighborhood | None = None
    """The moves of the path. By default, the encoding's first and, when none of those leads
    nearer, its next."""
    margin: Annotated[float, Within(0, 0.5)] = 0.25
    """The child is at least this share of the way from both parents, or a local search would lead
    straight back to one. If no candidate on the path is, it is the last."""
    candidates: Count = 20
    """The most moves that are priced for each one that is made."""

    algorithm = "PathRelinking"

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        moves = [self.neighborhood] if self.neighborhood else run.encoding.neighborhoods()
        children = better.copy()
        for row in range(len(children)):
            if not run.exhausted:
                start, guide = better[[row]], worse[[row]]
                view = _on_a_slice(run, np.concatenate([start, guide])) if run.pareto else run
                children[row] = self._relink([Walk(view, each) for each in moves], start, guide)
        return children

    def _relink(self, walks: list[Walk], start: Array, guide: Array) -> Array:
        run, (walk, *others) = walks[0].run, walks
        left = whole = float(run.distances(start, guide)[0, 0])
        if not whole:
            return np.asarray(start[0])
        walker, way = walk.walker(start[0], run.evaluate(start)[0]), _Way(walk, guide)
        child, lowest = None, np.inf
        for _ in range(max(2 * run.encoding.size, _SHORTEST_LIMIT)):
            moves, distances = way.nearer(walker, left, self.candidates)
            if not len(moves) and others:
                walk, *others = others
                walker, way = walk.walker(walker.x, walker.cost), _Way(walk, guide)
                continue
            changes = walk.changes(walker, moves)
            if run.exhausted or not changes.min(initial=np.inf) < np.inf:
                break
            best = changes.argmin()
            if (left := distances[best]) < self.margin * whole or not left:
                break
            walk.take(walker, moves[best], changes[best])
            if left <= (1 - self.margin) * whole and walker.cost < lowest:
                child, lowest = walker.x.copy(), walker.cost
        return walker.x if child is None else child


def _on_a_slice(run: Run, parents: Array) -> Run:
    """With a random weight for each objective, in the unit of the parents' difference."""
    ends = np.nan_to_num(run.assess(parents).objective, posinf=0.0, neginf=0.0)
    units = np.where(ends[0] == ends[1], abs(ends[0]) + 1, abs(ends[0] - ends[1]))
    weights = run.rng.dirichlet(np.ones(len(units))) / units
    return run.sliced(Slice(tuple(weights.tolist()), tuple(ends[0].tolist())), [])


@dataclass
class _Way:
    """Finds the moves of one neighbourhood that lead towards a guide."""

    walk: Walk
    guide: Array
    helpful: Array | None = None
    """Those that did at the last search among all moves. Most still do, and measuring is dear."""

    def nearer(self, walker: Walker, left: float, count: int) -> tuple[Array, Floats]:
        """Up to `count` moves after which less than this distance is `left`, and how much is."""
        run, near = self.walk.run, self.walk.neighborhood
        if (moves := near.moves(run, walker)) is None:
            moves = near.sample(run, walker, _SAMPLED * count)
        elif self.helpful is not None and len(moves) and not moves.dtype.hasobject:
            again, distances = self._scan(walker, left, moves[_among(moves, self.helpful)], count)
            if len(again):
                return again[:count], distances[:count]
        self.helpful, distances = self._scan(walker, left, moves, count)
        return self.helpful[:count], distances[:count]

    def _scan(self, walker: Walker, left: float, moves: Array, count: int) -> tuple[Array, Floats]:
        run, walk, most = self.walk.run, self.walk, 1 + _ENTRIES_AT_ONCE // walker.x.size
        moves = moves[run.rng.choice(len(moves), min(len(moves), _MOST_SCANNED), replace=False)]
        distances, done = np.full(len(moves), np.inf), 0
        while done < len(moves) and not run.exhausted:
            rows = slice(done, done := done + min(count + done, most))
            distances[rows] = run.distances(walk.neighbors(walker, moves[rows]), self.guide)[:, 0]
            if (distances < left).sum() >= (count if done < _ENOUGH else 1):
                break
        return moves[distances < left], distances[distances < left]


def _among(moves: Array, others: Array) -> Array:
    """For each move, whether it is one of the others. Rarely one is taken to be that is not."""
    weights = np.sqrt(np.arange(moves[0].size) + np.pi)
    ours, theirs = (each.reshape(len(each), len(weights)) * weights for each in (moves, others))
    return np.isin(ours.sum(axis=1), theirs.sum(axis=1))
