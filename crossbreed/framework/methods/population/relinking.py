"""Path relinking."""

from typing import Annotated

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Within

_AT_ONCE, _ENTRIES_AT_ONCE = 128, 2**18
"""The most neighbours whose distance is measured in one go, and the most entries in them."""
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
    path relinking".
    """

    neighborhood: Neighborhood | None = None
    """The moves of the path. By default, the encoding's first that leads nearer."""
    margin: Annotated[float, Within(0, 0.5)] = 0.25
    """The child is at least this share of the way from both parents, or a local search would lead
    straight back to one. If no candidate on the path is, it is the last."""
    candidates: Count = 20
    """The most moves that are priced for each one that is made."""

    algorithm = "PathRelinking"

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        moves = [self.neighborhood] if self.neighborhood else run.encoding.neighborhoods()
        walks, children = [Walk(run, each) for each in moves], better.copy()
        for row in range(len(children)):
            if not run.exhausted:
                children[row] = self._relink(walks, better[[row]], worse[[row]])
        return children

    def _relink(self, walks: list[Walk], start: Array, guide: Array) -> Array:
        run, (walk, *others) = walks[0].run, walks
        left = whole = float(run.distances(start, guide)[0, 0])
        if not whole:
            return np.asarray(start[0])
        cost = run.evaluate(start)[0]
        walker, helpful = walk.walker(start[0], cost), None
        child, lowest = None, np.inf
        for _ in range(max(2 * run.encoding.size, _SHORTEST_LIMIT)):
            helpful, distances = self._nearer(walk, walker, guide, left, helpful)
            if not len(helpful) and others:
                (walk, *others), helpful = others, None
                walker = walk.walker(walker.x, walker.cost)
                continue
            changes = walk.changes(walker, helpful[: self.candidates])
            if run.exhausted or not changes.min(initial=np.inf) < np.inf:
                break
            best = changes.argmin()
            if (left := distances[best]) < self.margin * whole or not left:
                break
            walk.take(walker, helpful[best], changes[best])
            if left <= (1 - self.margin) * whole and walker.cost < lowest:
                child, lowest = walker.x.copy(), walker.cost
        return walker.x if child is None else child

    def _nearer(
        self, walk: Walk, walker: Walker, guide: Array, left: float, helpful: Array | None
    ) -> tuple[Array, Floats]:
        """Some moves that lead nearer to the guide, and the distance after each.

        Measuring is dear. So as long as any that were `helpful` a move ago still are, those do.
        """
        run, near = walk.run, walk.neighborhood
        if (moves := near.moves(run, walker)) is None:
            moves = near.sample(run, walker, _SAMPLED * self.candidates)
        elif helpful is not None and len(moves) and not moves.dtype.hasobject:
            again = moves[_among(moves, helpful)]
            if len((found := self._scan(walk, walker, guide, left, again))[0]):
                return found
        return self._scan(walk, walker, guide, left, moves)

    def _scan(
        self, walk: Walk, walker: Walker, guide: Array, left: float, moves: Array
    ) -> tuple[Array, Floats]:
        run, step = walk.run, min(_AT_ONCE, 1 + _ENTRIES_AT_ONCE // walker.x.size)
        moves = moves[run.rng.choice(len(moves), min(len(moves), _MOST_SCANNED), replace=False)]
        distances, found = np.full(len(moves), np.inf), 0
        for first in range(0, len(moves), step):
            if run.exhausted or found >= (self.candidates if first < _ENOUGH else 1):
                break
            rows = slice(first, first + step)
            distances[rows] = run.distances(walk.neighbors(walker, moves[rows]), guide)[:, 0]
            found += int((distances[rows] < left).sum())
        return moves[distances < left], distances[distances < left]


def _among(moves: Array, others: Array) -> Array:
    """For each move, whether it is one of the others. Rarely one is taken to be that is not."""
    weights = np.sqrt(np.arange(2, 2 + moves[0].size) + np.pi)
    ours, theirs = ((each.reshape(len(each), -1) * weights).sum(axis=1) for each in (moves, others))
    return np.isin(ours, theirs)
