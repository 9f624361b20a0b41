"""DEAP's operators as components. `arguments` are the keywords that a toolbox would bind."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.comparison import are_values
from crossbreed.framework.model.roles import Crossover, Mutation, Selection
from crossbreed.framework.parts.part import Part
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.seeding import seeded_globals


class _Deap(Part):
    function: Callable[..., Any]
    arguments: Mapping[str, Any] | None = None

    def _vary(self, run: Run, *parents: Array) -> Array:
        rows = zip(*(batch.tolist() for batch in parents), strict=True)
        with seeded_globals(run.rng):
            children = [self.function(*row, **self.arguments or {})[0] for row in rows]
        return run.encoding.repair(np.array(children, float).reshape(parents[0].shape))


class DeapCrossover(_Deap, Crossover):
    """For example ``DeapCrossover(tools.cxBlend, {"alpha": 0.5})``. The first child is kept."""

    encodings = (Reals, Integers, Permutations)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        return self._vary(run, better, worse)


class DeapMutation(_Deap, Mutation):
    """For example ``DeapMutation(tools.mutFlipBit, {"indpb": 0.05})``."""

    encodings = (Reals, Integers, Permutations)

    def mutate(self, run: Run, x: Array) -> Array:
        return self._vary(run, x)


class DeapSelection(_Deap, Selection):
    """For example ``DeapSelection(tools.selTournament, {"tournsize": 3})``.

    A member's fitness is its lead over the worst, so selections that maximise, and those that
    need positive values, both work.
    """

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        from deap.base import Fitness

        class Lead(Fitness):  # type: ignore[misc]
            weights = (1.0,)

        class Member(list[int]):
            fitness: Any

        worst = cost[are_values(cost)].max(initial=-1e100)
        leads = np.where(cost > worst, -np.minimum(cost, 1e300) * 1e-160, worst - cost + 1e-300)
        members = [Member([index]) for index in range(len(cost))]
        for member, lead in zip(members, leads.tolist(), strict=True):
            member.fitness = Lead((lead,))
        with seeded_globals(run.rng):
            chosen = self.function(members, count, **self.arguments or {})
        return run.rng.permutation(np.resize([member[0] for member in chosen], count))
