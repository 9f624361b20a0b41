"""Survival that keeps the members apart, by their descent or by the problem's distance."""

from typing import Literal

import numpy as np

from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import Survival
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative


@register
class ReplaceParent(Survival):
    """Each child takes the place of one of its own parents, so no family takes over at once.

    Where its parents are not known, the two members nearest to it stand for them.
    """

    which: Literal["worse", "nearer"] = "worse"
    """The parent that gives way. The nearer one makes it Mahfoud's deterministic crowding."""
    always: bool = True
    """Whether a child replaces a parent that is better than itself too."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        pool, seats = parents + children, np.arange(len(parents))
        cost = pool.cost
        for child in range(len(parents), len(pool)):
            if cost[child] == np.inf:  # it failed, or the budget did not reach it
                continue
            if children.parents is None:
                own = run.distances(pool.x[seats], pool.x[[child]])[:, 0].argsort(kind="stable")[:2]
            else:
                own = children.parents[child - len(parents)]
            if self.which == "nearer":
                seat = own[run.distances(pool.x[seats[own]], pool.x[[child]]).argmin()]
            else:
                seat = own[cost[seats[own]].argsort(kind="stable")[-1]]
            if cost[child] <= cost[seats[seat]] or (self.always and seats[seat] == seat):
                seats[seat] = child
        return pool[seats]


@register
class BiasedFitness(Survival):
    """Drop copies, and then those that rank worst by their cost and their distance together.

    A member's biased fitness is its rank by cost, plus ``1 - elite / members`` times its rank by
    the mean distance to its nearest others. See Vidal, Crainic, Gendreau, Lahrichi and Rei, "A
    hybrid genetic algorithm for multidepot and periodic vehicle routing problems".
    """

    elite: Count = 4
    """So many of the best are not dropped for lack of distance, unless they are copies."""
    nearest: Count = 5
    """To how many others a member's distance is measured."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        pool = parents + children
        pool = pool[pool.order()[: max(len(parents), (pool.cost < np.inf).sum())]]
        apart, rows = run.distances(pool.x, pool.x), np.arange(len(pool))
        np.fill_diagonal(apart, np.inf)
        while (count := len(rows)) > len(parents):
            among = apart[np.ix_(rows, rows)]
            room = np.sort(among, axis=1)[:, : min(self.nearest, count - 1)].mean(axis=1)
            by_room = (-room).argsort(kind="stable").argsort()
            biased = np.arange(count) + max(1 - self.elite / count, 0) * by_room
            is_copy = np.tril(among == 0).any(axis=1)  # of a member that is no worse
            rows = np.delete(rows, np.lexsort((biased, is_copy))[-1])
        return pool[rows]


@register
class ElitePool(Survival):
    """A pool of good candidates that differ. A child replaces the nearest of the worse members.

    It stays out if it is too near to a member that is no worse. A member that is too near to a
    better one is the first to go. See Resende and Werneck, "A hybrid heuristic for the p-median
    problem".
    """

    apart: NonNegative = 0.0
    """Candidates at this distance, or less, are too near. With 0, only copies are."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        pool, seats = parents + children, np.arange(len(parents))
        cost = pool.cost
        for child in len(parents) + cost[len(parents) :].argsort(kind="stable"):
            if cost[child] == np.inf:
                break
            seats = seats[cost[seats].argsort(kind="stable")]
            x, worse = pool.x[seats], cost[seats] > cost[child]
            to_child = run.distances(x, pool.x[[child]])[:, 0]
            if (to_child[~worse] <= self.apart).any():
                continue
            spare = np.tril(run.distances(x, x) <= self.apart, -1).any(axis=1)
            for leaving in (to_child <= self.apart, spare, worse):
                if leaving.any():
                    seats[np.where(leaving, to_child, np.inf).argmin()] = child
                    break
        return pool[seats]
