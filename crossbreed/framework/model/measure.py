"""Calls the user's functions, on copies, and checks what they return."""

from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError
from crossbreed.framework.model.problem import Problem


class Measured(NamedTuple):
    """Candidates as they were evaluated (that is, after repair), and what was found."""

    x: Array
    values: Floats
    violation: Floats | None


def measure(problem: Problem, x: Array) -> Measured:
    """Repair and evaluate a batch."""
    if problem.repairs:
        x = problem.encoding.repair(problem.repair(x.copy()))
    values = _one_number_each("the objective", problem.evaluate(x.copy()), len(x))
    if not problem.constrained:
        return Measured(x, values, None)
    return Measured(x, values, _one_number_each("violation", problem.violation(x.copy()), len(x)))


def _one_number_each(source: str, answer: Any, count: int) -> Floats:
    try:
        values = np.asarray(answer)
    except ValueError:  # ragged
        values = np.asarray(None)
    if values.dtype.kind == "O" and all(hasattr(item, "__float__") for item in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "fiub":
        raise InputError(f"{source} must return one real number a candidate, not {answer!r:.80}")
    if values.size != count:
        raise InputError(
            f"{source} must return one number a candidate, but gave {values.size} for {count}"
            " (a vectorised function takes one row a candidate; several objectives are not"
            " supported)"
        )
    return values.astype(float, copy=False).reshape(count)
