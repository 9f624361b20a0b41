"""Makes a neighbourhood's functions ready for the loops: as they are, or as machine code."""

import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.data import for_numba
from crossbreed.compiling.dispatchers import up_to_date
from crossbreed.compiling.events import uninterrupted
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.hooks import Hook, plain_hook
from crossbreed.compiling.kernels import is_kernel, machine_code
from crossbreed.compiling.structs import Function
from crossbreed.framework.model.condition import Mender
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import (
    STANDS_FOR,
    KernelNeighborhood,
    Neighborhood,
    Walker,
    is_hook,
)
from crossbreed.framework.model.problem import Problem, data_of
from crossbreed.framework.parts.part import holds

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run

_TIED_TO = {
    **{hook: (method,) for hook, method in STANDS_FOR.items()},
    **dict.fromkeys(("changed", "exchanged_edges", "exchanged_values"), ("apply",)),
    "scan": ("delta", "moves", "listing", "attribute"),
    "score_deltas": ("delta",),
}
"""A subclass that overrides one of these methods cannot use the hook that it inherits."""
_NONE_BROKEN = np.zeros(1, np.int64)


class Mover:
    """One neighbourhood on one problem.

    Attributes:
        stateless: Whether a move can be tried on a copy of the candidate, with no copy of a cache.
        mend: What makes a move keep the encoding's conditions, if it has any.
        own_delta: Whether the neighbourhood has a delta that holds.
        derives: Whether one follows from the problem's structure.
        evaluates: Whether its moves call the problem's function.
    """

    def __init__(self, problem: Problem, functions: Functions, near: Neighborhood) -> None:
        self.problem, self.functions = problem, functions
        self.near = near = near.suited_to(problem)
        names = [
            n for n, tied in _TIED_TO.items() if holds(near, n, *tied) and is_hook(type(near), n)
        ]
        own = {name: getattr(near, name) for name in ("apply", "delta", *names)}
        self._own = {name: up_to_date(f) if is_compiled(f) else f for name, f in own.items()}
        self._own["deltas"] = self._own["delta"]  # where that has a number for each objective
        self.stateless = type(near).prepare is Neighborhood.prepare
        narrowed = bool(problem.encoding.conditions()) and not getattr(near, "keeps_fixed", False)
        self.mend = Mender(problem.encoding, functions.compiled) if narrowed else None
        self.own_delta = near.has_delta and not narrowed  # it would not know of the mending
        self.derives = self.stateless and functions.derives
        self.has_deltas = self.own_delta or self.derives
        self.evaluates = isinstance(near, KernelNeighborhood) and near.evaluates
        self._kernels_compile = not self.evaluates or near.compiles(problem)  # type: ignore[attr-defined]
        self.draws = self.has("draw") and not (near.stable and is_kernel(own["draw"]))
        self.gives_scores = "score_deltas" in names
        self._compiled = {
            name: is_compiled(f) or (is_kernel(f) and self._kernels_compile)
            for name, f in self._own.items()
        }
        self._preferred = {
            n: is_compiled(f) or (self.evaluates and self._compiled[n])
            for n, f in self._own.items()
        }
        self._all_plain = not any(self._preferred.values())
        self.reported: set[Any] = set()
        self._several: bool | None = None
        self._constants: dict[bool, Any] = {}
        self._hooks: dict[tuple[str, Any], Hook] = {}

    def has(self, name: str) -> bool:
        return name in self._own

    def compiles(self, *names: str) -> bool:
        """Whether these hooks can all be machine code."""
        return all(self._compiled.get(name) for name in names)

    def prefers_machine_code(self, name: str) -> bool:
        """Whether a hook is machine code even where Python calls it."""
        return self._preferred[name]

    def as_lists(self, moves: Array, lazily: bool = False) -> Any:
        """For a plain loop: lists if they will do, which Python reads several times faster."""
        if moves.dtype.kind not in "if" or not self._all_plain:
            return moves
        if not self.near.reads_lists:
            return [move.data for move in moves]
        ours = is_kernel(self._own["apply"])
        if not (ours or (self.own_delta and moves.dtype.kind == "i")):
            return moves
        in_turn = lazily and moves.ndim == 2  # many lists at once would wake the garbage collector
        return map(list, zip(*moves.T.tolist(), strict=True)) if in_turn else moves.tolist()

    def hook(self, name: str, walker: Walker, x: Array | None = None) -> tuple[Any, Array, Any]:
        """A function for Python to call, and its first arguments: the candidate, and its cache."""
        function = self._own[name]
        compiled = self.prefers_machine_code(name) and name != "attribute"
        compiled |= name == "listing" and self.functions.compiled and self.compiles(name)
        arguments = self._arguments(name, walker.x if x is None else x, walker, compiled)
        function = machine_code(function) if compiled and is_kernel(function) else function
        draws = compiled and name == "draw"
        return partial(uninterrupted, function) if draws else function, *arguments

    def link(
        self, name: str, walker: Walker, x: Array, moves: Array | None, more: Any = None
    ) -> Function | None:
        """A hook on `x`, for a loop to call. A compiled loop gives the `moves` that it numbers."""
        if name not in self._own:
            return None
        if moves is None:
            function, x, cache = self.hook(name, walker, x)
            return plain_hook(name, function, x, cache, more)
        if (key := (name, x is walker.x)) not in self._hooks:
            self._hooks[key] = Hook(name, self._own[name], self.compiles(name))
        hook = self._hooks[key]
        return hook.on(*self._arguments(name, x, walker, hook.compiles), moves, more)

    def has_several_deltas(self, run: "Run", walker: Walker) -> bool:
        """Whether the neighbourhood's delta has a number for each objective, as one call shows."""
        if self._several is None:
            (delta, x, cache), trial = self.hook("delta", walker), copy.copy(run)
            trial.rng = np.random.default_rng(0)
            for move in self.near.sample(trial, walker, 1):
                self._several = np.shape(delta(x, cache, move)) == self.functions.signs.shape
        return bool(self._several)

    def _arguments(self, name: str, x: Array, walker: Walker, compiled: bool) -> tuple[Array, Any]:
        near, problem, cache = self.near, self.problem, walker.cache
        function = self._own[name]
        if isinstance(near, KernelNeighborhood) and is_kernel(function):
            if compiled not in self._constants:
                self._constants[compiled] = near.constants(problem, self.functions, compiled)
            if near.reads_tables:  # outside a loop, they may be of a candidate that was left
                cache = getattr(walker.tables, "broken", _NONE_BROKEN)
            if near.reads_past:
                cache = problem.encoding.flat(x)[None] if walker.past is None else walker.past
            return problem.encoding.flat(x), near.cache_of(name, self._constants[compiled], cache)
        if near.takes_problem:
            return x, (problem, cache)
        if cache is not None:
            return x, cache
        return x, self._data if is_compiled(function) else data_of(problem) or problem

    @cached_property
    def _data(self) -> tuple[Any, ...]:
        return for_numba(data_of(self.problem))
