"""Ant colony optimisation."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.errors import check_memory
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.construction import Construction, Constructive
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Share
from crossbreed.framework.parts.stored import stored

_FAINTEST = 1e-30
"""Pheromone stays above this, so that no component is ruled out."""


@stored("ant-colony")
@dataclass
class Colony:
    population: Population
    pheromone: Floats
    """One level a component, at most 1."""


@register("aco")
class AntColony(Constructive, Method[Colony]):
    """Ants build candidates, drawn to the components of good ones.

    This is the MAX-MIN ant system of Stützle and Hoos: only the best ant lays pheromone, and its
    level stays between two limits.
    """

    size: Count = 15
    """How many ants build a candidate in each step."""
    evaporation: Share = 0.1
    """The share of the pheromone that vanishes in each step. More makes the ants agree sooner."""
    alpha: NonNegative = 1.0
    """The weight of the pheromone."""
    beta: NonNegative = 3.0
    """The weight of what the construction itself says a component is worth."""
    improve: Method[Any] | None = None
    """A method that improves the ants' candidates before they lay pheromone."""
    construction: Construction | None = None
    """How candidates are built. By default, the problem's own construction."""

    family, memory = "population", True

    def construction_for(self, problem: Problem) -> Construction:
        """Pheromone needs the same components on the way as at the end, and a choice of all."""
        return cast("Construction", self.construction or problem.construction())

    def start(self, run: Run, population: Population) -> Colony:
        count = self.construction_for(run.problem).count(run.problem)
        check_memory("the pheromone", count, "use RuinAndRecreate")
        return Colony(population.copy(), np.ones(count))

    def step(self, run: Run, state: Colony) -> Colony:
        def choose(components: Ints, costs: Floats) -> int:
            levels = state.pheromone[components] ** self.alpha
            appeal = np.cumsum(levels * self.remoteness(costs) ** -self.beta)
            return int(components[np.searchsorted(appeal, run.rng.random() * appeal[-1])])

        builder, ants = self.construction_for(run.problem), state.population[:0]
        while len(ants) < self.size and not run.exhausted:
            x = builder.build(run.problem, np.empty(0, np.int64), choose, run.deadline)
            ants += run.assess(x[None])
        if self.improve is not None:
            ants = run.embed(self.improve, ants)
        state.population = (ants + state.population.best()).best(self.size)
        if len(ants):
            state.pheromone *= 1 - self.evaporation
            self.lay(run, state, ants)
        return state

    def remoteness(self, costs: Floats) -> Floats:
        """How poor each option looks, from 1 for the best: here, its rank."""
        return np.asarray(1 + np.searchsorted(np.sort(costs), costs), float)

    def lay(self, run: Run, state: Colony, ants: Population) -> None:
        """Add pheromone: of the best of these ants or, every fourth step, of the best so far."""
        leader = state.population if run.job.steps % 4 == 3 else ants.best()
        trail = self.construction_for(run.problem).components(run.problem, leader.x[0])
        state.pheromone[trail] += self.evaporation
        np.maximum(state.pheromone, 0.5 / len(state.pheromone), out=state.pheromone)


@register("ant-system")
class AntSystem(AntColony):
    """The first ant algorithm: every ant lays pheromone, and the more the lower its cost.

    An ant takes a component with a chance in proportion to ``pheromone ** alpha / cost ** beta``,
    and lays ``1 / cost`` on all that it took. Where costs are not all positive, ranks stand for
    them. See Dorigo, Maniezzo and Colorni, "Ant system: optimization by a colony of cooperating
    agents".
    """

    evaporation: Share = 0.5

    def remoteness(self, costs: Floats) -> Floats:
        positive = 0 < costs.min() <= costs.max() < np.inf
        return np.asarray(costs / costs.min()) if positive else super().remoteness(costs)

    def lay(self, run: Run, state: Colony, ants: Population) -> None:
        builder, amounts = self.construction_for(run.problem), 1 / self.remoteness(ants.fitness)
        for x, amount in zip(ants.x, self.evaporation * amounts / len(ants), strict=True):
            state.pheromone[builder.components(run.problem, x)] += amount
        np.maximum(state.pheromone, _FAINTEST, out=state.pheromone)
