"""Makes a neighbourhood's functions ready for the loops: as they are, or as machine code."""

from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.data import for_numba
from crossbreed.compiling.diagnosis import explaining
from crossbreed.compiling.dispatchers import up_to_date
from crossbreed.compiling.events import load_numba
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.kernels import is_kernel, machine_code
from crossbreed.compiling.pointers import address_of
from crossbreed.framework.engine.walks.loops import score_neighbor
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.mutated import Mutated
from crossbreed.framework.model.neighborhood import (
    STANDS_FOR,
    KernelNeighborhood,
    Neighborhood,
    Walker,
    is_hook,
)
from crossbreed.framework.model.problem import Problem, data_of

_TIED_TO = {**STANDS_FOR, "changed": "apply"}
"""A subclass that overrides one of these methods cannot use the hook that it inherits."""
_RETURNS = {"listing": int, "changed": int}

Hook: TypeAlias = tuple[Any, Any]
NO_HOOK: Hook = 0, ()


class Mover:
    """One neighbourhood on one problem.

    Attributes:
        careful: Whether full evaluations have to pass through Python.
        stateless: Whether a move can be tried on a copy of the candidate, with no copy of a cache.
        structure: The structure from which deltas are derived, if they are.
    """

    def __init__(
        self, problem: Problem, functions: Functions, near: Neighborhood, careful: bool
    ) -> None:
        self.careful = careful
        self.problem, self.functions, self.near = problem, functions, near
        self._own = {name: getattr(near, name) for name in ("apply", "delta", *_TIED_TO)}
        self._usable = {"apply", "delta", *(name for name in _TIED_TO if _holds(near, name))}
        self.evaluates = isinstance(near, KernelNeighborhood) and near.evaluates
        self._fresh = {
            name: up_to_date(each) if _is_users(each) else each for name, each in self._own.items()
        }
        self.stateless = type(near).prepare is Neighborhood.prepare
        derives = self.stateless and not near.has_delta and not isinstance(near, Mutated)
        self.structure = functions.structure if derives else None
        self.has_deltas = near.has_delta or self.structure is not None
        self.draws = self.has("draw") and not (near.stable and is_kernel(self._own["draw"]))
        self._constants: dict[bool, Any] = {}
        self._addresses: dict[Any, int] = {}

    def has(self, name: str) -> bool:
        return name in self._usable

    def compiles(self, in_full: bool, *more: str) -> bool:
        """Whether a loop can run compiled, that uses these hooks beside those that price a move."""
        if in_full and self.careful:
            return False
        own_delta = self.near.has_delta and not in_full
        names = ["apply", *["delta"] * own_delta, *["changed"] * self.has("changed"), *more]
        functions = [self._own[name] for name in names]
        if not all(is_kernel(each) or is_compiled(each) for each in functions):
            return False
        return (
            is_compiled(self._own["delta"])
            if own_delta and not is_kernel(self._own["delta"])
            else self.functions.compiled
        )

    def takes_lists(self, moves: Array) -> bool:
        """Whether moves may be Python lists, which Python reads several times faster."""
        if any(map(is_compiled, self._own.values())) or (
            self.evaluates and self.functions.compiled
        ):
            return False
        return is_kernel(self._own["apply"]) or (self.near.has_delta and moves.dtype.kind == "i")

    def hook(self, name: str, walker: Walker) -> Hook:
        """A function for Python to call, and its cache."""
        function, costly = self._fresh[name], self.evaluates and self.functions.compiled
        if is_kernel(function) and costly and name != "attribute":
            return machine_code(function), self._cache(name, walker.cache, True)
        return function, self._cache(name, walker.cache, False)

    def link(self, name: str, walker: Walker, compiled: bool, *arguments: Any) -> Hook:
        """A hook for a loop, which will call it with x, its cache and arguments like these."""
        if not self.has(name):
            return NO_HOOK
        if not compiled:
            return self.hook(name, walker)
        cache = self._cache(name, walker.cache, True)
        return self.pointer(
            self._fresh[name], _RETURNS.get(name, float), walker.x, cache, *arguments
        ), cache

    def delta_hooks(self, walker: Walker, move: Any, compiled: bool) -> tuple[Hook, Hook]:
        """What prices a move by its delta, and what then makes that same move."""
        apply, structure = self.link("apply", walker, compiled, move), self.structure
        if structure is None:
            return self.link("delta", walker, compiled, move), apply
        piece, excess = self.functions.piece, self.functions.excess
        if walker.tables is None:
            walker.tables = structure.tables(self.problem.encoding, walker.x)
            native = piece.block is not None
            fill = machine_code(structure.fill) if native else structure.fill
            fill(walker.x, piece.handle(native), self.functions.constants, walker.tables)
        changed = self.link("changed", walker, compiled, move, np.empty(0, np.int64))
        constraint = 0 if excess is None else excess.handle(compiled)
        cache = (
            piece.handle(compiled),
            constraint,
            apply,
            changed,
            self.functions.constants,
            walker.tables,
        )
        delta, commit = structure.delta, structure.commit
        if compiled:
            delta, commit = (
                self.pointer(each, float, walker.x, cache, move) for each in (delta, commit)
            )
        return (delta, cache), (commit, cache)

    def scoring_hooks(
        self, walker: Walker, move: Any, compiled: bool, scorer: Any
    ) -> tuple[Hook, Hook]:
        """What prices a move by a full evaluation, and what makes it."""
        apply = self.link("apply", walker, compiled, move)
        cache = np.empty_like(walker.x), apply, scorer
        price = (
            self.pointer(score_neighbor, float, walker.x, cache, move)
            if compiled
            else score_neighbor
        )
        return (price, cache), apply

    def pointer(self, function: Any, returns: type, *arguments: Any) -> int:
        """The address of a function's machine code. Its arguments keep their types in a run."""
        key = function, tuple(map(_kind, arguments))
        if key not in self._addresses:
            types = tuple(map(load_numba().typeof, arguments))
            code = machine_code(function) if is_kernel(function) else function
            with explaining(code):
                self._addresses[key] = address_of(code, types, returns)
        return self._addresses[key]

    def _cache(self, name: str, cache: Any, compiled: bool) -> Any:
        near, function = self.near, self._own[name]
        if isinstance(near, KernelNeighborhood) and function.__module__.startswith(
            "crossbreed.framework"
        ):
            if compiled not in self._constants:
                self._constants[compiled] = near.constants(self.problem, self.functions, compiled)
            return near.cache_of(name, self._constants[compiled], cache)
        if near.takes_problem:
            return self.problem, cache
        if cache is not None:
            return cache
        if is_compiled(function):
            return self._data
        return data_of(self.problem) or self.problem

    @cached_property
    def _data(self) -> tuple[Any, ...]:
        return for_numba(data_of(self.problem))


def _holds(near: Neighborhood, hook: str) -> bool:
    for kind in type(near).__mro__:
        if hook in vars(kind):
            return is_hook(type(near), hook)
        if _TIED_TO[hook] in vars(kind):
            break
    return False


def _is_users(function: Any) -> bool:
    return is_compiled(function) and not function.__module__.startswith("crossbreed.")


def _kind(argument: Any) -> Any:
    """What Numba would specialise on, found much faster than by ``numba.typeof``."""
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.c_contiguous
    if isinstance(argument, tuple):
        return type(argument), *map(_kind, argument)
    return type(argument)
