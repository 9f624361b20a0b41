"""Problems of pymoo and ioh as ours, and ours as pymoo's."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.encoding import Encoding
from crossbreed.framework.encodings.integers import Bits, Integers
from crossbreed.framework.encodings.permutations import Permutations
from crossbreed.framework.encodings.reals import Reals
from crossbreed.framework.measure import measure
from crossbreed.framework.problem import Problem

EQUALITY_TOLERANCE = 1e-4
"""By how much an equality constraint of pymoo's may be missed, as in pymoo itself."""


def as_problem(problem: Any) -> Problem:
    """A problem of ours as it is, and one of pymoo or ioh as ours."""
    if isinstance(problem, Problem):
        return problem
    libraries = {kind.__module__.partition(".")[0] for kind in type(problem).__mro__}
    if "pymoo" in libraries and hasattr(problem, "n_obj"):
        return _PymooProblem(problem)
    if "ioh" in libraries and hasattr(problem, "meta_data"):
        whole = np.asarray(problem.bounds.lb).dtype.kind != "f"
        encoding = _space(problem.bounds.lb, problem.bounds.ub, whole)
        maximize = problem.meta_data.optimization_type.name == "MAX"
        ours = Problem(encoding, lambda x: problem(x.tolist()), maximize=maximize, vectorized=True)
        vars(ours)["name"] = repr(problem)  # so that checkpoints and studies tell two apart
        return ours
    raise InputError(f"this needs a Problem, not {problem!r:.80}; for a function see minimize")


def _space(lower: Any, upper: Any, whole: bool) -> Encoding:
    if not whole:
        return Reals(lower, upper)
    binary = np.all(np.equal(lower, 0)) and np.all(np.equal(upper, 1))
    return Bits(len(lower)) if binary else Integers(lower, upper)


class _PymooProblem(Problem):
    def __init__(self, theirs: Any) -> None:
        if theirs.n_obj != 1:
            raise UnsuitableError(
                f"this problem has {theirs.n_obj} objectives, and Crossbreed optimises one;"
                " combine them, or turn all but one into constraints"
            )
        if not isinstance(theirs.xl, np.ndarray) or theirs.xu is None:
            raise UnsuitableError("a pymoo problem needs the bounds xl and xu, as numbers")
        super().__init__(_space(theirs.xl, theirs.xu, theirs.vtype in (int, bool)))
        self.theirs, self.constrained = theirs, theirs.has_constraints()
        self.name = type(theirs).__name__
        self._last: tuple[bytes, Floats] = b"", np.empty(0)

    def evaluate(self, x: Array) -> Floats:
        values, above, off = self.theirs.evaluate(x.copy(), return_values_of=["F", "G", "H"])
        excess = np.hstack([above, abs(off) - EQUALITY_TOLERANCE])
        self._last = x.tobytes(), np.maximum(excess, 0).sum(axis=1)
        return np.asarray(values[:, 0])

    def violation(self, x: Array) -> Floats:
        """pymoo computes constraints along with values, so those of the last batch are known."""
        if x.tobytes() != self._last[0]:
            self.evaluate(x)
        return self._last[1]


def pymoo_space(encoding: Encoding) -> dict[str, Any]:
    """The arguments by which a pymoo problem describes this space."""
    if isinstance(encoding, Permutations):
        return {"n_var": encoding.n, "xl": 0, "xu": encoding.n - 1, "vtype": int}
    if not isinstance(encoding, Reals | Integers):
        raise UnsuitableError(f"pymoo has no counterpart of {type(encoding).__name__}")
    kind = float if isinstance(encoding, Reals) else int
    return {"n_var": encoding.size, "xl": encoding.lower, "xu": encoding.upper, "vtype": kind}


def to_pymoo(problem: Problem) -> Any:
    """A problem on reals, integers, bits or permutations as a ``pymoo.core.problem.Problem``.

    pymoo minimises, so the values of a problem that maximises change sign.
    """
    from pymoo.core.problem import Problem as Theirs

    class Bridged(Theirs):  # type: ignore[misc]
        def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            found = measure(problem, problem.encoding.repair(np.asarray(x, float)))
            out["F"] = problem.sign * found.values
            if found.violation is not None:
                out["G"] = found.violation

    return Bridged(n_obj=1, n_ieq_constr=int(problem.constrained), **pymoo_space(problem.encoding))
