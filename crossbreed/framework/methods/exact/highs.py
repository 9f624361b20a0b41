"""Solve a linear or integer program within a run's budget, by HiGHS or by the user's solver."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError
from crossbreed.framework.engine.run import Run

PER_STEP, PER_PIVOT = 1000, 20
"""The evaluations that are charged for a step of branch-and-cut (a node, or a round of cuts) or
of the interior point method, and for a pivot of the simplex method. A call is at least one step."""
_FEWEST_STEPS = 30
"""So many are allowed however few evaluations are left, since fewer would find nothing."""
_INTERIOR = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
_FIRST_ORDER = {"solver": "pdlp", "presolve": "off", "kkt_tolerance": 1e-5}
_LARGE_ROWS, _LARGE_ENTRIES, _SWEEPS = 2000, 250_000, (200, 500)
"""On a larger program an interior point may take very long. A first-order method makes steady
progress, in between so many sweeps over the matrix."""
_ENTRIES_AN_EVALUATION, _ENTRIES_A_SECOND = 25, 1e6
"""How much of a matrix is swept for one evaluation, and how fast HiGHS takes one in. Nothing
interrupts that."""
_MOST_INTERIOR = 200
"""On a badly scaled program, the interior point method may otherwise never end."""
_MOST = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise ``costs @ x``, where ``low <= matrix @ x <= high`` and ``lower <= x <= upper``."""

    costs: Floats
    matrix: Any
    """A sparse array of SciPy's."""
    low: Floats
    high: Floats
    lower: Floats
    upper: Floats
    integral: bool | Array = True
    """Whether the variables are whole numbers: one answer for all, or one for each."""
    start: Floats | None = None
    """A solution to begin from. It may break a row."""


Solver: TypeAlias = Callable[[Program, float], Any]
"""``solver(program, seconds)`` returns x, or None. For a program that is not `integral` it may
return ``(x, duals)``, where the reduced costs are ``costs - duals @ matrix``."""


class Solution(NamedTuple):
    """What a solver says. None of it is proof."""

    x: Floats | None
    """Within the bounds of the variables, and whole if it has to be. It may break a row."""
    finished: bool
    """Whether the solver ended by itself, and not at a limit."""
    duals: Floats | None = None


def solve_program(
    run: Run,
    program: Program,
    solver: Solver | None = None,
    *,
    share: float = 1.0,
    steps: float = math.inf,
    interior: bool = False,
    **options: Any,
) -> Solution:
    """Solve within a `share` of the budget that is left, and charge the work to the run.

    One evaluation is always left for the outcome. As time may be up, `run.confirm` it.

    Args:
        run: Its budget is kept to, and its generator seeds HiGHS.
        program: What is to be solved.
        solver: The user's, in place of HiGHS.
        share: Of the evaluations and of the seconds.
        steps: A further limit for HiGHS on an integer program: see `PER_STEP`.
        interior: Whether a relaxation's answer need not be a vertex, which can take very long.
        options: HiGHS's own.
    """
    if run.exhausted:
        return Solution(None, False)
    if not len(program.costs):
        run.spend(run.allow(PER_STEP))
        return Solution(np.zeros(0), True, np.zeros(len(program.low)))
    allowed, seconds = run.allow(2**62), seconds_for(run, share)
    if solver is None:
        steps = min(steps, max(share * allowed / PER_STEP, _FEWEST_STEPS))
        options["random_seed"] = int(run.rng.integers(_MOST))
        options |= _without_vertex(program, steps) if interior else {}
        found, work = _by_highs(program, seconds, steps, options)
    else:
        found, work = _by_function(solver, program, seconds), 0
    run.spend(min(max(work, PER_STEP), allowed))
    if found.x is None:
        return found
    x = np.clip(found.x, program.lower, program.upper)
    return found._replace(x=np.where(program.integral, np.rint(x), x))


def _without_vertex(program: Program, steps: float) -> dict[str, Any]:
    if len(program.low) <= _LARGE_ROWS and program.matrix.nnz <= _LARGE_ENTRIES:
        return _INTERIOR
    sweeps = steps * PER_STEP * _ENTRIES_AN_EVALUATION / program.matrix.nnz
    return _FIRST_ORDER | {"pdlp_iteration_limit": int(np.clip(sweeps, *_SWEEPS))}


def seconds_for(run: Run, share: float) -> float:
    """That share of the time left, as far as a run that should repeat can be given it."""
    budget = run.share(share)
    return math.inf if budget is None else budget.limits(1.0).seconds


