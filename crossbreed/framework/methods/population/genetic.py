"""The genetic algorithm."""

import math
from collections.abc import Callable, Sequence
from dataclasses import field
from typing import Annotated, Any, TypeAlias

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.booking import Crediting
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.adaptive import Deal, in_turns, places_gained
from crossbreed.framework.methods.population.individuals import Individuals
from crossbreed.framework.methods.population.sampling import each_improved, generated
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
    next_generation,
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
    """How many members the population has at first. `survive` may change that."""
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
    adaptive: bool = False
    """Each child gets one of the crossovers and one of the mutation operators, then the methods.
    Operators whose children get ahead of their parents are chosen more often."""
    generate: Method[Any] | None = field(default=None, kw_only=True)
    """Makes each first member, such as `Greedy`. By default they are drawn at random."""
    improve_first: bool = field(default=False, kw_only=True)
    """Whether the methods in `mutate` improve the first members too."""
    outbreed: bool = field(default=False, kw_only=True)
    """Whether one parent of each child is a stranger, who is made as the first members were. The
    stranger then competes for survival too."""

    family, memory, takes_simplices = "population", True, True
    takes_late = pareto = True

    def start(self, run: Run, population: Population) -> Population:
        run.check_size((self.children or 0) * 2)
        return self._founders(run, population.points(), self.size)

    def step(self, run: Run, state: Population) -> Population:
        count, mates = self.children or self.size, state
        pairs = self.select.select(run, state.fitness, 2 * count).reshape(2, count).T
        if self.outbreed:
            mates = state + self._founders(run, state.points()[:0], count)
            pairs = np.column_stack([pairs[:, 0], np.arange(-count, 0) + len(mates)])
        pairs = np.take_along_axis(pairs, mates.fitness[pairs].argsort(kind="stable"), axis=1)
        genes = self.individuals.genes(mates)
        deals = self._deal(run, count) if self.adaptive else ()
        children = self._breed(run, genes[pairs[:, 0]], genes[pairs[:, 1]], deals)
        for deal in deals if len(children) == count else ():
            deal.learn(places_gained(mates.points(), children.points(), pairs[:, 0]))
        if self.outbreed:
            return next_generation(run, self.survive, state, children + mates[len(state) :], None)
        parents = pairs if len(children) == count else None  # a method may hand back more
        return next_generation(run, self.survive, state, children, parents)

    def _founders(self, run: Run, given: Population, count: int) -> Population:
        """So many members that have no parents: those given, and new ones."""
        members = self.individuals.form(run, generated(run, self.generate, given, count))
        for method in as_tuple(self.mutate) if self.improve_first else ():
            if isinstance(method, Method):
                members = self.individuals.form(run, each_improved(run, method, members))
        return members

    def _operators(self, run: Run) -> tuple[Sequence[Any], Sequence[Any]]:
        mutations = run.encoding.mutation() if self.mutate is None else self.mutate
        return as_tuple(self.crossover or run.encoding.crossover()), as_tuple(mutations)

    def _deal(self, run: Run, count: int) -> Sequence[Deal]:
        """Which crossover makes each child, and which operator mutates it."""
        crossovers, mutations = self._operators(run)
        plain = [each for each in mutations if not isinstance(each, Method)]
        return (
            Deal(run, "crossover", crossovers, np.ones(count, bool)),
            Deal(run, "mutation", plain, run.rng.random(count) < self.mutation_rate),
        )

    def _breed(self, run: Run, better: Array, worse: Array, deals: Sequence[Deal]) -> Population:
        count, (crossovers, mutations) = len(better), self._operators(run)
        x, makers = better.copy(), dict[str, Any]()  # which children each operator has worked on
        for crossover, name, rows in deals[0] if deals else in_turns(crossovers[:count]):
            x[rows] = self.individuals.cross(run, as_crossover(crossover), x[rows], worse[rows])
            makers.setdefault(name, np.zeros(count, bool))[rows] = True
        if deals:
            for mutation, name, rows in deals[1]:
                x[rows] = self.individuals.mutate(run, as_mutation(mutation), x[rows])
                makers.setdefault(name, np.zeros(count, bool))[rows] = True
            mutations = [each for each in mutations if isinstance(each, Method)]

        children = None  # `x` with its costs, as long as they are known
        for mutation in mutations:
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
        return children or self._assess(run, x, makers)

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
