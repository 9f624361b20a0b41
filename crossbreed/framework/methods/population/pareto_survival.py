"""Survival under several objectives: whole fronts first, and of the last one those that spread."""

import math
from abc import ABC, abstractmethod
from typing import Annotated

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model import dominance
from crossbreed.framework.model.comparison import are_usable
from crossbreed.framework.model.goals import even_weights
from crossbreed.framework.model.hypervolume import MOST_EXACT
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, count_of
from crossbreed.framework.model.roles import Survival
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Within


@register
class Crowding(Survival):
    """NSGA-II's rule: of parents and children, the best fronts, then those with the most room."""

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return count_of(problem) > 1

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        return (parents + children).best(len(parents))


class _ByFronts(Crowding, ABC):
    @abstractmethod
    def choose(self, run: Run, taken: Floats, last: Floats, count: int) -> Ints:
        """`count` rows of the `last` front, to join those `taken`. Objectives run from 0 to 1."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        pool, size = parents + children, len(parents)
        if not run.pareto:
            return pool.best(size)
        rows = np.flatnonzero(are_usable(pool.objective, pool.violation))
        rows = rows[~dominance.repeated(pool.objective[rows])]
        if len(rows) <= size:
            return pool.best(size)
        rank = dominance.ranks(pool.objective[rows])
        limit = np.sort(rank)[size - 1]
        taken, last = rows[rank < limit], rows[rank == limit]
        unit = dominance.normalized(pool.objective[np.concatenate([taken, last])])
        chosen = self.choose(run, unit[: len(taken)], unit[len(taken) :], size - len(taken))
        return pool[np.concatenate([taken, last[chosen]])]


@register
class ReferenceDirections(_ByFronts):
    """NSGA-III's rule, for three objectives or more: fill the emptiest of even directions first.

    See Deb and Jain, "An evolutionary many-objective optimization algorithm using
    reference-point-based nondominated sorting approach".
    """

    def choose(self, run: Run, taken: Floats, last: Floats, count: int) -> Ints:
        points = np.concatenate([taken, last])
        points, lines = (
            points / _intercepts(points),
            even_weights(len(taken) + count, last.shape[1]),
        )
        along = points @ (lines / np.linalg.norm(lines, axis=1)[:, None]).T
        line, off = along.argmax(axis=1), (points**2).sum(axis=1) - along.max(axis=1) ** 2
        members = np.bincount(line[: len(taken)], minlength=len(lines))
        line, off = line[len(taken) :], off[len(taken) :]
        order = np.lexsort((off, line))  # each direction's queue, the nearest first
        place = np.arange(len(order)) - line[order].searchsorted(line[order])
        return order[np.argsort(members[line[order]] + place + run.rng.random(len(order)))[:count]]


def _intercepts(points: Floats) -> Floats:
    """Where the plane through the extreme points meets each axis or, if that is of no use, 1."""
    weights = np.where(np.eye(points.shape[1]), 1.0, 1e6)
    rounded = np.where(points < 1e-3 * np.median(points, axis=0), 0, points)
    extremes = points[(rounded * weights[:, None]).max(axis=2).argmin(axis=1)]
    slopes = np.linalg.lstsq(extremes, np.ones(len(extremes)))[0]
    return np.asarray(1 / np.maximum(slopes, 1) if (slopes > 0).all() else np.ones(len(slopes)))


@register
class HypervolumeContribution(_ByFronts):
    """SMS-EMOA's rule: drop, again and again, the member that adds the least hypervolume.

    See Beume, Naujoks and Emmerich, "SMS-EMOA: multiobjective selection based on dominated
    hypervolume". Beyond four objectives that takes too long, and the most crowded go instead.
    """

    haste: Annotated[float, Within(0, 1)] = 0.0
    """The share of the surplus that is dropped between two measurements. With 0, one is."""

    def choose(self, run: Run, taken: Floats, last: Floats, count: int) -> Ints:
        import moocore

        if last.shape[1] > MOST_EXACT:
            return dominance.spread(last, count)
        rows, reference = np.arange(len(last)), np.full(last.shape[1], 2.0)
        while (surplus := len(rows) - count) > 0:
            shares = moocore.hv_contributions(last[rows], ref=reference)
            rows = rows[shares.argsort()[max(math.ceil(self.haste * surplus), 1) :]]
        return rows
