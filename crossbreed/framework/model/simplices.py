"""A population whose members are simplices."""

from functools import cached_property
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.population import Population, Rows
from crossbreed.framework.parts.stored import stored


@stored("simplex-population")
class SimplexPopulation(Population):
    """Each member is a simplex, and stands for its best vertex: that is its row of `x`.

    Attributes:
        vertices: For each member, a batch of its vertices.
        vertex_cost: For each member, the cost of each vertex.
    """

    def __init__(self, vertices: Array, vertex_cost: Floats) -> None:
        self.vertices, self.vertex_cost = vertices, vertex_cost

    def __getattr__(self, name: str) -> Any:
        """Nelder-Mead seldom asks for the best vertices, so they are found only when asked for."""
        if name not in ("x", "objective", "violation"):
            raise AttributeError(name)
        return getattr(self._best_vertices, name)

    def __len__(self) -> int:
        return len(self.vertex_cost)

    def __getitem__(self, rows: Rows) -> "SimplexPopulation":
        return SimplexPopulation(self.vertices[rows], self.vertex_cost[rows])

    def __setitem__(self, rows: Rows, members: Population) -> None:
        given = cast("SimplexPopulation", members)
        self.vertices[rows], self.vertex_cost[rows] = given.vertices, given.vertex_cost
        vars(self).pop("_best_vertices", None)

    def __add__(self, other: Population) -> Population:
        if not isinstance(other, SimplexPopulation):
            return self.points() + other
        return SimplexPopulation(
            np.concatenate([self.vertices, other.vertices]),
            np.concatenate([self.vertex_cost, other.vertex_cost]),
        )

    def points(self) -> Population:
        return self._best_vertices

    def copy(self) -> "SimplexPopulation":
        return SimplexPopulation(self.vertices.copy(), self.vertex_cost.copy())

    @cached_property
    def _best_vertices(self) -> Population:
        best = np.arange(len(self)), self.vertex_cost.argmin(axis=1)
        return Population(self.vertices[best], self.vertex_cost[best])
