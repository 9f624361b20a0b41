"""Recognises the problems of other libraries."""

from typing import Any

import numpy as np

from crossbreed.errors import InputError
from crossbreed.framework.bridges.bounds import space_between
from crossbreed.framework.bridges.pymoo.problems import _PymooProblem
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.optional import is_instance


def as_problem(problem: Any, encoding: Encoding | None = None) -> Problem:
    """A problem of ours as it is, and one of pymoo or ioh as ours.

    `encoding` states what a pymoo problem cannot, such as that its integers are a permutation.
    """
    if is_instance(problem, "pymoo.core.problem", "Problem"):
        return _PymooProblem(problem, encoding)
    if encoding is not None:
        raise InputError("only a problem of pymoo can be given an encoding")
    if isinstance(problem, Problem):
        return problem
    if is_instance(problem, "ioh.iohcpp.problem", "RealSingleObjective", "IntegerSingleObjective"):
        return _from_ioh(problem)
    raise InputError(f"this needs a Problem, not {problem!r:.80}; for a function see minimize")


def _from_ioh(problem: Any) -> Problem:
    whole = np.asarray(problem.bounds.lb).dtype.kind != "f"
    encoding = space_between(problem.bounds.lb, problem.bounds.ub, whole)
    maximize = problem.meta_data.optimization_type.name == "MAX"
    ours = Problem(encoding, lambda x: problem(x.tolist()), maximize=maximize, vectorized=True)
    vars(ours)["name"] = repr(problem)  # so that checkpoints and studies tell two apart
    return ours
