"""What one member of a genetic algorithm's population is: a candidate, or a simplex of them."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.model.simplices import SimplexPopulation
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Positive
from crossbreed.framework.spaces.continuous.on_manifold import OnManifold
from crossbreed.framework.spaces.shared.crossovers import UniformCrossover


@register
class Individuals(Part):
    """Each member is one candidate."""

    def form(self, run: Run, population: Population) -> Population:
        """A member for each candidate."""
        return population

    def genes(self, population: Population) -> Array:
        """What crossover and mutation work on, one row a member."""
        return population.x

    def assess(self, run: Run, x: Array) -> Population:
        """The members with these genes."""
        return run.assess(x)

    def cross(self, run: Run, crossover: Crossover, better: Array, worse: Array) -> Array:
        return crossover.cross(run, better, worse)

    def mutate(self, run: Run, mutation: Mutation, x: Array) -> Array:
        return mutation.mutate(run, x)

    def instead(self, problem: object) -> str:
        return "Individuals"


@register
class Simplices(Individuals):
    """Each member is a simplex, as fit as its best vertex. Its vertices are its genes.

    `size` is the length of a new simplex's edges, as a share of the space. With none, its
    vertices are drawn from the whole space.
    """

    size: Positive | None = None

    encodings = (OnManifold,)

    def form(self, run: Run, population: Population) -> SimplexPopulation:
        if isinstance(population, SimplexPopulation):
            return population
        encoding, count = cast("OnManifold", run.encoding), len(population)
        dim = encoding.manifold.dim
        if self.size is None:
            others = encoding.sample(count * dim, run.rng)
        else:
            frames = encoding.manifold.frames(population.x, run.rng)
            edges = self.size * encoding.scale * frames.reshape(count * dim, *frames.shape[2:])
            corners = np.repeat(population.x, dim, axis=0)
            others = encoding.move(corners, edges)
        rest = self.assess(run, others.reshape(count, dim, *encoding.shape))
        return SimplexPopulation(
            np.concatenate([population.x[:, None], rest.vertices], axis=1),
            np.concatenate([population.cost[:, None], rest.vertex_cost], axis=1),
        )

    def genes(self, population: Population) -> Array:
        return cast("SimplexPopulation", population).vertices

    def assess(self, run: Run, x: Array) -> SimplexPopulation:
        vertices = _vertices(x)
        cost = run.evaluate(vertices)
        return SimplexPopulation(vertices.reshape(x.shape), cost.reshape(x.shape[:2]))

    def cross(self, run: Run, crossover: Crossover, better: Array, worse: Array) -> Array:
        if isinstance(crossover, UniformCrossover):
            return crossover.mix(run, better, worse)
        return crossover.cross(run, _vertices(better), _vertices(worse)).reshape(better.shape)

    def mutate(self, run: Run, mutation: Mutation, x: Array) -> Array:
        return mutation.mutate(run, _vertices(x)).reshape(x.shape)


def _vertices(simplices: Array) -> Array:
    return simplices.reshape(-1, *simplices.shape[2:])
