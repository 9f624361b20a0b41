"""The box in coordinates: rotations as three angles, and the smooth constrained formulations.

See Chang, "Heuristic optimization methods for three matrix problems", sections 3.4.4 and 3.5.2.
"""

from typing import Any, Literal, cast

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.problems.box.extents import measure
from crossbreed.problems.box.problem import BoundingBox, lacks_hull

_ANGLES = cb.Reals([0, -1, 0], [2 * np.pi, 1, np.pi / 2])
"""The azimuth and the height of an axis, and the turn about it. Every box has such a form."""
_REACH = 0.3
"""One program turns the box by about so many radians at most."""


@cb.register
class OverAngles(cb.Transform):
    """Run a method for real vectors on three angles, in place of the rotations themselves."""

    method: cb.Method[Any] = cb.MultiscaleGrid(stop=cb.Steps(4))
    """It searches the azimuth of an axis, the cosine of its zenith angle, and the turn about it."""

    family = "wrapper"

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        problem, found = cast("BoundingBox", run.problem), population[:0]

        def costs(x: Floats) -> Floats:
            nonlocal found
            azimuth, height, turn = x.T
            across = np.sqrt(1 - height**2)
            axes = np.column_stack([across * np.cos(azimuth), across * np.sin(azimuth), height])
            boxes = run.assess(
                problem.candidates(Rotation.from_rotvec(turn[:, None] * axes).as_matrix())
            )
            found = (found + boxes).best()
            return boxes.cost

        left = {"evaluations": run.remaining, "seconds": max(run.seconds_left, 1e-3)}
        budget: Any = {name: limit for name, limit in left.items() if limit < np.inf}
        if not run.exhausted:
            inner, seed = cb.Problem(_ANGLES, costs, vectorized=True), int(run.rng.integers(2**32))
            result = cb.solve(inner, self.method, seed=seed, cache=False, **budget)
            if result.stopped_by == "interrupt":
                raise KeyboardInterrupt
        return population + found

    def needs(self, problem: cb.Problem) -> str | None:
        return lacks_hull(problem)

    def check(self, problem: cb.Problem) -> None:
        if lack := self.needs(problem):
            raise cb.UnsuitableError(f"OverAngles needs {lack}")
        self.method.check(cb.Problem(_ANGLES, sum))


@cb.register
class SmoothBox(cb.Transform):
    """Improve each box by SLSQP, with its rotation and its six faces as the variables.

    The constraints keep the hull's vertices between the faces. They are added as they are needed.
    """

    rotation: Literal["euler", "matrix"] = "euler"
    """Three Euler angles, or nine entries that six more constraints keep orthogonal."""
    rounds: cb.Count = 20
    """How often, at most, the vertices that stick out are added and the program is solved again."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        problem, population = cast("BoundingBox", run.problem), run.fill(population)
        points = problem.coordinates / np.ptp(problem.coordinates, axis=1).max()
        for row in range(len(population)):
            frame, held = problem.frames(population.x[[row]])[0], set[int]()
            for _ in range(self.rounds):
                heights = frame @ points
                touching = {*heights.argmin(axis=1).tolist(), *heights.argmax(axis=1).tolist()}
                if touching <= held or run.exhausted:
                    break
                held |= touching
                frame = self._turn(heights[:, sorted(held)], problem.surface) @ frame
                found = run.assess(problem.candidates(frame[None]))
                population[[row]] = (population[[row]] + found).best()
        return population

    def needs(self, problem: cb.Problem) -> str | None:
        return lacks_hull(problem)

    def _turn(self, points: Floats, surface: bool) -> Floats:
        """The rotation of a smallest box near the points' axis-aligned one."""
        euler = self.rotation == "euler"

        def matrix(z: Floats) -> Floats:
            return np.asarray(
                Rotation.from_euler("xyz", z[6:]).as_matrix() if euler else z[6:].reshape(3, 3)
            )

        def room(z: Floats) -> Floats:
            heights = matrix(z) @ points
            return np.append(heights - z[:3, None], z[3:6, None] - heights)

        def skew(z: Floats) -> Floats:
            return np.asarray((matrix(z) @ matrix(z).T - np.eye(3))[np.triu_indices(3)])

        middle = np.zeros(3) if euler else np.eye(3).ravel()
        start = np.concatenate([points.min(axis=1), points.max(axis=1), middle])
        unit = measure(np.ptp(points, axis=1), surface)
        found = minimize(
            lambda z: measure(z[3:6] - z[:3], surface) / unit,
            start,
            method="SLSQP",
            bounds=[(None, None)] * 6 + [(each - _REACH, each + _REACH) for each in middle],
            constraints=[
                {"type": "ineq", "fun": room},
                *[{"type": "eq", "fun": skew}] * (not euler),
            ],
            tol=1e-12,
        )
        if not np.isfinite(found.x).all():
            return np.eye(3)
        left, _, right = np.linalg.svd(matrix(found.x))
        return np.asarray(left @ right)
