"""Feasible, infeasible and unbounded, each judged row by row on the program as it was given."""

import numpy as np
from scipy.optimize import linprog

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError
from crossbreed.problems.convex.errors import InfeasibleError, UnboundedError
from crossbreed.problems.convex.spectrahedron import Spectrahedron

_RELATIVE, _ABSOLUTE = 1e-13, 1e-9
_CERTAIN = 1e-12
"""A certificate holds if changing each coefficient by this share of itself would make it exact."""


def distances(body: Spectrahedron) -> Floats:
    """About how far each row's plane is from 0; negative if 0 is on its wrong side."""
    sizes = abs(body.A).max(axis=1, initial=0.0)
    return np.asarray(body.b / np.where(sizes > 0, sizes, 1.0))


def small_unit(levels: Floats) -> float:
    """1, or the usual size of these numbers if that is less."""
    return min(float(np.median(abs(levels[levels != 0]))), 1.0) if levels.any() else 1.0


class Judge:
    """Says which points meet the constraints, each to the rounding of its own terms."""

    def __init__(self, body: Spectrahedron) -> None:
        self.body, unit = body, small_unit(distances(body))
        self.floors = _ABSOLUTE * np.minimum(unit * abs(body.A).max(axis=1, initial=0.0), 1.0)

    def __call__(self, points: Floats) -> Array:
        body = self.body
        room = _RELATIVE * (abs(points) @ abs(body.A).T + abs(body.b)) + self.floors
        met = (points @ body.A.T - body.b <= room).all(axis=1)
        weights = np.column_stack([np.ones(len(points)), np.nan_to_num(points)])
        for stack in body.stacks:
            sizes = np.tensordot(abs(weights), abs(np.einsum("vbii->vbi", stack)), 1)
            roots = np.sqrt(np.where(sizes > 0, sizes, 1.0))
            scaled = np.tensordot(weights, stack, 1) / roots[..., None] / roots[..., None, :]
            met &= np.linalg.eigvalsh(scaled).min(axis=(1, 2)) >= -10 * _RELATIVE
        return np.asarray(met)


def badly_scaled(what: str) -> InputError:
    return InputError(
        f"{what}, but its numbers differ too much in size to be sure; rescale its rows and"
        " variables, and write a bound that is none as infinity"
    )


def infeasible(A: Floats, b: Floats) -> InputError:
    """The verdict, if a sum of the rows reads 0 <= -1 (Farkas); else the doubt."""
    for near in (b <= 1e6 * abs(b.min()), b < np.inf):
        rows, levels = A[near], b[near]
        rules = {"A_eq": rows.T, "b_eq": np.zeros(A.shape[1]), "bounds": (0, 1)}
        for y in _with_and_without_noise(linprog(levels / small_unit(levels), **rules).x):
            cancels = (abs(y @ rows) <= _CERTAIN * (y @ abs(rows))).all()
            if cancels and y.min() >= 0 and y @ levels < -1e-15 * (y @ abs(levels)):
                return InfeasibleError(
                    "the problem is infeasible: its linear constraints contradict"
                )
    return badly_scaled("the problem seems infeasible")


def unbounded(A: Floats, cost: Floats | None) -> InputError:
    """The verdict, if the rows allow a ray that lowers the cost, or any ray; else the doubt."""
    slopes = [cost] if cost is not None else [A.sum(axis=0), *-np.eye(A.shape[1])]
    for slope in slopes:
        unit = abs(slope).max() or 1.0
        for ray in _with_and_without_noise(linprog(slope / unit, A, 0 * A[:, 0], bounds=(-1, 1)).x):
            stays = (A @ ray <= _CERTAIN * (abs(A) @ abs(ray))).all()
            if stays and slope @ ray < -_CERTAIN * (abs(slope) @ abs(ray)):
                return endless(cost)
    return badly_scaled("the problem seems unbounded")


def endless(cost: Floats | None) -> UnboundedError:
    if cost is None:
        return UnboundedError("the body is unbounded, so it has no uniform distribution")
    return UnboundedError("the problem is unbounded: its objective improves without end")


def _with_and_without_noise(x: Floats | None) -> list[Floats]:
    return [] if x is None else [x, np.where(abs(x) > 1e-11 * abs(x).max(), x, 0.0)]
