"""Construct, merge, solve and adapt."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.constructive.greedy import Greedy
from crossbreed.framework.methods.exact.highs import Solver
from crossbreed.framework.methods.exact.subproblems import (
    Outcome,
    assessed,
    completed,
    lacks_linearity,
    model_of,
    solve_within,
)
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

_SHARE = 0.1
"""Of the budget that is left, the most for one subproblem."""


@stored("merging")
@dataclass
class MergingState:
    population: Population
    """The best candidate."""
    rounds: list[Array]
    """What the latest rounds have constructed, the oldest first."""


@register
class MergeAndSolve(Method[MergingState]):
    """Construct candidates, and let a solver find the best mixture of their decisions.

    A value stays on offer while the best candidate has it, or one that was built in the last `age`
    rounds. If the solver finds that too hard, the older half of those is dropped. See Blum and
    others, "Construct, merge, solve & adapt: a new general algorithm for combinatorial
    optimization".
    """

    construct: Method[Any] = Greedy(count=2, randomness=0.2)
    """The method that builds the candidates of a round, from nothing."""
    age: Count = 5
    """For how many rounds a candidate's decisions stay on offer."""
    steps: Count = 300
    """The most nodes and rounds of cuts that HiGHS spends on a subproblem."""
    solver: Solver | None = None
    """For a linear problem: your own ``solver(program, seconds)``, in place of HiGHS."""
    complete: Callable[..., Any] | None = None
    """For any vector: your own ``complete(candidate, free, seconds)``. It gets the best candidate,
    and the positions at which the others differ from it."""

    family, memory = "population", True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(not (self.solver and self.complete), self, "give solver or complete, not both")

    def needs(self, problem: Problem) -> str | None:
        if self.complete is not None:
            vector = problem.encoding.view_in_place() and problem.encoding.dtype.names is None
            return None if vector else "a vector whose positions stay put"
        lack = lacks_linearity(problem)
        return lack and f"{lack}, or your own function as complete="

    def start(self, run: Run, population: Population) -> MergingState:
        return MergingState(population.best(), [population.x.copy()])

    def step(self, run: Run, state: MergingState) -> MergingState:
        built = run.embed(self.construct, run.sample(0))
        best, rounds = run.fill(state.population + built, 1), [*state.rounds, built.x][-self.age :]
        found = self._solve(run, best.x[0], np.concatenate([best.x, *rounds]))
        if found.x is not None:
            best = (assessed(run, found.x) + best).best()
        return MergingState(best, rounds if found.solved else rounds[(len(rounds) + 1) // 2 :])

    def _solve(self, run: Run, best: Array, merged: Array) -> Outcome:
        if self.complete is not None:
            free = np.flatnonzero((merged != best).any(axis=0))
            return completed(run, self.complete, best, free, _SHARE)
        columns = np.array(list(map(model_of(run).columns.of, merged)))
        low, high = columns.min(axis=0), columns.max(axis=0)
        return solve_within(run, low, high, columns[0], self.solver, steps=self.steps, share=_SHARE)
