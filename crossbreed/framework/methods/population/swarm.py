"""Particle swarm optimisation, on real vectors and on manifolds."""

from dataclasses import dataclass
from typing import Annotated, Literal, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import NonNegative, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold


@stored("swarm")
@dataclass
class Swarm:
    population: Population
    """The best place of each particle."""
    x: Floats
    before: Floats
    """The way back to here gives the velocity, in whichever tangent space the particle is."""


@register("pso")
class ParticleSwarm(Method[Swarm]):
    """Each particle keeps its course, and is pulled to its own best place and to its leader's."""

    size: Annotated[int, Within(2)] = 40
    """How many particles there are."""
    inertia: NonNegative = 0.7298
    """The share of its velocity that a particle keeps in each step."""
    own_pull: NonNegative = 1.4962
    """How strongly a particle is pulled to the best place that it has been."""
    social_pull: NonNegative = 1.4962
    """How strongly it is pulled to the best place of its leader."""
    topology: Literal["all", "ring"] = "all"
    """Among whom a particle finds its leader."""

    encodings, family, memory = (OnManifold,), "population", True
    in_cube = takes_late = True

    def start(self, run: Run, population: Population) -> Swarm:
        population = run.fill(population, self.size)
        return Swarm(population, population.x.copy(), population.x.copy())

    def step(self, run: Run, state: Swarm) -> Swarm:
        space, x, best = cast("OnManifold", run.encoding), state.x, state.population
        leaders = np.full(self.size, best.cost.argmin())
        if self.topology == "ring":
            around: Array = (np.arange(self.size)[:, None] + [-1, 0, 1]) % self.size
            leaders = around[np.arange(self.size), best.cost[around].argmin(axis=1)]
        velocity = -self.inertia * space.manifold.log(x, state.before)
        for pull, goal in ((self.own_pull, best.x), (self.social_pull, best.x[leaders])):
            velocity += pull * run.rng.random(velocity.shape) * space.manifold.log(x, goal)
        moved = run.assess(space.move(x, velocity))
        return Swarm(best.where(moved.beats(best), moved), moved.x, x)
