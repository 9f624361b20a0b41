"""Guided local search."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.acceptance import sizes_of
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.methods.trajectory.guided.features import FunctionFeatures, usual_features
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.features import MOST_PENALTIES, Charges, Features
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.shared.random_moves import RandomMoves

_SAMPLED, _SMALL = 100, 0.1
"""Features with no costs take their scale from so many moves: this quantile of their changes."""


@stored("guided-search")
@dataclass
class Guidance:
    population: Population
    """The best local optimum."""
    current: Population
    """The last one, with its true value."""
    penalties: Floats
    """How often each feature has been penalised."""
    scale: float = 0.0
    """The mean cost of a feature at the first local optimum."""
    idle: int = 0
    """For how many steps the penalties have not moved the candidate."""


@register
class Guided(Method[Guidance]):
    """Guided local search: at each local optimum, penalise the dearest features, and search on.

    The search ranks by the objective plus the penalties, and its result is the best by the
    objective alone. See Voudouris and Tsang, "Guided local search and its application to the
    traveling salesman problem".
    """

    method: Method[Any] = Descent()
    """The local search. It is run to its end in each step."""
    features: Features | Callable[..., Any] | None = None
    """What is penalised. A function ``features(candidate, *data)`` returns an array with the cost
    of each feature, and 0 for those that the candidate lacks. By default, the edges of a tour or
    of groups, the pieces of a structure, or else the values at the positions."""
    weight: Positive = 0.2
    """A penalty costs this share of a feature's mean cost at the first local optimum."""
    patience: Count = 20
    """If so many penalties in a row do not move the candidate, a few random moves do."""

    memory = True

    def features_for(self, problem: Problem) -> Features:
        given = self.features or usual_features(problem)
        return given if isinstance(given, Features) else FunctionFeatures(given)

    def needs(self, problem: Problem) -> str | None:
        if self.features is None and usual_features(problem).needs(problem):
            return f"features, and {type(problem.encoding).__name__} has none; give a function"
        return None

    def instead(self, problem: Problem) -> str:
        return "IteratedLocalSearch"

    def start(self, run: Run, population: Population) -> Guidance:
        first, count = run.fill(population, 1), self.features_for(run.problem).count(run.problem)
        return Guidance(first, first, np.zeros(min(count, MOST_PENALTIES)))

    def step(self, run: Run, state: Guidance) -> Guidance:
        features, before = self.features_for(run.problem), state.current
        charges = Charges(run.problem, features, self.weight * state.scale, state.penalties)
        start = evaluated(
            before.x.copy(), charges.added_to(before.objective, before.x), before.violation
        )
        optimum = run.assess(run.guided(charges).embed(self.method, start).best().x)
        if run.exhausted and not optimum.beats(state.population)[0]:
            return state
        state.population, state.current = (state.population + optimum).best(), optimum
        key = run.encoding.key
        state.idle = state.idle + 1 if key(optimum.x[0]) == key(before.x[0]) else 0
        if state.idle >= self.patience or not self._penalize(run, state, features):
            state.current, state.idle = run.assess(RandomMoves(3).mutate(run, optimum.x)), 0
        return state

    def _penalize(self, run: Run, state: Guidance, features: Features) -> bool:
        """Those with the highest ``cost / (1 + penalties)`` get one more. False if none can."""
        x = state.current.x[0]
        if not is_value(state.current.cost[0]):
            return False
        present, costs = features.of(run.problem, x), features.costs(run.problem, x)
        if costs is not None and np.shape(costs) != np.shape(present):
            raise InputError(f"{features!r} gave {len(costs)} costs for {len(present)} features")
        present = present % len(state.penalties)
        utility = (1.0 if costs is None else costs) / (1 + state.penalties[present])
        if not utility.max(initial=0) > 0:
            return False
        if not state.scale:
            state.scale = _small_change(run, state) if costs is None else costs[costs > 0].mean()
        dearest = present[utility == utility.max()]
        state.penalties[run.rng.choice(dearest) if costs is None else dearest] += 1
        return True

    def receive(self, run: Run, state: Guidance, migrants: Population) -> Guidance:
        if migrants.best().beats(state.population)[0]:
            state.population = state.current = migrants.best()
        return state


def _small_change(run: Run, state: Guidance) -> float:
    walk = Walk(run, run.problem.neighborhoods()[0])
    walker = walk.walker(state.current.x[0], state.current.cost[0])
    sizes = sizes_of(
        walk.changes(walker, walk.neighborhood.sample(run, walker, _SAMPLED)), walker.cost
    )
    return float(np.quantile(sizes, _SMALL)) if len(sizes) else abs(walker.cost) / 100 or 1.0
