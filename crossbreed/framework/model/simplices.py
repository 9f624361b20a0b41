"""A population whose members are simplices."""

from typing import cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.population import Population, Rows, evaluated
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
        self._find_best_vertices()

    def __getitem__(self, rows: Rows) -> "SimplexPopulation":
        return SimplexPopulation(self.vertices[rows], self.vertex_cost[rows])

    def __setitem__(self, rows: Rows, members: Population) -> None:
        given = cast("SimplexPopulation", members)
        self.vertices[rows], self.vertex_cost[rows] = given.vertices, given.vertex_cost
        self._find_best_vertices()

    def __add__(self, other: Population) -> Population:
        if not isinstance(other, SimplexPopulation):
            return self.points() + other
        return SimplexPopulation(
            np.concatenate([self.vertices, other.vertices]),
            np.concatenate([self.vertex_cost, other.vertex_cost]),
        )

    def points(self) -> Population:
        return evaluated(self.x, self.objective, self.violation)

    def copy(self) -> "SimplexPopulation":
        return SimplexPopulation(self.vertices.copy(), self.vertex_cost.copy())

    def _find_best_vertices(self) -> None:
        best = np.arange(len(self.vertex_cost)), self.vertex_cost.argmin(axis=1)
        super().__init__(self.vertices[best], self.vertex_cost[best])
