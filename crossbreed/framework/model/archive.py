"""The non-dominated candidates of all that a run has evaluated."""

from dataclasses import dataclass, replace

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model import dominance
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.comparison import are_usable
from crossbreed.framework.model.hypervolume import hypervolume, rough_hypervolume
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored

USUAL_SIZE = 400
_MOST_DROPPED = 20_000


@stored("pareto-archive")
@dataclass
class Archive:
    """Feasible candidates of which none dominates another. Beyond `size`, it is thinned evenly."""

    x: Array
    objective: Floats
    dropped: Floats
    """The objectives of those that were thinned out. See `settled`."""
    reference: Floats
    fixed: bool
    """Whether the user gave the `reference`. If not, it moves out as the front does."""
    size: int
    volume: float = 0.0

    @staticmethod
    def of(problem: Problem, size: int | None = None) -> "Archive | None":
        """An empty archive, if the problem has several objectives."""
        if (goals := goals_of(problem)) is None:
            return None
        none, given = np.empty((0, len(goals.names))), goals.reference
        reference = np.full(len(goals.names), -np.inf) if given is None else goals.signs * given
        return Archive(
            problem.encoding.empty(), none, none, reference, given is not None, size or USUAL_SIZE
        )

    def members(self) -> Population:
        return evaluated(self.x.copy(), self.objective.copy(), None)

    def add(self, found: Population) -> float | None:
        """Take in candidates. Returns the hypervolume that they add, or None if none joins."""
        rows = np.flatnonzero(are_usable(found.objective, found.violation))
        rows = rows[~dominance.covered(found.objective[rows], self.objective)]
        if self.fixed:  # the volume may be a target, so it must not fall when it is settled
            rows = rows[~dominance.covered(found.objective[rows], self.dropped)]
        if not len(rows):
            return None
        rows = rows[dominance.nondominated(found.objective[rows])]
        before, new = self.objective, found.objective[rows]
        staying = ~dominance.covered(before, new)
        self.x = np.concatenate([self.x[staying], found.x[rows]])
        self.objective = np.concatenate([before[staying], new])
        if not self.fixed and (new >= self.reference).any():
            self.reference = np.maximum(self.reference, dominance.beyond(self.objective))
            self.volume = self._volume(before)
        earlier, self.volume = self.volume, self._volume(self.objective)
        gain = max(self.volume - earlier, 0.0)
        if len(self.x) > self.size:
            self._thin()
        return gain

    def settled(self) -> "Archive":
        """A copy without the members that a dropped candidate dominates, measured closely."""
        kept = ~dominance.covered(self.objective, self.dropped)
        kept |= not kept.any()
        volume = hypervolume(self.objective[kept], self.reference)
        return replace(self, x=self.x[kept], objective=self.objective[kept], volume=volume)

    def _thin(self) -> None:
        """A quarter goes at a time, since choosing takes as long for one as for many."""
        kept = np.zeros(len(self.x), bool)
        kept[dominance.thinned(self.objective, self.size - self.size // 4)] = True
        self.dropped = np.concatenate([self.dropped, self.objective[~kept]])
        if len(self.dropped) > _MOST_DROPPED:
            telling = ~dominance.covered(self.dropped, self.objective[kept])
            self.dropped = self.dropped[telling][-_MOST_DROPPED // 2 :]
        self.x, self.objective = self.x[kept], self.objective[kept]
        self.volume = self._volume(self.objective)

    def _volume(self, points: Floats) -> float:
        return rough_hypervolume(points, self.reference)
