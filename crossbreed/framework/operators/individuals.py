"""What one member of a genetic algorithm's population is: a candidate, or a simplex of them."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.encodings.on_manifold import OnManifold
from crossbreed.framework.operators.genes import UniformCrossover
from crossbreed.framework.operators.roles import Crossover, Mutation
from crossbreed.framework.part import Part
from crossbreed.framework.population import Population
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Positive


@register
class Individuals(Part):
    """Each member is one candidate."""

    def form(self, run: Run, population: Population) -> Population:
        """A member for each candidate."""
        return population

    def assess(self, run: Run, x: Array) -> Population:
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

    def form(self, run: Run, population: Population) -> Population:
        if population.cost.ndim == 2:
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
        return Population(
            np.concatenate([population.x[:, None], rest.x], axis=1),
            np.concatenate([population.cost[:, None], rest.cost], axis=1),
        )

    def assess(self, run: Run, x: Array) -> Population:
        vertices = run.assess(_vertices(x))
        return Population(vertices.x.reshape(x.shape), vertices.cost.reshape(x.shape[:2]))

    def cross(self, run: Run, crossover: Crossover, better: Array, worse: Array) -> Array:
        if isinstance(crossover, UniformCrossover):
            return crossover.mix(run, better, worse)
        return crossover.cross(run, _vertices(better), _vertices(worse)).reshape(better.shape)

    def mutate(self, run: Run, mutation: Mutation, x: Array) -> Array:
        return mutation.mutate(run, _vertices(x)).reshape(x.shape)


def _vertices(simplices: Array) -> Array:
    return simplices.reshape(-1, *simplices.shape[2:])
