"""Ways out of a corner for a walker that is stuck in a polytope.

They are the two escape steps of Repouskos, "Randomized convex optimization". Both leave along the
nearest facets' mean inward normal. They are no part of the walk, so they bias the sample a little.
"""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from scipy.special import softmax

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.problems.convex.spectrahedron import Spectrahedron
from crossbreed.problems.convex.walks import Ground, roll


class Escape(cb.Part, ABC):
    """Moves walkers that their walk could not move."""

    @abstractmethod
    def escape(self, ground: Ground, body: Spectrahedron, points: Floats) -> Floats:
        """The new place of each point. `body` is the ground's polytope."""

    def needs(self, problem: cb.Problem) -> str | None:
        body = getattr(problem, "body", None)
        return None if isinstance(body, Spectrahedron) and not body.stacks else "a polytope"


@cb.register
class CenterEscape(Escape):
    """Walk towards the Chebyshev centre: the point that is furthest from its nearest facet."""

    steps: cb.Count = 5
    """How many straight lines it follows, each up to where the nearest facet is furthest."""

    def escape(self, ground: Ground, body: Spectrahedron, points: Floats) -> Floats:
        for _ in range(self.steps):
            directions = _inwards(body, points)
            low, high = np.zeros(len(points)), body.chords(points, directions)[1]
            for _ in range(30):  # the distance is concave along the line, so halve by its slope
                middle = (low + high) / 2
                nearest = _distances(body, points + middle[:, None] * directions).argmin(axis=1)
                rising = np.vecdot(body.A[nearest], directions) < 0
                low, high = np.where(rising, middle, low), np.where(rising, high, middle)
            points = points + low[:, None] * directions
        return points


@cb.register
class BilliardEscape(Escape):
    """Roll out of the corner like a billiard ball."""

    length: cb.Positive = 1.0
    """How far it rolls, over the walkers' root-mean-square distance from their centre."""

    def escape(self, ground: Ground, body: Spectrahedron, points: Floats) -> Floats:
        points, left = points.copy(), np.full(len(points), self.length * ground.spread)
        level = replace(ground, temperature=np.inf)
        roll(level, points, _inwards(body, points), left, 10 * body.dimension)
        return points


def _distances(body: Spectrahedron, points: Floats) -> Floats:
    return np.asarray((body.b - points @ body.A.T) / (np.linalg.norm(body.A, axis=1) + 1e-300))


def _inwards(body: Spectrahedron, points: Floats) -> Floats:
    """The unit direction in which a smooth minimum of the distances to the facets rises most."""
    distances = _distances(body, points)
    blur = 0.1 * np.median(distances, axis=1, keepdims=True) + 1e-300
    weights = softmax(-distances / blur, axis=1) / (np.linalg.norm(body.A, axis=1) + 1e-300)
    directions = 1e-9 - weights @ body.A  # never zero
    return np.asarray(directions / np.linalg.norm(directions, axis=1, keepdims=True))
