"""Large neighbourhood search in which a solver makes the decisions anew."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.exact.highs import Solver
from crossbreed.framework.methods.exact.relaxation import reduced_costs
from crossbreed.framework.methods.exact.subproblems import (
    completed,
    lacks_linearity,
    model_of,
    solve_within,
)
from crossbreed.framework.methods.trajectory.large_neighborhood.recreates import Recreate
from crossbreed.framework.methods.trajectory.large_neighborhood.ruins import Ruin
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import require
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

_STEPS, _PATIENCE = 100.0, 1.1
"""The steps that HiGHS gets for a subproblem, and their growth with each that gains nothing."""
_FIRST_SIZE, _FIRST_GROWTH, _GROWTH = 20, 2.0, 1.1
"""The factor on the size falls from the first to the second, as subproblems prove too hard."""
_FOR_A_CALL = 0.05
"""The share of the run's seconds that one call may take at first. It grows with the steps."""
_WIDTHS, _BLUR = (1.2, 2.2), 0.5
"""How many other values are offered for each free position; and the noise in choosing them."""


@stored("effort")
@dataclass
class Effort:
    """How large the subproblems are, and how hard the solver tries."""

    size: float
    steps: float = _STEPS
    growth: float = _FIRST_GROWTH
    finished: bool = False
    """Whether the solver says that it has solved the whole problem."""

    def learn(self, solved: bool, changed: bool, most: int) -> None:
        self.growth = self.growth if solved else max(math.sqrt(self.growth), _GROWTH)
        self.size = (
            min(self.size * self.growth, most) if solved else max(self.size / self.growth, 2)
        )
        self.steps = max(self.steps / _PATIENCE**4, _STEPS) if changed else self.steps * _PATIENCE
        self.steps = min(self.steps, 1e9)

    def share(self, run: Run) -> float:
        """Of the budget that is left, how much the next call may take."""
        seconds = _FOR_A_CALL * _seconds_in_all(run) * math.sqrt(self.steps / _STEPS)
        return seconds / max(run.seconds_left, seconds) if seconds < math.inf else 1.0


@register
class ExactRecreate(Recreate):
    """Let a solver make the removed decisions anew, as well as they can be made.

    It sets the size of the ruin itself: larger after a subproblem that was solved, and smaller
    after one that was not. The search ends when the solver has solved the whole problem.
    """

    size: Count | None = None
    """How many decisions are free at first. By default 20, or as many as HiGHS last had in this
    run."""
    solver: Solver | None = None
    """For a linear problem: your own ``solver(program, seconds)``, in place of HiGHS."""
    complete: Callable[..., Any] | None = None
    """For any problem: your own ``complete(candidate, free, seconds)``. It returns the best
    candidate that differs only at the `free` positions, or None if it gives up."""

    algorithm = "Exact"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(not (self.solver and self.complete), self, "give solver or complete, not both")

    def needs(self, problem: Problem) -> str | None:
        lack = None if self.complete else lacks_linearity(problem)
        return lack and f"{lack}, or your own function as complete="

    def ruins(self, problem: Problem) -> tuple[Ruin, ...]:
        return () if lacks_linearity(problem) else (ReducedCostRuin(),)

    def effort(self, run: Run) -> Effort:
        last = None if self.solver or self.complete else run.session.record.subproblem
        return (
            Effort(last, growth=_GROWTH**2)
            if last and not self.size
            else Effort(self.size or _FIRST_SIZE)
        )

    def rebuild(self, run: Run, x: Array, removed: Ints, effort: Effort | None = None) -> Array:
        effort, own = effort or Effort(len(removed)), self.solver or self.complete
        whole, most = len(removed) >= run.encoding.size, run.encoding.size
        if self.complete is not None:
            found = completed(run, self.complete, x, removed, effort.share(run))
        else:
            columns = model_of(run).columns
            start, most = columns.of(x), len(columns)
            free, all_values = _free_columns(run, start, removed, effort.size)
            low, high = (np.where(free, each, start) for each in (columns.lower, columns.upper))
            steps, share = effort.steps, effort.share(run)
            found = solve_within(run, low, high, start, own, steps=steps, share=share)
            whole &= all_values
        made = x if found.x is None else found.x
        if not own:
            effort.learn(found.solved, not np.array_equal(made, x), most)
            run.session.record.subproblem = effort.size
        elif _seconds_in_all(run) < math.inf:  # only the clock tells how hard it was for the user
            effort.learn(found.solved, True, most)
        effort.finished = whole and found.solved
        return made


def _seconds_in_all(run: Run) -> float:
    """The whole run's limit; infinite unless that will end it, so that a run can repeat."""
    if run.parent is not None:
        return _seconds_in_all(run.parent)
    return math.inf if run.slack else run.job.limits.seconds


def _free_columns(run: Run, start: Floats, removed: Ints, size: float) -> tuple[Array, bool]:
    """The columns of the removed positions, and whether all that can be of use are among them.

    Of the other values that those could take, only the few with the lowest reduced costs are: a
    solver does more with many positions that have few choices than with few that have many.
    """
    model = model_of(run)
    columns = model.columns
    free = np.isin(columns.position, removed)
    others = np.flatnonzero(free & columns.choice & (start == 0) & (columns.upper > 0))
    free[others] = False
    others = others[model.fit(others, start, free)]
    count = math.ceil(run.rng.uniform(*_WIDTHS) * max(size, len(removed)))
    if count < len(others):
        reduced = reduced_costs(run)[others]
        blurred = (reduced + 1e-6 * reduced.mean()) * run.rng.lognormal(0, _BLUR, len(others))
        free[others[np.lexsort((run.rng.random(len(others)), blurred))[:count]]] = True
    else:
        free[others] = True
    return free, count >= len(others)


@register
class ReducedCostRuin(Ruin):
    """On a linear problem: the positions at which a change costs least, by the prices of the
    relaxation and with some noise. Those that can mend a broken rule come first."""

    size: Count = 20
    """How many decisions are undone, unless the recreate sets that."""

    def needs(self, problem: Problem) -> str | None:
        return lacks_linearity(problem)

    def choose(self, run: Run, x: Array) -> Ints:
        return self.sized(run, x, self.size)

    def sized(self, run: Run, x: Array, size: int) -> Ints:
        model, count = model_of(run), len(x)
        if size >= count:
            return np.arange(count)
        start = model.columns.of(x)
        regrets = model.columns.cheapest_changes(start, reduced_costs(run))
        finite = np.sort(abs(regrets[np.isfinite(regrets)]))
        scale = max(finite[:size].max(initial=0), 1e-6 * finite.max(initial=0)) or 1.0
        if (excess := model.excess(start)).any():
            mends = model.columns.cheapest_changes(start, model.matrix.T @ np.sign(excess)) < 0
            regrets[mends] = np.minimum(regrets[mends], 0) - scale
        return np.argsort(regrets - scale * run.rng.gumbel(size=count))[:size]
