"""Scatter search."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.booking import Crediting
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.diversity import ElitePool
from crossbreed.framework.methods.population.sampling import each_improved, generated
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import Crossover, Survival, as_crossover, next_generation
from crossbreed.framework.parts.part import name_of
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Chance, Count, Within
from crossbreed.framework.parts.stored import stored


@stored("reference-set")
@dataclass
class ReferenceState:
    population: Population
    combined: Array
    """The members of the last round, of which each pair has had its child."""


@register
class ReferenceSet(Method[ReferenceState]):
    """Scatter search: combine every new pair in a small set of good and of distant candidates.

    A step is one round over the pairs. When a round brings no new member, the set is rebuilt
    around its best. See Martí, Laguna and Glover, "Principles of scatter search".
    """

    size: Annotated[int, Within(2)] = 10
    """How many members the set has."""
    elite: Chance = 0.5
    """When the set is built, this share is chosen for its cost, and the rest for its distance."""
    choices: Count = 3
    """So many new candidates are made for each free place."""
    generate: Method[Any] | None = None
    """Makes each new candidate, such as `Greedy`. By default they are drawn at random."""
    crossover: Crossover | Callable[..., Any] | None = None
    """How two members are combined. By default, the encoding's way."""
    improve: Method[Any] | None = Descent()
    """The method that improves each new candidate, and each child."""
    survive: Survival = ElitePool()
    """How children take the place of members."""

    family, memory = "population", True

    def start(self, run: Run, population: Population) -> ReferenceState:
        return self._built(run, self._improved(run, population), population[:0])

    def step(self, run: Run, state: ReferenceState) -> ReferenceState:
        members = state.population.best(len(state.population))
        new = np.asarray(run.distances(members.x, state.combined).all(axis=1))
        pairs = np.argwhere(np.triu(new | new[:, None], 1))
        if not len(pairs):
            kept = members[: min(self._elite, self.size - 1)]
            return self._built(run, kept[:0], kept)
        crossover = as_crossover(self.crossover or run.encoding.crossover())
        x = crossover.cross(run, members.x[pairs[:, 0]], members.x[pairs[:, 1]])
        with Crediting(run, {name_of(crossover): None}):
            children = run.assess(x)
        children = self._improved(run, children)
        parents = pairs if len(children) == len(pairs) else None
        survivors = next_generation(run, self.survive, members, children, parents)
        return ReferenceState(survivors, members.x)

    @property
    def _elite(self) -> int:
        return max(round(self.elite * self.size), 1)

    def _built(self, run: Run, given: Population, kept: Population) -> ReferenceState:
        """Those `kept`, the best of the rest, and then each time the farthest from the chosen."""
        count = max(self.choices * (self.size - len(kept)) - len(given), 0)
        pool = given + self._improved(run, generated(run, self.generate, given[:0], count))
        pool = kept + pool.best(len(pool))
        chosen, nearest = list[int](), np.full(len(pool), np.inf)
        while len(chosen) < self.size and nearest.any():  # a copy is never chosen
            chosen.append(int((nearest > 0 if len(chosen) < self._elite else nearest).argmax()))
            nearest = np.minimum(nearest, run.distances(pool.x, pool.x[chosen[-1:]])[:, 0])
        return ReferenceState(pool[chosen], kept.x)

    def _improved(self, run: Run, population: Population) -> Population:
        return each_improved(run, self.improve, population).points()
