"""Any mutation as a neighbourhood."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.roles import Mutation, as_mutation
from crossbreed.framework.parts.registry import register

if TYPE_CHECKING:
    from crossbreed.framework.engine.run import Run


@register
class Mutated(Neighborhood):
    """The neighbours are the mutants: by default, those of the encoding's own mutation."""

    mutation: Mutation | Callable[..., Any] | None = None
    """What makes a neighbour: a mutation, or a function ``move(candidate, rng)`` that returns one.
    By default, the encoding's mutation."""

    def sample(self, run: "Run", walker: Walker, count: int) -> Array:
        mutation = as_mutation(self.mutation or run.encoding.mutation())
        return mutation.mutate(run, np.repeat(walker.x[None], count, axis=0))

    def apply(self, x: Array, cache: Any, move: Any) -> None:
        x[:] = move
