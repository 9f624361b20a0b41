"""What the engine asks of a problem, beyond what its users do."""

import copy
from functools import cached_property

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.answers import numbers_for_each
from crossbreed.framework.model.binder import Calls
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.functions import Binding, Functions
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


def narrowed_to(problem: Problem, space: Encoding) -> Problem:
    """`Problem.within`, with functions of its own: they are then tried only in that space."""
    narrowed = problem.within(space)
    if problem._binding is not None:
        narrowed._binding = Binding(problem._binding.calls)
    return narrowed


def differ_in_space_alone(one: Problem, other: Problem) -> bool:
    """Whether both give a candidate the same values, as they do if one is `within` the other."""
    kind, names = type(one), (vars(one).keys() | vars(other).keys()) - {"encoding", "_binding"}
    if "_lens" in names:  # that copy lasts, and the user's counters on it will have moved on
        names = {"_objective", "_constraints", "_data", "maximize"}
    if kind is not type(other):
        return False
    names = {name for name in names if not isinstance(getattr(kind, name, None), cached_property)}
    differing = _differing(one, other, names)
    # What even a copy does not share, such as a memo that pickling leaves out, is no difference.
    return not differing or differing == _differing(copy.copy(other), other, differing)


def _differing(one: Problem, other: Problem, names: set[str]) -> set[str]:
    return {name for name in names if getattr(one, name, None) is not getattr(other, name, None)}


def values_of(problem: Problem, x: Array) -> Floats:
    """`Problem.evaluate` on a copy, checked."""
    return numbers_for_each("the objective", problem.evaluate(x.copy()), len(x), count_of(problem))


def is_plain(problem: Problem) -> bool:
    """Whether the objective is a Python function of one candidate, and no more."""
    return problem._binding is None and not (problem.vectorized or problem._overrides("evaluate"))


def sums_pieces(problem: Problem) -> bool:
    """Whether the objective is a sum of pieces, each of which may be forbidden."""
    own = problem._binding is None or problem.vectorized or problem._overrides("evaluate")
    return not own and not callable(problem._objective)


def breaks_ties(problem: Problem) -> bool:
    """Whether, of candidates that are equally infeasible, the one with better pieces is better."""
    return sums_pieces(problem) and problem._goals is None and not problem.rules_first


def row_functions(problem: Problem) -> Functions:
    """`functions_of`, but through `Problem.evaluate` and `violation` where those must be used."""
    functions, value_of, constraints_of = functions_of(problem), None, None
    if problem.vectorized or problem._overrides("evaluate"):
        value_of = lambda x: values_of(problem, x[None])[0].tolist()  # noqa: E731
    if problem.constrained and (problem.vectorized or problem._has_own_constraints()):
        constraints_of = lambda x: problem.constraint_values(x[None].copy())[0]  # noqa: E731
    return functions.through(value_of, constraints_of) if value_of or constraints_of else functions


def forget_functions(problem: Problem, calls: Calls = Calls()) -> None:  # noqa: B008
    """Before a run: the data, or a global that a compiled function reads, may have changed."""
    if problem._binding is not None:
        problem._binding.__init__(calls)  # type: ignore[misc]
