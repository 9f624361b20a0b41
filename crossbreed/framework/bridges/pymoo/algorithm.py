"""pymoo's algorithms as methods."""

import copy
import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.errors import unknown
from crossbreed.framework.bridges.pymoo.conversion import (
    ENCODINGS,
    from_population,
    problem_shell,
    to_population,
)
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.optional import is_instance
from crossbreed.seeding import seeded_globals

_BY_NAME = ("GA", "DE", "PSO", "ES", "G3PCX")


@stored("pymoo")
@dataclass
class PymooState:
    population: Population
    live: Any
    """pymoo's own object. A checkpoint has to pickle it."""
    over: bool = False


@register
class Pymoo(Method[PymooState]):
    """A single-objective algorithm of pymoo, under our budget and seed.

    `solver` is the algorithm object, or one of the names GA, DE, PSO, ES and G3PCX.
    """

    solver: Any = "GA"

    encodings, family, memory = ENCODINGS, "population", True

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.solver, str) and self.solver.upper() not in _BY_NAME:
            raise unknown("pymoo algorithm", self.solver, _BY_NAME)
        theirs = is_instance(self.solver, "pymoo.core.algorithm", "Algorithm")
        require(theirs or isinstance(self.solver, str), self, "give an algorithm object")

    def needs(self, problem: Problem) -> str | None:
        if isinstance(self.solver, str) and not isinstance(problem.encoding, Reals):
            return "real variables, or an algorithm object with operators for this encoding"
        return super().needs(problem)

    def start(self, run: Run, population: Population) -> PymooState:
        from pymoo.core.termination import NoTermination

        live = copy.deepcopy(self.solver)
        if isinstance(live, str):
            module = importlib.import_module(f"pymoo.algorithms.soo.nonconvex.{live.lower()}")
            live = getattr(module, live.upper())()
        size = getattr(live, "pop_size", None)
        if len(population) and size and hasattr(live, "initialization"):
            given = population.best(size).x
            rest = run.encoding.sample(size - len(given), run.rng)
            live.initialization.sampling = to_population(run, np.concatenate([given, rest])).get(
                "X"
            )
        elif len(population) and hasattr(live, "x0"):
            live.x0 = population.best().x[0]
        with seeded_globals(run.rng):
            seed = int(run.rng.integers(1, 2**31))
            live.setup(problem_shell(run), termination=NoTermination(), seed=seed)
        return PymooState(population, live)

    def step(self, run: Run, state: PymooState) -> PymooState:
        from pymoo.core.individual import Individual
        from pymoo.core.population import Population as Theirs
        from pymoo.problems.static import StaticProblem

        with seeded_globals(run.rng):
            asked = state.live.ask()
        if asked is None:
            return PymooState(state.population, state.live, over=True)
        batch = Theirs.create(asked) if isinstance(asked, Individual) else asked
        offspring = run.assess(from_population(run, batch))
        with seeded_globals(run.rng):
            known = StaticProblem(state.live.problem, F=np.minimum(offspring.cost, 1e200)[:, None])
            state.live.evaluator.eval(known, batch, skip_already_evaluated=False)
            try:
                state.live.tell(infills=asked)
            except StopIteration:
                state.over = True
        kept = max(len(offspring), len(state.population))
        over = state.over or not state.live.has_next()
        return PymooState((offspring + state.population).best(kept), state.live, over)

    def finished(self, state: PymooState) -> bool:
        return state.over
