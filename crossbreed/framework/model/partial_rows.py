"""Prices orders and subsets that lack items, for a problem whose functions take those."""

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.compiling.kernels import kernel, machine_code
from crossbreed.compiling.pointers import MachineCode, call
from crossbreed.compiling.structs import Function, pinned, struct
from crossbreed.errors import InputError
from crossbreed.framework.model.access import goals_of, values_of
from crossbreed.framework.model.problem import Problem, functions_of, parts_of


@struct
class _Summands:
    functions: list[Function]


@kernel
def _add_up(summands: _Summands, rows: Ints, values: Floats) -> None:
    for index in range(len(rows)):
        for function in summands.functions:
            values[index] += call(function, rows[index], 0)


def takes_partial(problem: Problem) -> bool:
    return problem._partial and goals_of(problem) is None


def price_rows(problem: Problem, rows: Ints) -> tuple[Floats, Floats]:
    """The value and the violation of each short row. One that has no value is the worst."""
    try:
        if problem._binding is None or problem.vectorized or problem._overrides("evaluate"):
            values = values_of(problem, rows)
            excess = problem.violation(rows.copy()) if problem.constrained else np.zeros(len(rows))
        else:
            values, excess = _by_closures(problem, rows)
    except (IndexError, ValueError) as error:
        if not isinstance(error, InputError):
            error.add_note(
                f"Crossbreed: the problem says partial=True, so its functions were given only"
                f" {rows.shape[1]} of the {problem.encoding.size} items"
            )
        raise
    worst = problem.sign * np.inf
    return np.where(np.isnan(values), worst, values), np.where(np.isnan(excess), np.inf, excess)


def _by_closures(problem: Problem, rows: Ints) -> tuple[Floats, Floats]:
    """The problem's own `evaluate` would copy each row into one of the full length."""
    functions, (values, excess) = functions_of(problem), np.zeros((2, len(rows)))
    if _Summands not in functions.notes:
        binder, parts = functions.binder, parts_of(problem)
        soft = [binder.objective(p.source, None, False) for p in parts if p.rule is None]
        compiled = all(isinstance(each, MachineCode) for each in soft)
        hard = [binder.rule(p.rule, False).values for p in parts if p.rule is not None]
        add_up = machine_code(_add_up) if compiled else _add_up
        functions.notes[_Summands] = add_up, pinned(_Summands(soft), compiled), hard
    add_up, summands, rules = functions.notes[_Summands]
    add_up(summands, rows, values)
    for rule in rules:
        excess += [np.maximum(rule(row), 0).sum() for row in rows]
    return values, excess
