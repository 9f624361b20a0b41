"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

F = TypeVar("F", bound=Callable[..., Any])


@overload
def compiled(function: F, /) -> F: ...
@overload
def compiled(**options: Any) -> Callable[[F], F]: ...
def compiled(function: F | None = None, /, **options: Any) -> F | Callable[[F], F]:
    """Compile a function with `numba.njit`, once per installation. Options go to Numba.

    Machine code is cached on disk. Where Numba finds no place to write, or the function has no
    source file, it is compiled once per process instead.
    """
    import numba

    def decorate(function: F) -> F:
        try:
            return cast("F", numba.njit(cache=True, **options)(function))
        except RuntimeError:
            return cast("F", numba.njit(**options)(function))

    return decorate if function is None else decorate(function)
