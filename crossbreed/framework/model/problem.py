"""What is to be optimised."""

import copy
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from crossbreed.framework.engine.method import Method
    from crossbreed.framework.engine.stop import Stop
    from crossbreed.framework.model.construction import Construction
    from crossbreed.framework.model.neighborhood import Neighborhood
    from crossbreed.framework.running.result import Result


class Problem:
    """An encoding, a sense and an objective.

    Give the objective as a function, or subclass and override `evaluate`.

    Args:
        encoding: What a candidate is.
        objective: The value of one candidate or, if `vectorized`, the values of a batch.
        maximize: Whether higher values are better.
        vectorized: Whether the functions given here take a batch, one row a candidate.
        constraints: Returns one number or several; a candidate is feasible if none is above zero.
        repair: Returns a feasible (or less infeasible) candidate, which replaces the one given.
        neighborhoods: The problem's own moves, the default first.
        bound: A value that no candidate can beat. A run that reaches it stops.
    """

    def __init__(
        self,
        encoding: Encoding,
        objective: Callable[[Any], Any] | None = None,
        *,
        maximize: bool = False,
        vectorized: bool = False,
        constraints: Callable[[Any], Any] | None = None,
        repair: Callable[[Any], Any] | None = None,
        neighborhoods: Sequence["Neighborhood"] = (),
        bound: float | None = None,
    ) -> None:
        if not isinstance(encoding, Encoding):
            raise InputError(f"a Problem's first argument is an Encoding, not {encoding!r:.80}")
        if not (callable(objective) or self._overrides("evaluate")):
            raise InputError("a Problem needs an objective function, or its own evaluate method")
        self.encoding = encoding
        self.maximize = maximize
        self.vectorized = vectorized or objective is None
        self.bound = bound
        self.constrained = constraints is not None or self._overrides("violation")
        self.repairs = repair is not None or self._overrides("repair")
        self._objective: Any = objective
        self._constraints = constraints
        self._repair = repair
        self._neighborhoods = tuple(neighborhoods)

    @property
    def sign(self) -> float:
        """What a value is multiplied by to make lower better."""
        return -1.0 if self.maximize else 1.0

    def evaluate(self, x: Array) -> Floats:
        """The value of each candidate of a batch."""
        values: Floats = self._call(self._objective, x)
        return values

    def violation(self, x: Array) -> Floats:
        """How far each candidate is from feasible: zero if it is."""
        if self._constraints is None:
            return np.zeros(len(x))
        excess = np.asarray(self._call(self._constraints, x), dtype=float)
        if excess.shape[:1] != (len(x),):
            raise InputError(f"constraints gave shape {excess.shape} for {len(x)} candidates")
        total: Floats = np.maximum(excess, 0).reshape(len(x), -1).sum(axis=1)
        return total

    def repair(self, x: Array) -> Array:
        """The batch that is evaluated, and kept, in place of `x`."""
        return x if self._repair is None else self.encoding.encode(self._call(self._repair, x))

    def neighborhoods(self) -> Sequence["Neighborhood"]:
        """The moves of this problem, the default first."""
        return self._neighborhoods or self.encoding.neighborhoods()

    def construction(self) -> "Construction | None":
        """How greedy methods and ants build a candidate."""
        return self.encoding.construction()

    def default_method(self) -> "Method[Any] | str":
        """The method, or its name, for a run that is given none."""
        return self.encoding.method

    def default_method_for(self, evaluations: float, seconds: float) -> "Method[Any] | str":
        """The default for a run with these limits, each infinite if it is not given.

        Override this, rather than `default_method`, if the choice depends on the budget.
        """
        return self.default_method()

    def default_budget(self) -> "Stop | None":
        """The budget of `default_method` in a run that is given none; by default, its own."""
        return None

    def summary(self, result: "Result") -> dict[str, Any]:
        """The answer in the problem's own terms, as the command line prints it."""
        return {"x": result.x}

    def plot(self, result: "Result", figure: "Figure") -> None:
        """Draw the answer. By default, the best value against the evaluations spent."""
        spent = [each.evaluations for each in result.history] + [result.evaluations]
        values = [each.value for each in result.history] + [result.value]
        axes = figure.add_subplot(xscale="log", xlabel="evaluations", ylabel="best value")
        axes.step(spent, values, where="post")

    def within(self, encoding: Encoding) -> Self:
        """The same problem on a part of its space."""
        if (encoding.shape, encoding.dtype) != (self.encoding.shape, self.encoding.dtype):
            raise UnsuitableError("a region must store its candidates as the whole space does")
        narrowed = copy.copy(self)
        narrowed.encoding = encoding
        return narrowed

    def _call(self, function: Callable[[Any], Any], x: Array) -> Any:
        return (
            function(x) if self.vectorized else [function(self.encoding.decode(row)) for row in x]
        )

    def _overrides(self, name: str) -> bool:
        return getattr(type(self), name) is not getattr(Problem, name)
