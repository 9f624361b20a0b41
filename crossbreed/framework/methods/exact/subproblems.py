"""The programs that are made of a linear problem: its relaxation, and parts of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.exact.highs import (
    PER_STEP,
    Program,
    Solver,
    seconds_for,
    solve_program,
)
from crossbreed.framework.methods.exact.linear_model import LinearModel
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, linear_parts
from crossbreed.framework.model.roles import checked_batch

_MARGIN, _HAIR = 4e-6, 1e-12
"""Shares of a row's size: more than a solver overlooks, and more than rounding does."""
_BRIEF: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
}
"""HiGHS's own large neighbourhoods, and what else pays only in a long search, are left out."""


class Outcome(NamedTuple):
    x: Array | None
    """A candidate."""
    solved: bool
    """Whether the solver says that nothing in the subproblem is better."""


def lacks_linearity(problem: Problem) -> str | None:
    """For `Part.needs`."""
    parts = "SumOfCosts, Capacities, LinearConstraint and Changes"
    return None if linear_parts(problem) else f"a linear problem, made only of {parts}"


def model_of(run: Run) -> LinearModel:
    return run.session.derived(run.problem, LinearModel, lambda: LinearModel(run.problem))


def assessed(run: Run, x: Array) -> Population:
    """A solver's candidate. It enters the books even if the solver has used up the time."""
    cost = run.confirm(x) if run.exhausted else None
    return run.assess(x[None].copy()) if cost is None else Population(x[None], np.array([cost]))


def solve_within(
    run: Run, lower: Floats, upper: Floats, start: Floats, solver: Solver | None, **limits: Any
) -> Outcome:
    """The best candidate whose columns lie within bounds, as those of `start` do.

    If the start breaks rules, it is the one that mends them most, and breaks no others.
    """
    model = model_of(run)
    program, free, rows = restricted(model, lower, upper)
    program = _with_slacks(replace(program, start=start[free]), model, rows, model.excess(start))
    for _ in range(2):
        found = solve_program(run, program, solver, **limits, **_BRIEF)
        if found.x is None:
            break
        columns = lower.copy()
        columns[free] = found.x[: len(free)]
        # A solver overlooks a tiny excess, and we do not. If there is one, it gets less room.
        excess, sizes = model.excess(columns)[rows], (model.sizes @ abs(columns))[rows]
        margins = _MARGIN * np.maximum(sizes, 1) * ((excess != 0) & (abs(excess) < _MARGIN * sizes))
        if not margins.any():
            return Outcome(model.columns.candidate(columns), found.finished)
        program = _narrowed(program, margins)
    return Outcome(None, False)


def completed(
    run: Run, complete: Callable[..., Any], x: Array, free: Ints, share: float
) -> Outcome:
    """What the user's function makes of a candidate. The call is charged as one step."""
    if run.exhausted:
        return Outcome(None, False)
    began, seconds = clock.now(), seconds_for(run, share)
    made = complete(run.encoding.decode(x), np.sort(free), seconds) if len(free) else None
    run.spend(run.allow(PER_STEP))
    if made is None:
        return Outcome(None, False)
    return Outcome(checked_batch(run, [made])[0], clock.now() - began < 0.9 * seconds)


def restricted(model: LinearModel, lower: Floats, upper: Floats) -> tuple[Program, Array, Array]:
    """The program in the columns that are not fixed; those columns; and the rows that they meet.

    Below those rows, it has one for each position that has to choose a value.
    """
    from scipy.sparse import csc_array, vstack

    columns, free = model.columns, np.flatnonzero(lower < upper)
    matrix, given = model.matrix[:, free], model.matrix @ np.where(lower < upper, 0, lower)
    rows = np.flatnonzero(np.bincount(matrix.indices, minlength=len(given)))
    choices = np.flatnonzero(columns.choice[free])
    positions, numbers = np.unique(columns.position[free[choices]], return_inverse=True)
    one_value = csc_array((np.ones(len(choices)), (numbers, choices)), (len(positions), len(free)))
    low, high = (
        np.append((limits - given)[rows], np.ones(len(positions)))
        for limits in (model.low, model.high)
    )
    matrix = vstack([matrix[rows], one_value], "csc")
    program = Program(model.costs[free], matrix, low, high, lower[free], upper[free], columns.whole)
    if not columns.whole:
        reach = np.maximum(abs(lower), abs(upper))
        program = _narrowed(program, _HAIR * (model.sizes @ reach)[rows])
    return program, free, rows


def _narrowed(program: Program, margins: Floats) -> Program:
    margins = np.pad(margins, (0, len(program.low) - len(margins)))
    margins = np.minimum(margins, (program.high - program.low) / 2)
    return replace(program, low=program.low + margins, high=program.high - margins)


def _with_slacks(program: Program, model: LinearModel, rows: Array, excess: Floats) -> Program:
    """Each broken row gets a variable for its excess, which costs more than all else can gain."""
    from scipy.sparse import csc_array, hstack

    broken = np.flatnonzero(excess[rows])
    if not (count := len(broken)):
        return program
    excess, whole = excess[rows[broken]], model.whole_rows[rows[broken]]
    units = np.where(whole, np.sign(excess), excess / 1000)
    slacks = csc_array((-units, (broken, np.arange(count))), (len(program.low), count))
    price = 2 * abs(program.costs) @ (program.upper - program.lower) or 1.0
    most = np.ceil(excess / units)
    return Program(
        np.append(program.costs, np.full(count, price)),
        hstack([program.matrix, slacks], "csc"),
        program.low,
        program.high,
        np.append(program.lower, np.zeros(count)),
        np.append(program.upper, most),
        program.integral,
        np.append(np.asarray(program.start), most),
    )
