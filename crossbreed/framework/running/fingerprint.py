"""Tells one problem or method from another by all that the user gave. See `Identity`."""

from typing import Any

import numpy as np

from crossbreed.compiling.identity import Identity
from crossbreed.compiling.reads import is_installed, is_ours
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.functions import Binding
from crossbreed.framework.model.problem import Problem, data_of
from crossbreed.framework.parts.part import Part

_BITS = 24
"""How many bits of an array's largest number are beyond the reach of another BLAS's rounding."""


class Given(Identity):
    """What the framework has derived does not count, nor does a setting that has its default.

    An adapter whose attributes come out of a factorisation says what it was `_given`.
    """

    def parts(self, value: Any) -> list[Any] | None:
        kind = type(value)
        if isinstance(value, Binding):
            return []
        if isinstance(value, Part) and is_ours(kind.__module__):
            return [kind, value.changed_settings()]
        if isinstance(value, Problem) and is_ours(kind.__module__) and hasattr(value, "_given"):
            return [kind, repr(value.encoding), value._given()]
        if kind.__module__ == "ioh.iohcpp.problem" and "SingleObjective" not in kind.__name__:
            return [kind, repr(value)]  # a function of its suites, with its instance and size
        return super().parts(value)


class _Roughly(Given):
    """For what a file is refused by. A library's object may hold times or addresses: not that."""

    def instance(self, value: Any) -> list[Any] | None:
        home = type(value).__module__
        foreign = is_installed(home) and home not in ("builtins", "collections")
        return None if foreign else super().instance(value)

    def array(self, array: np.ndarray[Any, Any]) -> list[Any]:
        if array.dtype.kind == "f":
            power = np.frexp(1.1 * abs(array[np.isfinite(array)]).max(initial=0).item())[1]
            array = np.round(np.ldexp(array.astype(float), _BITS - power)) + 0.0
            return [power, *super().array(np.asarray(array))]
        return super().array(array)


def fingerprint(*values: Any) -> str | None:
    """A digest of problems, methods and data; None if something in them is not understood."""
    return Given(*values).known


def space_digest(problem: Problem) -> str:
    """A digest of a problem's class, space and sense and, for an adapter of ours, its input."""
    kind, given = type(problem), list[Any]()
    if is_ours(kind.__module__):
        public = (each for name, each in sorted(vars(problem).items()) if name[0] != "_")
        given = [each for each in public if isinstance(each, np.ndarray | str)]
        given = problem._given() if hasattr(problem, "_given") else given
        given = [each for each in given if not callable(each)]
    sense = problem.maximize, goals_of(problem)
    return _Roughly(kind.__name__, repr(problem.encoding), sense, given).digest


def data_digests(problem: Problem) -> list[str | None]:
    """One for each item of ``data=``, which rounding does not alter."""
    return [_Roughly(each).known for each in data_of(problem)]
