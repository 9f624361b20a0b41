"""pymoo's operators as parts."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.framework.bridges.pymoo.conversion import ENCODINGS, is_pymoos_own, problem_shell
from crossbreed.framework.bridges.pymoo.variables import from_rows, is_binary
from crossbreed.framework.bridges.trial import MEMBERS, lack_in_trial
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import Crossover, Mutation, Selection
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.optional import is_instance
from crossbreed.seeding import seeded_globals


class PymooCrossover(Crossover):
    """A crossover object of pymoo, such as ``SBX()``. Its first child is kept."""

    operator: Any
    """The pymoo object."""

    encodings = ENCODINGS

    def needs(self, problem: Problem) -> str | None:
        def attempt(rng: Rng) -> None:
            self._cross(problem, rng, *np.split(problem.encoding.sample(2 * MEMBERS, rng), 2))

        return super().needs(problem) or _lack(self.operator, "Crossover", problem, attempt)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        return self._cross(run.problem, run.rng, better, worse)

    def _cross(self, problem: Problem, rng: Rng, better: Array, worse: Array) -> Array:
        count, parents = len(better), self.operator.n_parents
        members = _members(self.operator, problem, np.concatenate([better, worse]))
        matings = rng.integers(2 * count, size=(count, parents))
        matings[:, :2] = np.arange(2 * count).reshape(2, count).T[:, :parents]
        with seeded_globals(rng):
            children = self.operator(problem_shell(problem), members[matings], random_state=rng)
        return from_rows(problem.encoding, children[:count].get("X"))


class PymooMutation(Mutation):
    """A mutation object of pymoo, such as ``PM()``."""

    operator: Any
    """The pymoo object."""

    encodings = ENCODINGS

    def needs(self, problem: Problem) -> str | None:
        def attempt(rng: Rng) -> None:
            self._mutate(problem, rng, problem.encoding.sample(MEMBERS, rng))

        return super().needs(problem) or _lack(self.operator, "Mutation", problem, attempt)

    def mutate(self, run: Run, x: Array) -> Array:
        return self._mutate(run.problem, run.rng, x)

    def _mutate(self, problem: Problem, rng: Rng, x: Array) -> Array:
        members = _members(self.operator, problem, x)
        with seeded_globals(rng):
            mutants = self.operator(problem_shell(problem), members, random_state=rng)
        return from_rows(problem.encoding, mutants.get("X"))


class PymooSelection(Selection):
    """A selection object of pymoo, such as ``TournamentSelection(comp_by_cv_and_fitness)``."""

    operator: Any
    """The pymoo object."""

    def needs(self, problem: Problem) -> str | None:
        def attempt(rng: Rng) -> None:
            self._select(rng, rng.random(MEMBERS), 2 * MEMBERS)

        return _lack(self.operator, "Selection", problem, attempt)

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        return self._select(run.rng, cost, count)

    def _select(self, rng: Rng, cost: Floats, count: int) -> Ints:
        from pymoo.core.population import Population as Theirs

        members = Theirs.new(X=np.zeros((len(cost), 1)), F=cost[:, None])
        with seeded_globals(rng):
            chosen = self.operator.do(None, members, count, 1, to_pop=False, random_state=rng)
        return np.asarray(chosen, np.int64).reshape(count)


def _defined_in(operator: object, *modules: str) -> bool:
    """Whether the operator's class, or a base of it, is from one of these modules of pymoo's."""
    names = {f"pymoo.operators.{module}" for module in modules}
    return any(kind.__module__ in names for kind in type(operator).__mro__)


def flips_bits(operator: object) -> bool:
    """Whether the operator can make nothing but zeros and ones."""
    return _defined_in(operator, "mutation.bitflip")


def _lack(operator: Any, role: str, problem: Problem, attempt: Any) -> str | None:
    encoding, name = problem.encoding, type(operator).__name__
    if not is_instance(operator, f"pymoo.core.{role.lower()}", role):
        return f"a {role} object of pymoo, not {operator!r:.60}"
    ordering = _defined_in(operator, "crossover.ox", "crossover.erx")
    if ordering and not isinstance(encoding, Permutations):
        return f"the encoding Permutations for {name}, not {type(encoding).__name__}"
    if flips_bits(operator) and not is_binary(encoding):
        return f"the encoding Bits for {name}, not {type(encoding).__name__}"
    if _defined_in(operator, "mutation.rm"):
        return f"an operator of arrays, but {name} belongs in pymoo's MixedVariableGA"
    if _defined_in(operator, "selection.des"):
        return f"a selection of single parents, but {name} picks those of differential evolution"
    return lack_in_trial(name, encoding, attempt) if is_pymoos_own(operator) else None


def _members(operator: Any, problem: Problem, x: Array) -> Any:
    """A batch in the type that the operator computes in: pymoo casts children to that type."""
    from pymoo.core.population import Population as Theirs

    if _defined_in(operator, "crossover.sbx", "crossover.pcx", "crossover.dex"):
        return Theirs.new(X=x.astype(float))
    return Theirs.new(X=x.astype(bool if is_binary(problem.encoding) else x.dtype))
