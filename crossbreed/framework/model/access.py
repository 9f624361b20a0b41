"""What the engine asks of a problem, beyond what its users do."""

import copy

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.answers import numbers_for_each
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.goals import Goals
from crossbreed.framework.model.problem import Problem, count_of, functions_of


def goals_of(problem: Problem) -> Goals | None:
    """The problem's objectives, if it has several."""
    return problem._goals


def value_sign(problem: Problem) -> float:
    """What makes lower better for a run's value, which for several objectives is a hypervolume."""
    return problem.sign if problem._goals is None else -1.0


def with_one_objective(problem: Problem) -> Problem:
    """A stand-in for a slice of the problem, against which parts can be checked."""
    single = copy.copy(problem)
    single._goals, single.objectives, single.maximize = None, 1, False
    return single


def values_of(problem: Problem, x: Array) -> Floats:
    """`Problem.evaluate` on a copy, checked."""
    return numbers_for_each("the objective", problem.evaluate(x.copy()), len(x), count_of(problem))


def is_plain(problem: Problem) -> bool:
    """Whether the objective is a Python function of one candidate, and no more."""
    return problem._binding is None and not (problem.vectorized or problem._overrides("evaluate"))


def row_functions(problem: Problem) -> Functions:
    """`functions_of`, but through `Problem.evaluate` and `violation` where those must be used."""
    functions = copy.copy(functions_of(problem))
    if problem.vectorized or problem._overrides("evaluate"):
        functions.set_objective(lambda x: values_of(problem, x[None])[0].tolist())
    if problem.constrained and (problem.vectorized or problem._has_own_constraints()):
        functions.set_constraints(lambda x: problem.constraint_values(x[None].copy())[0])
    return functions


def forget_functions(problem: Problem) -> None:
    """Before a run: the data, or a global that a compiled function reads, may have changed."""
    if problem._binding is not None:
        problem._binding.functions, problem._binding.batches = None, {}
