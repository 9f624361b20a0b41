"""Ant colony optimisation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.errors import check_memory
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.construction import Construction, Constructive
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, NonNegative, Share
from crossbreed.framework.parts.stored import stored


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
    evaporation: Share = 0.1
    alpha: NonNegative = 1.0
    """The weight of the pheromone."""
    beta: NonNegative = 3.0
    """The weight of a component's rank by the construction's own values."""
    improve: Method[Any] | None = None
    """A method that improves the ants' candidates before they lay pheromone."""
    construction: Construction | None = None

    family, memory = "population", True

    def start(self, run: Run, population: Population) -> Colony:
        count = self.construction_for(run.problem).count(run.problem)
        check_memory("the pheromone", count, "use RuinAndRecreate")
        return Colony(population.copy(), np.ones(count))

    def step(self, run: Run, state: Colony) -> Colony:
        def choose(components: Ints, costs: Floats) -> int:
            ranks = 1.0 + np.searchsorted(np.sort(costs), costs)
            appeal = np.cumsum(state.pheromone[components] ** self.alpha * ranks**-self.beta)
            return int(components[np.searchsorted(appeal, run.rng.random() * appeal[-1])])

        builder, ants = self.construction_for(run.problem), state.population[:0]
        while len(ants) < self.size and not run.exhausted:
            ants += run.assess(builder.build(run.problem, np.empty(0, np.int64), choose)[None])
        if self.improve is not None:
            ants = run.embed(self.improve, ants)
        state.population = (ants + state.population.best()).best(self.size)
        if len(ants):
            leader = state.population if run.job.steps % 4 == 3 else ants.best()
            trail = builder.components(run.problem, leader.x[0])
            state.pheromone *= 1 - self.evaporation
            state.pheromone[trail] += self.evaporation
            np.maximum(state.pheromone, 0.5 / len(state.pheromone), out=state.pheromone)
        return state
