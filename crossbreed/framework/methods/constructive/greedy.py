"""Greedy construction, as a method and as a crossover."""

from dataclasses import field, replace

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.method import Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.construction import UNINFORMED, Construction, Constructive
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import Crossover
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count


@register
class Greedy(Constructive, Transform):
    """Build `count` candidates, each time adding the component that looks best.

    With `randomness`, any component within that share of the range from the best to the worst
    may be added: the restricted candidate list of GRASP.
    """

    count: Count = 1
    """How many candidates are built."""
    randomness: Chance = 0.0
    """With 0, the best component is always added. With 1, any may be."""
    construction: Construction | None = None
    """How candidates are built. By default, the problem's own construction."""
    or_random: bool = field(default=False, kw_only=True)
    """Where the problem has no construction that prices its components, draw at random."""

    def transform(self, run: Run, population: Population) -> Population:
        if self.or_random and replace(self, or_random=False).needs(run.problem):
            return population + run.sample(self.count)
        builder, nothing = self.construction_for(run.problem), np.empty(0, np.int64)
        for _ in range(self.count):
            if not run.exhausted:
                population += run.assess(builder.greedy(run, nothing, self.randomness)[None])
        return population

    def needs(self, problem: Problem) -> str | None:
        lack = super().needs(problem)
        if lack is None and not self.construction_for(problem).informed:
            lack = UNINFORMED
        return None if self.or_random else lack

    def instead(self, problem: Problem) -> str:
        return "RandomSearch"


@register
class GreedyCrossover(Constructive, Crossover):
    """Keep the components that the parents share, and complete the child greedily."""

    randomness: Chance = 0.05
    """With 0, the best component is always added. With 1, any may be."""
    construction: Construction | None = None
    """How candidates are built. By default, the problem's own construction."""

    algorithm = "Greedy"

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        builder, children = self.construction_for(run.problem), better.copy()
        for child, other in zip(children, worse, strict=True):
            if not run.exhausted:
                own, theirs = (builder.components(run.problem, x) for x in (child, other))
                child[:] = builder.greedy(run, np.intersect1d(own, theirs), self.randomness)
        return children
