"""Checks a setting against its type annotation, so that no part has to."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

import numpy as np

from crossbreed.errors import SettingError, unknown


@dataclass(frozen=True)
class Within:
    """The range of a numeric setting, as in ``Annotated[int, Within(2)]``."""

    low: float
    high: float = math.inf
    open: bool = False
    """Whether `low` itself is excluded."""

    def __contains__(self, number: float) -> bool:
        return self.low <= number <= self.high and not (self.open and number == self.low)

    def __str__(self) -> str:
        low = f"above {self.low:g}" if self.open else f"at least {self.low:g}"
        return low if self.high == math.inf else f"{low} and at most {self.high:g}"


Count: TypeAlias = Annotated[int, Within(1)]
Chance: TypeAlias = Annotated[float, Within(0, 1)]
Share: TypeAlias = Annotated[float, Within(0, 1, open=True)]
Positive: TypeAlias = Annotated[float, Within(0, open=True)]
NonNegative: TypeAlias = Annotated[float, Within(0)]

_MISFIT = object()
_WORDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


def conform(name: str, value: object, hint: Any) -> Any:
    """`value` in the plain, immutable form of the type `hint`, or an error that names it."""
    fitted = _fit(value, hint)
    if fitted is not _MISFIT:
        return fitted
    if get_origin(hint) is Literal and isinstance(value, str):
        raise unknown(name, value, map(str, get_args(hint)))
    if isinstance(value, type):
        raise SettingError(f"{name} got the class {value.__name__}; write {value.__name__}()")
    wanted = _in_words(hint)
    advice = "; wrap a function in Mutated(...)" * (callable(value) and "Neighborhood" in wanted)
    raise SettingError(f"{name} must be {wanted}, not {value!r:.80}{advice}")


def _fit(value: Any, hint: Any) -> Any:
    origin, args = get_origin(hint), get_args(hint)
    if origin is Annotated:
        value = _fit(value, args[0])
        ranges = [note for note in args[1:] if isinstance(note, Within)]
        return value if value is _MISFIT or all(value in each for each in ranges) else _MISFIT
    if origin in (Union, UnionType):
        fits = (_fit(value, option) for option in args)
        return next((fit for fit in fits if fit is not _MISFIT), _MISFIT)
    if origin is Literal:
        return value if isinstance(value, str | int) and value in args else _MISFIT
    if origin is Sequence or (origin is tuple and args[-1] is ...):
        if not (isinstance(value, list | tuple | range) or np.ndim(value) > 0):
            return _MISFIT
        items = tuple(_fit(item, args[0]) for item in value)
        return _MISFIT if any(item is _MISFIT for item in items) else items
    if origin is Callable:
        is_function = callable(value) and not isinstance(value, type)
        return value if is_function and not hasattr(value, "__dataclass_fields__") else _MISFIT
    if hint in (int, float):
        return _fit_number(value, hint)
    kind = origin or hint
    if kind is Any or not isinstance(kind, type) or getattr(kind, "_is_protocol", False):
        return value
    return value if isinstance(value, kind) else _MISFIT


def _fit_number(value: Any, kind: type) -> Any:
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        return _MISFIT
    if kind is int and not (isinstance(value, Integral) or float(value).is_integer()):
        return _MISFIT
    return kind(value)


def _in_words(hint: Any) -> str:
    origin, args = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return " ".join([_in_words(args[0]), *(str(a) for a in args if isinstance(a, Within))])
    if origin in (Union, UnionType):
        return " or ".join(_in_words(option) for option in args)
    if origin is Literal:
        return " or ".join(map(repr, args))
    if origin in (Sequence, tuple):
        return f"a list (each {_in_words(args[0])})"
    if origin is Callable:
        return "a function"
    if hint is NoneType:
        return "None"
    return _WORDS.get(hint) or f"a {getattr(hint, '__name__', hint)}"
