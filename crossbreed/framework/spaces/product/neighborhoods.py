"""The neighbourhood of mixed variables."""

import bisect
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, cast

from crossbreed.arrays import Array, Rng
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import KernelNeighborhood
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.framework.spaces.product.operators import field_problem

_ANOTHER = 0.25
"""The chance that a move goes on to one more field."""


@register
class FieldMoves(KernelNeighborhood):
    """A move of one field, or now and then of several, in one of that field's own neighbourhoods.

    A field of more decisions is moved more often.
    """

    encodings, move_shape, move_type = (Product,), (1,), object

    def draw(self, x: Array, cache: Any, rng: Rng, move: Any) -> None:
        choices, limits = cache
        move[0] = steps = {}
        while True:
            name, draw, apply, constants, width = choices[bisect.bisect(limits, rng.random())]
            inner = [0] * width
            draw(x[name][0], constants, rng, inner)
            steps[name] = apply, constants, inner
            if rng.random() > _ANOTHER:
                break

    def apply(self, x: Array, cache: Any, move: Any, /) -> None:
        for name, (apply, constants, inner) in move[0].items():
            apply(x[name][0], constants, inner)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        choices, weights = [], []
        for name, encoding in cast("Product", problem.encoding).fields.items():
            alone, moves = field_problem(encoding), encoding.neighborhoods()
            for near in cast("Sequence[KernelNeighborhood]", moves):
                constants = near.constants(alone, functions, False)
                choices.append((name, near.draw, near.apply, constants, near.move_shape[0]))
                weights.append(math.sqrt(encoding.size) / len(moves))
        return choices, [each / sum(weights) for each in accumulate(weights)][:-1]

    def needs(self, problem: Problem) -> str | None:
        if isinstance(problem.encoding, Product) and not problem.encoding.can_draw:
            return "fields of the standard encodings; Mutated would suit it"
        return super().needs(problem)
