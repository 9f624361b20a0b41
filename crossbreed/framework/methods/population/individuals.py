"""What one member of a genetic algorithm's population is: a candidate, or a simplex of them."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, count_of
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
    """The length of a new simplex's edges, as a share of the space. By default, its vertices are
    drawn from the whole space."""

    encodings = (OnManifold,)

    def needs(self, problem: Problem) -> str | None:
        return "one objective" if count_of(problem) > 1 else super().needs(problem)

    def form(self, run: Run, population: Population) -> SimplexPopulation:
        if isinstance(population, SimplexPopulation):
            return population
        scale = cast("OnManifold", run.encoding).scale
        return simplices_at(run, population, None if self.size is None else self.size * scale)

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


def simplices_at(run: Run, corners: Population, edges: float | Floats | None) -> SimplexPopulation:
    """A simplex at each candidate, with edges of this length, or with random other vertices."""
    encoding, count = cast("OnManifold", run.encoding), len(corners)
    dim = encoding.manifold.dim
    if edges is None:
        others = encoding.sample(count * dim, run.rng)
    else:
        frames = encoding.manifold.frames(corners.x, run.rng)
        steps = edges * frames.reshape(count * dim, *frames.shape[2:])
        others = encoding.move(np.repeat(corners.x, dim, axis=0), steps)
    cost = run.evaluate(others).reshape(count, dim)
    return SimplexPopulation(
        np.concatenate([corners.x[:, None], others.reshape(count, dim, *encoding.shape)], axis=1),
        np.concatenate([corners.cost[:, None], cost], axis=1),
    )


def _vertices(simplices: Array) -> Array:
    return simplices.reshape(-1, *simplices.shape[2:])
