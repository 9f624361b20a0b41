"""The genetic algorithm."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeAlias

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.booking import Crediting
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.individuals import Individuals
from crossbreed.framework.methods.population.selection import Tournament
from crossbreed.framework.methods.population.survival import Elitist
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import (
    Crossover,
    Mutation,
    Selection,
    Survival,
    as_crossover,
    as_mutation,
)
from crossbreed.framework.parts.part import as_tuple, name_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count, Within

Crossing: TypeAlias = Crossover | Callable[..., Any]
Mutating: TypeAlias = Mutation | Method | Callable[..., Any]  # type: ignore[type-arg]


@register("ga")
class Genetic(Method[Population]):
    """A genetic algorithm: choose parents, cross them, mutate the children, and let some survive.

    A step is one generation.
    """

    size: Annotated[int, Within(2)] = 50
    """How many members the population has."""
    individuals: Individuals = Individuals()
    """What a member is: one candidate or, with `Simplices`, a simplex of them."""
    select: Selection = Tournament(3)
    """How parents are chosen."""
    crossover: Crossing | Sequence[Crossing] | None = None
    """How two parents make a child. By default, the encoding's way. Several share the children."""
    mutate: Mutating | Sequence[Mutating] | None = None
    """How a child is varied. By default, the encoding's way. Several are applied in turn. Any
    method can be one, which makes a memetic algorithm."""
    mutation_rate: Chance = 1.0
    """The share of the children that each mutation operator varies. Methods get them all."""
    survive: Survival = Elitist()
    """How the next generation is chosen from parents and children."""
    children: Count | None = None
    """How many are bred in a generation. By default, `size`."""

    family, memory, takes_simplices = "population", True, True
    takes_late = pareto = True

    def start(self, run: Run, population: Population) -> Population:
        run.check_size((self.children or 0) * 2)
        return self.individuals.form(run, run.fill(population.points(), self.size))

    def step(self, run: Run, state: Population) -> Population:
        count, fitness = self.children or self.size, state.fitness
        first, second = self.select.select(run, fitness, 2 * count).reshape(2, count)
        swapped = fitness[second] < fitness[first]
        genes = self.individuals.genes(state)
        better = genes[np.where(swapped, second, first)]
        worse = genes[np.where(swapped, first, second)]

        crossovers = as_tuple(self.crossover or run.encoding.crossover())
        x, makers = better.copy(), dict[str, Any]()  # which children each operator has worked on
        for turn, crossover in enumerate(crossovers[:count]):
            rows = slice(turn, None, len(crossovers))
            x[rows] = self.individuals.cross(run, as_crossover(crossover), x[rows], worse[rows])
            makers.setdefault(name_of(crossover), np.zeros(count, bool))[rows] = True

        children = None  # `x` with its costs, as long as they are known
        for mutation in as_tuple(run.encoding.mutation() if self.mutate is None else self.mutate):
            if isinstance(mutation, Method):
                improved = run.embed(mutation, children or self._assess(run, x, makers))
                children = self.individuals.form(run, improved)
                x = self.individuals.genes(children).copy()
            elif self.mutation_rate == 1:
                x, children = self.individuals.mutate(run, as_mutation(mutation), x), None
                makers[name_of(mutation)] = None
            elif (chosen := run.rng.random(len(x)) < self.mutation_rate).any():
                x[chosen] = self.individuals.mutate(run, as_mutation(mutation), x[chosen])
                children, makers[name_of(mutation)] = None, chosen
        return self.survive.survive(run, state, children or self._assess(run, x, makers))

    def _assess(self, run: Run, x: Array, makers: dict[str, Any]) -> Population:
        each = math.prod(x.shape[1 : x.ndim - len(run.encoding.shape)])  # a simplex has vertices
        masks = {name: m if m is None else m.repeat(each) for name, m in makers.items()}
        makers.clear()
        with Crediting(run, masks):
            return self.individuals.assess(run, x)

    def population(self, run: Run, state: Population) -> Population:
        return state.points()

    def receive(self, run: Run, state: Population, migrants: Population) -> Population:
        return state.admit(self.individuals.form(run, migrants))
