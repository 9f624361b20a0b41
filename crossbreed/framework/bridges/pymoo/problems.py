"""pymoo's problems as ours, and ours as pymoo's."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import UnsuitableError
from crossbreed.framework.bridges.pymoo.variables import encoding_of, to_rows
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.spaces.product.encoding import Product

EQUALITY_TOLERANCE = 1e-4
"""By how much an equality constraint of pymoo's may be missed, as in pymoo itself."""


class _PymooProblem(Problem):
    def __init__(self, theirs: Any, encoding: Encoding | None = None) -> None:
        space = encoding_of(theirs) if encoding is None else encoding
        super().__init__(space, objectives=theirs.n_obj)
        if self.encoding.size != theirs.n_var:
            raise UnsuitableError(
                f"this problem has {theirs.n_var} variables, and the encoding {self.encoding.size}"
            )
        self.theirs, self.constrained = theirs, theirs.has_constraints()
        self.name = type(theirs).__name__
        self._last: tuple[bytes, Floats] = b"", np.empty(0)

    def evaluate(self, x: Array) -> Floats:
        out = self.theirs.evaluate(
            self._rows(x), return_values_of=["F", "G", "H"], return_as_dictionary=True
        )
        none = np.empty((len(x), 0))  # ConstraintsAsPenalty leaves its constraints out
        above, off = out.get("G", none), out.get("H", none)
        sides = above, off - EQUALITY_TOLERANCE, -off - EQUALITY_TOLERANCE
        self._last = x.tobytes(), np.hstack(sides)
        return np.asarray(out["F"][:, 0] if self.objectives == 1 else out["F"])

    def constraint_values(self, x: Array) -> Floats:
        """pymoo computes constraints along with values, so those of the last batch are known."""
        if x.tobytes() != self._last[0]:
            self.evaluate(x)
        return self._last[1]

    def _rows(self, x: Array) -> Array:
        if not isinstance(self.encoding, Product):
            return x.astype(bool if np.dtype(self.theirs.vtype) == bool else x.dtype)
        rows, names = to_rows(self.encoding, x), self.theirs.vars  # whose names need not be text
        return np.fromiter(({name: row[str(name)] for name in names} for row in rows), object)


def to_pymoo(problem: Problem) -> Any:
    """A problem on reals, integers, bits or permutations as a ``pymoo.core.problem.Problem``.

    A `Product` of single values becomes mixed variables. pymoo minimises, so the values of a
    problem that maximises change sign.
    """
    from crossbreed.framework.bridges.pymoo.exported import Exported

    return Exported(problem)
