"""The crossover for candidates that split items into classes."""

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.encoding import unfixed
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.integers.neighborhoods import lacks_common_bounds

_OPEN, _MOST_LABELS = -1, 10**6


@register
class ClassCrossover(Crossover):
    """The parents take turns to give the child their largest class, less the items that it has.

    A class is the variables that have the same value, or a group of `Groups`. It keeps its label
    if that is still free, and its order. When the labels run out, the remaining items get random
    ones. This is GPX, of Galinier and Hao, "Hybrid evolutionary algorithms for graph coloring".
    """

    encodings = (Integers, Groups)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        space, children = unfixed(run.encoding), better.copy()
        for child, pair in zip(children, np.stack([better, worse], axis=1), strict=True):
            if isinstance(space, Groups):
                child[:] = _cross_groups(space, pair, run.rng)
            else:
                child[:] = space.lower + _inherit(pair - space.lower, space.counts[0], run.rng)[0]
        return children if space is run.encoding else run.encoding.repair(children)

    def needs(self, problem: Problem) -> str | None:
        if not isinstance(space := problem.encoding, Integers):
            return super().needs(problem)
        if space.counts.max() > _MOST_LABELS:
            return f"values that are labels, and so at most {_MOST_LABELS:,} of them"
        return lacks_common_bounds(problem)


def _cross_groups(space: Groups, pair: Array, rng: Rng) -> Ints:
    """Those whom the better parent leaves out stay out. The other's are in no class of its own."""
    labels, ranks = pair[:, : space.items], np.array([space.ranks(row) for row in pair])
    child, placed = labels[0].copy(), np.flatnonzero(labels[0] != space.outside)
    child[placed], donors = _inherit(labels[:, placed], space.most, rng)
    ranks[0, placed] = ranks[donors, placed]
    return space.row(child, ranks[0])


def _inherit(labels: Ints, count: int, rng: Rng) -> tuple[Ints, Ints]:
    """From two rows of labels: the child's, which are below `count`, and who gave each item."""
    turns, wishes = np.full(labels.shape[1], _OPEN), list[int]()
    first = int(rng.integers(2))
    while len(wishes) < count and (still_open := turns == _OPEN).any():
        donor = labels[(first + len(wishes)) % 2]
        if not (sizes := np.bincount(donor[still_open], minlength=count)[:count]).any():
            donor = labels[0]
            sizes = np.bincount(donor[still_open])
        largest = np.flatnonzero(sizes == sizes.max())
        wishes.append(label := int(largest[rng.integers(len(largest))]))
        turns[still_open & (donor == label)] = len(wishes) - 1
    names = np.array(wishes, np.int64)
    late = np.setdiff1d(np.arange(len(names)), np.unique(names, return_index=True)[1])
    names[late] = np.setdiff1d(np.arange(len(names)), names)[: len(late)]
    donors = (first + turns) % 2
    turns[turns == _OPEN] = rng.integers(max(len(names), 1), size=(turns == _OPEN).sum())
    return names[turns], donors
