"""Estimation of distribution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from crossbreed.framework.engine.booking import Crediting
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.adaptive import Deal, places_gained
from crossbreed.framework.methods.population.survival import Elitist
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import Survival, next_generation
from crossbreed.framework.parts.part import as_tuple
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share, Within
from crossbreed.framework.parts.stored import stored


@stored("estimation-of-distribution")
@dataclass
class EstimationState:
    population: Population
    models: list[Any]
    """One for each distribution."""


@register("eda")
class EstimationOfDistribution(Method[EstimationState]):
    """Fit a distribution to the best members, and draw the next generation from it.

    See Mühlenbein and Paaß, "From recombination of genes to the estimation of distributions", and
    Baluja, "Population-based incremental learning".
    """

    size: Annotated[int, Within(2)] = 50
    """How many candidates are drawn in a generation."""
    share: Share = 0.25
    """The best part of the population, to which the model is fitted."""
    rate: Share = 0.3
    """How far the model moves towards that fit in a generation. With 1 it forgets its past."""
    distribution: Distribution | Sequence[Distribution] | None = None
    """The kind of model. By default, the encoding's. Several all learn from the same members, and
    those whose candidates do better get to draw more."""
    improve: Method[Any] | None = None
    """A method that improves the candidates that are drawn."""
    survive: Survival = Elitist()
    """How the next generation is chosen from the last one and the new candidates."""

    family, memory = "population", True
    takes_late = pareto = True

    def start(self, run: Run, population: Population) -> EstimationState:
        models = [each.even(run.encoding) for each in self._distributions(run.encoding)]
        return EstimationState(run.fill(population, self.size), models)

    def step(self, run: Run, state: EstimationState) -> EstimationState:
        space, members = run.encoding, state.population
        kinds, best = self._distributions(space), members.order()
        best = best[: math.ceil(self.share * len(members))]
        state.models = [
            kind.learn(space, model, members.x[best], self.rate)
            for kind, model in zip(kinds, state.models, strict=True)
        ]
        x, makers = np.zeros((self.size, *space.shape), space.dtype), dict[str, Any]()
        deal = Deal(run, "distribution", kinds, np.ones(self.size, bool))
        for kind, name, rows in deal:
            model, makers[name] = state.models[kinds.index(kind)], rows
            x[rows] = kind.draw(space, model, int(rows.sum()), run.rng)
        with Crediting(run, makers):
            drawn = run.assess(x)
        if self.improve is not None:
            drawn = run.embed(self.improve, drawn).points()
        if len(kinds) > 1 and len(drawn) == self.size:
            deal.learn(places_gained(members, drawn, best[-1:]))
        state.population = next_generation(run, self.survive, members, drawn, None)
        return state

    def needs(self, problem: Problem) -> str | None:
        if self._distributions(problem.encoding):
            return None
        return f"a distribution, and {type(problem.encoding).__name__} has none"

    def instead(self, problem: Problem) -> str:
        return (
            "RandomKeys(EstimationOfDistribution())" if problem.encoding.key_axes() else "Genetic"
        )

    def _distributions(self, space: Encoding) -> Sequence[Distribution]:
        return as_tuple(self.distribution) if self.distribution else space.distributions()