def _by_function(solver: Solver, program: Program, seconds: float) -> Solution:
    began, answer = clock.now(), solver(program, seconds)
    paired = isinstance(answer, tuple) and len(answer) == 2 and not np.isscalar(answer[0])
    x, duals = answer if paired else (answer, None)
    rows, columns = program.matrix.shape
    in_time = clock.now() - began < 0.9 * seconds
    return Solution(_numbers(x, columns, "variable"), in_time, _numbers(duals, rows, "row"))


def _numbers(answer: Any, count: int, each: str) -> Floats | None:
    if answer is None:
        return None
    try:
        if (numbers := np.array(answer, float)).shape == (count,) and np.isfinite(numbers).all():
            return numbers
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"a solver returns None, or a finite number for each {each} ({count}), not {answer!r:.60}"
    )


def _by_highs(
    program: Program, seconds: float, steps: float, options: dict[str, Any]
) -> tuple[Solution, int]:
    """The solution, and the evaluations to charge."""
    if program.matrix.nnz > _ENTRIES_A_SECOND * seconds:
        return Solution(None, False), 0
    with clock.paused():
        import highspy

    highs, deadline, taken = highspy.Highs(), clock.now() + seconds, 0
    integral = bool(np.any(program.integral))

    def look_up(event: Any) -> None:
        nonlocal taken
        taken += integral
        event.data_in.user_interrupt = bool(taken >= steps or clock.now() >= deadline)

    # HiGHS does not call back from its root relaxation or its heuristics, so it gets the time too.
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}
    if not integral:
        settings["simplex_iteration_limit"] = int(min(steps * PER_STEP / PER_PIVOT, _MOST))
        settings["ipm_iteration_limit"] = int(min(2 * steps, _MOST_INTERIOR))
    for name, value in (settings | options).items():
        highs.setOptionValue(name, value)
    dual_units = _load(highs, program)
    relaxing = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
    for callback in [highs.cbMipInterrupt] if integral else relaxing:
        callback.subscribe(look_up)
    # On a thread of its own, HiGHS neither holds up Ctrl-C nor meets the user's setting of threads.
    thread = ThreadPoolExecutor(1)
    try:
        thread.submit(highs.run).result()
    except BaseException:
        deadline = -math.inf
        raise
    finally:
        thread.shutdown(wait=deadline > -math.inf)
    found, status = highs.getSolution(), highs.getModelStatus().name
    x, duals = np.array(found.col_value), np.array(found.row_dual)
    solution = Solution(
        x if found.value_valid and np.isfinite(x).all() else None,
        status in ("kOptimal", "kInfeasible"),
        duals * dual_units if found.dual_valid else None,
    )
    info, pivots = highs.getInfo(), 0
    if not integral:
        taken, pivots = max(info.ipm_iteration_count, 0), max(info.simplex_iteration_count, 0)
        swept = max(info.pdlp_iteration_count, 0) * program.matrix.nnz
        taken += swept // (_ENTRIES_AN_EVALUATION * PER_STEP)
    highs.clearCallbacks()
    highs.disableCallbacks()  # or it would hold itself, and never be freed
    return solution, taken * PER_STEP + pivots * PER_PIVOT


def _load(highs: Any, program: Program) -> Floats:
    """Pass the program, in units that HiGHS can take. Returns those of the duals."""
    matrix = program.matrix.tocsc().astype(float)
    matrix.sum_duplicates()
    (rows, columns), largest = matrix.shape, np.zeros(matrix.shape[0])
    np.maximum.at(largest, matrix.indices, abs(matrix.data))
    unit, units = _unit(abs(program.costs).max()), _unit(largest)
    by_column, minimize, offset = 1, 1, 0.0
    highs.passModel(
        *(columns, rows, matrix.nnz, by_column, minimize, offset),
        *(program.costs / unit, program.lower, program.upper),
        *(program.low / units, program.high / units),
        *(matrix.indptr, matrix.indices, matrix.data / units[matrix.indices]),
        np.full(columns, program.integral, np.int32),
    )
    if program.start is not None:
        highs.setSolution(columns, np.arange(columns, dtype=np.int32), program.start)
    return unit / units


def _unit(largest: Any) -> Floats:
    """The power of two that brings a size to between one and about a million."""
    exponent = np.frexp(largest)[1]
    return np.asarray(np.ldexp(1.0, exponent - np.clip(exponent, 1, 20)))
