"""pymoo's algorithms and operators as components."""

import copy
import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.errors import unknown
from crossbreed.framework.bridges.problems import pymoo_space
from crossbreed.framework.encodings.integers import Bits, Integers
from crossbreed.framework.encodings.permutations import Permutations
from crossbreed.framework.encodings.reals import Reals
from crossbreed.framework.method import Method
from crossbreed.framework.operators.roles import Crossover, Mutation, Selection
from crossbreed.framework.part import require
from crossbreed.framework.population import Population
from crossbreed.framework.problem import Problem
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.seeding import seeded_globals

_PLAIN = (Reals, Integers, Permutations)
_BY_NAME = ("GA", "DE", "PSO", "ES", "G3PCX")


def _shell(run: Run) -> Any:
    """A pymoo problem that describes our space, and is never evaluated."""
    from pymoo.core.problem import Problem as Theirs

    return Theirs(n_obj=1, **pymoo_space(run.encoding))


def _theirs(run: Run, x: Array, **fields: Array) -> Any:
    from pymoo.core.population import Population as Theirs

    population = Theirs.new(X=x.astype(bool if isinstance(run.encoding, Bits) else x.dtype))
    for name, values in fields.items():
        population.set(name, values)
    return population


def _ours(run: Run, population: Any) -> Array:
    return run.encoding.repair(
        np.asarray(population.get("X"), float).reshape(-1, run.encoding.size)
    )


@dataclass
class Borrowed:
    population: Population
    live: Any
    """pymoo's own object. A checkpoint has to pickle it."""
    over: bool = False


@register
class Pymoo(Method[Borrowed]):
    """A single-objective algorithm of pymoo, under our budget and seed.

    `solver` is the algorithm object, or one of the names GA, DE, PSO, ES and G3PCX.
    """

    solver: Any = "GA"

    encodings, family, memory = _PLAIN, "population", True

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.solver, str) and self.solver.upper() not in _BY_NAME:
            raise unknown("pymoo algorithm", self.solver, _BY_NAME)
        usable = isinstance(self.solver, str) or hasattr(self.solver, "ask")
        require(usable and not isinstance(self.solver, type), self, "give an algorithm object")

    def needs(self, problem: Problem) -> str | None:
        if isinstance(self.solver, str) and not isinstance(problem.encoding, Reals):
            return "real variables, or an algorithm object with operators for this encoding"
        return super().needs(problem)

    def start(self, run: Run, population: Population) -> Borrowed:
        from pymoo.core.termination import NoTermination

        live = copy.deepcopy(self.solver)
        if isinstance(live, str):
            module = importlib.import_module(f"pymoo.algorithms.soo.nonconvex.{live.lower()}")
            live = getattr(module, live.upper())()
        size = getattr(live, "pop_size", None)
        if len(population) and size and hasattr(live, "initialization"):
            given = population.best(size).x
            rest = run.encoding.sample(size - len(given), run.rng)
            live.initialization.sampling = _theirs(run, np.concatenate([given, rest])).get("X")
        elif len(population) and hasattr(live, "x0"):
            live.x0 = population.best().x[0]
        with seeded_globals(run.rng):
            seed = int(run.rng.integers(1, 2**31))
            live.setup(_shell(run), termination=NoTermination(), seed=seed)
        return Borrowed(population, live)

    def step(self, run: Run, state: Borrowed) -> Borrowed:
        from pymoo.core.individual import Individual
        from pymoo.core.population import Population as Theirs
        from pymoo.problems.static import StaticProblem

        with seeded_globals(run.rng):
            asked = state.live.ask()
        if asked is None:
            return Borrowed(state.population, state.live, over=True)
        batch = Theirs.create(asked) if isinstance(asked, Individual) else asked
        brood = run.assess(_ours(run, batch))
        with seeded_globals(run.rng):
            known = StaticProblem(state.live.problem, F=np.minimum(brood.cost, 1e200)[:, None])
            state.live.evaluator.eval(known, batch, skip_already_evaluated=False)
            try:
                state.live.tell(infills=asked)
            except StopIteration:
                state.over = True
        kept = max(len(brood), len(state.population))
        over = state.over or not state.live.has_next()
        return Borrowed((brood + state.population).best(kept), state.live, over)

    def finished(self, state: Borrowed) -> bool:
        return state.over


class PymooCrossover(Crossover):
    """A crossover object of pymoo, such as ``SBX()``. Its first child is kept."""

    operator: Any

    encodings = _PLAIN

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        count, parents = len(better), _theirs(run, np.concatenate([better, worse]))
        matings = run.rng.integers(2 * count, size=(count, self.operator.n_parents))
        matings[:, :2] = np.arange(2 * count).reshape(2, count).T
        with seeded_globals(run.rng):
            children = self.operator.do(_shell(run), parents, matings, random_state=run.rng)
        return _ours(run, children[:count])


class PymooMutation(Mutation):
    """A mutation object of pymoo, such as ``PM()``."""

    operator: Any

    encodings = _PLAIN

    def mutate(self, run: Run, x: Array) -> Array:
        with seeded_globals(run.rng):
            return _ours(run, self.operator.do(_shell(run), _theirs(run, x), random_state=run.rng))


class PymooSelection(Selection):
    """A selection object of pymoo, such as ``TournamentSelection(comp_by_cv_and_fitness)``."""

    operator: Any

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        members = _theirs(run, np.zeros((len(cost), 1)), F=cost[:, None])
        with seeded_globals(run.rng):
            chosen = self.operator.do(None, members, count, 1, to_pop=False, random_state=run.rng)
        return np.asarray(chosen, np.int64).ravel()
