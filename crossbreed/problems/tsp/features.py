"""What guided local search penalises in a tour."""

from typing import Any

import crossbreed as cb
from crossbreed.arrays import Array, Floats
from crossbreed.problems.tsp.roads import legs


class Legs(cb.EdgeFeatures):
    """An edge costs its length."""

    def costs(self, problem: Any, x: Array) -> Floats:
        return legs(problem.roads, x)

    def hook(self, problem: Any) -> str:
        """On one-way roads, no move reverses a stretch."""
        return "exchanged_edges"
