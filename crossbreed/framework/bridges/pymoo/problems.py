"""pymoo's problems as ours, and ours as pymoo's."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import UnsuitableError
from crossbreed.framework.bridges.bounds import space_between
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.measure import measure
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations

EQUALITY_TOLERANCE = 1e-4
"""By how much an equality constraint of pymoo's may be missed, as in pymoo itself."""


class _PymooProblem(Problem):
    def __init__(self, theirs: Any) -> None:
        if theirs.n_obj != 1:
            raise UnsuitableError(
                f"this problem has {theirs.n_obj} objectives, and Crossbreed optimises one;"
                " combine them, or turn all but one into constraints"
            )
        if not isinstance(theirs.xl, np.ndarray) or theirs.xu is None:
            raise UnsuitableError("a pymoo problem needs the bounds xl and xu, as numbers")
        super().__init__(space_between(theirs.xl, theirs.xu, theirs.vtype in (int, bool)))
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
