"""Calls the user's functions, on copies, and checks what they return."""

from typing import NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.functions import one_number_each
from crossbreed.framework.model.problem import Problem, functions_of, structure_of
from crossbreed.framework.model.structure import FORBIDDEN


class Measured(NamedTuple):
    """Candidates as they were evaluated (that is, after repair), and what was found."""

    x: Array
    values: Floats
    violation: Floats | None


def measure(problem: Problem, x: Array) -> Measured:
    """Repair and evaluate a batch."""
    if problem.repairs:
        x = problem.encoding.repair(problem.repair(x.copy()))
    values, violation = one_number_each("the objective", problem.evaluate(x.copy()), len(x)), None
    if problem.constrained:
        violation = one_number_each("violation", problem.violation(x.copy()), len(x))
    if structure_of(problem) is not None and not np.isfinite(values).all():
        total = functions_of(problem).value.python
        forbidden = np.array([total(row, FORBIDDEN) for row in x])
        violation = forbidden if violation is None else violation + forbidden
    return Measured(x, values, violation)
