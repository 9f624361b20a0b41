"""What pymoo's algorithms and operators are shown of our problem."""

import copy
from typing import Any, NoReturn

import numpy as np

from crossbreed.errors import UnsuitableError
from crossbreed.framework.bridges.pymoo.problems import _PymooProblem
from crossbreed.framework.bridges.pymoo.variables import pymoo_space
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations

ENCODINGS = (Reals, Integers, Permutations)


def problem_shell(problem: Problem, objectives: int = 1) -> Any:
    """A pymoo problem that describes our space, and cannot be evaluated.

    If the problem came from pymoo, its own data is there too, since repairs often read it.
    """
    from pymoo.core.problem import Problem as Theirs

    shell = Theirs(
        n_obj=objectives,
        n_ieq_constr=int(objectives > 1 and problem.constrained),
        **pymoo_space(problem.encoding),
    )
    if isinstance(shell.xl, np.ndarray):
        # pymoo divides by a variable's range. A pinned one gets room, and is clipped afterwards.
        shell.xu = np.where(shell.xl < shell.xu, shell.xu, shell.xl + np.maximum(abs(shell.xl), 1))
    if isinstance(problem, _PymooProblem):
        space, shell = vars(shell), copy.copy(problem.theirs)
        shell.__dict__ = {**vars(shell), **space, "data": shell.data}
    shell.evaluate = _refuse_to_evaluate
    return shell


def _refuse_to_evaluate(*args: Any, **kwargs: Any) -> NoReturn:
    raise UnsuitableError("this part of pymoo evaluates by itself, outside the run's budget")


def is_pymoos_own(part: object) -> bool:
    """Whether pymoo ships the class. A user's own is not called in a trial."""
    return type(part).__module__.startswith("pymoo.")
