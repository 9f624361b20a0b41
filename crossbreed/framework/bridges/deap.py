"""DEAP's operators as components. `arguments` are the keywords that a toolbox would bind."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.errors import UnsuitableError
from crossbreed.framework.bridges.trial import MEMBERS, lack_in_trial
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.comparison import fitness
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import Crossover, Mutation, Selection
from crossbreed.framework.parts.part import Part
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.seeding import seeded_globals

_FOR_PERMUTATIONS = ("cxOrdered", "cxPartialyMatched", "cxUniformPartialyMatched")


class _Deap(Part):
    function: Callable[..., Any]
    """The operator from ``deap.tools``, or one written in its style."""
    arguments: Mapping[str, Any] | None = None
    """Its keyword arguments."""

    def needs(self, problem: Problem) -> str | None:
        encoding = problem.encoding
        name = getattr(self._unbound, "__name__", type(self._unbound).__name__)
        if (lack := super().needs(problem)) or not self._module.startswith("deap."):
            return lack
        if name in _FOR_PERMUTATIONS and not isinstance(encoding, Permutations):
            return f"the encoding Permutations for {name}, not {type(encoding).__name__}"
        if name.startswith(("cxES", "mutES")):
            return f"an operator of plain candidates, but {name} wants step sizes stored in them"
        if name.startswith(("selNSGA3", "selTournamentDCD")):
            return f"a selection for one objective, but {name} works only with several"
        return lack_in_trial(name, encoding, lambda rng: self._try(encoding, rng))

    @property
    def _unbound(self) -> Any:
        """The function itself, if a toolbox has bound it."""
        return getattr(self.function, "func", self.function)

    @property
    def _module(self) -> str:
        return str(getattr(self._unbound, "__module__", ""))

    def _try(self, encoding: Encoding, rng: Rng) -> None:
        parents = 2 if isinstance(self, Crossover) else 1
        self._vary(encoding, rng, *(encoding.sample(MEMBERS, rng) for _ in range(parents)))

    def _vary(self, encoding: Encoding, rng: Rng, *parents: Array) -> Array:
        rows = zip(*(batch.tolist() for batch in parents), strict=True)
        with seeded_globals(rng):
            children = [self.function(*row, **self.arguments or {})[0] for row in rows]
        if any(len(child) != encoding.size for child in children):
            raise UnsuitableError("a DEAP operator must not change the length of a candidate")
        x = np.array(children, float).reshape(parents[0].shape)
        return encoding.repair(np.where(np.isnan(x), parents[0], x))


class DeapCrossover(_Deap, Crossover):
    """For example ``DeapCrossover(tools.cxBlend, {"alpha": 0.5})``. The first child is kept."""

    encodings = (Reals, Integers, Permutations)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        return self._vary(run.encoding, run.rng, better, worse)


class DeapMutation(_Deap, Mutation):
    """For example ``DeapMutation(tools.mutFlipBit, {"indpb": 0.05})``."""

    encodings = (Reals, Integers, Permutations)

    def mutate(self, run: Run, x: Array) -> Array:
        return self._vary(run.encoding, run.rng, x)


class DeapSelection(_Deap, Selection):
    """For example ``DeapSelection(tools.selTournament, {"tournsize": 3})``.

    A member's fitness is its lead over the worst, so selections that maximise, and those that
    need positive values, both work.
    """

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        return self._select(run.rng, cost, count)

    def _try(self, encoding: Encoding, rng: Rng) -> None:
        self._select(rng, rng.random(MEMBERS), 2 * MEMBERS)

    def _select(self, rng: Rng, cost: Floats, count: int) -> Ints:
        from deap.base import Fitness

        class Lead(Fitness):  # type: ignore[misc]
            weights = (1.0,)

        class Member(list[int]):
            fitness: Any

        members = [Member([index]) for index in range(len(cost))]
        for member, lead in zip(members, _leads(cost).tolist(), strict=True):
            member.fitness = Lead((lead,))
        once_each = self._module == "deap.tools.emo"
        wanted = min(count, len(cost)) if once_each else count
        with seeded_globals(rng):
            chosen = self.function(members, wanted, **self.arguments or {})
        return rng.permutation(np.resize([member[0] for member in chosen], count))


def _leads(cost: Floats) -> Floats:
    """How far each member is ahead of the worst: above zero, but zero for one that failed."""
    levels, ranks = np.unique(-fitness(cost), return_inverse=True)
    failed = levels == -np.inf
    if failed.all():
        return np.ones(len(cost))
    levels = np.clip(levels, -1e300, 1e300)
    leads = np.where(failed, 0.0, levels - levels[~failed][0] + 1e-300)
    for level in range(1, len(leads)):  # a huge worst cost would round the others to one lead
        leads[level] = max(leads[level], np.nextafter(leads[level - 1], np.inf))
    return np.asarray(leads[ranks])
