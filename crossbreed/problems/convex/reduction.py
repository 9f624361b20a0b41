"""From inequalities as a user writes them to a full-dimensional body with a point inside."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import null_space, qr, solve_triangular
from scipy.optimize import linprog

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError
from crossbreed.problems.convex.barrier import FLAT, dikin_ellipsoid, least_shift
from crossbreed.problems.convex.errors import EmptyInteriorError, InfeasibleError
from crossbreed.problems.convex.spectrahedron import Spectrahedron
from crossbreed.problems.convex.verdicts import infeasible, small_unit

_NEGLIGIBLE = 1e-11
HUGE = 1e6
"""A number this many times the usual one would cost the others too many digits."""


class Reduction(NamedTuple):
    """The feasible x are `origin + basis @ z`, for z in `body`, plus any mix of `lines`.

    The body holds z = 0 strictly inside, and contains no line.
    """

    body: Spectrahedron
    origin: Floats
    basis: Floats
    lines: Floats


def reduce(body: Spectrahedron) -> Reduction:
    """Remove equalities, stated or implied, and free directions; find an interior point."""
    body, units = balanced(body)
    origin, tight = _relative_interior(body.A, body.b)
    hull = np.eye(body.dimension)
    if tight.any():
        wide = body.b.max() > HUGE * max(1.0, abs(origin).max())
        hull = _by_elimination(body.A[tight]) if wide else null_space(body.A[tight], _NEGLIGIBLE)
    loose = ~tight & (np.linalg.norm(body.A @ hull, axis=1) > _NEGLIGIBLE)
    body = Spectrahedron.from_parts(body.A[loose], body.b[loose], body.stacks)
    felt, lines = _split_off_lines(body.substituted(origin, hull))
    basis = hull @ felt
    if body.stacks:
        origin = origin + basis @ _interior_point(normalized(body.substituted(origin, basis)))
    scale = units[:, None]
    return Reduction(
        body.substituted(origin, basis), units * origin, scale * basis, scale * (hull @ lines)
    )


def balanced(body: Spectrahedron) -> tuple[Spectrahedron, Floats]:
    """The same set with its numbers evened out, and the unit that each variable is then in."""
    body = Spectrahedron.from_parts(body.A, body.b, [*map(_even_diagonal, body.stacks)])
    units = _variable_units(body)
    return normalized(body.substituted(np.zeros(body.dimension), np.diag(units))), units


def _even_diagonal(stack: Floats) -> Floats:
    """Where one diagonal entry of a block dwarfs another, scale both to about 1."""
    sizes = abs(np.einsum("vbii->vbi", stack)).max(axis=0)
    sizes = np.where(sizes > 0, sizes, sizes.max() or 1.0)
    lopsided = sizes.max(axis=1, keepdims=True) > HUGE * sizes.min(axis=1, keepdims=True)
    factors = np.where(lopsided, 2.0 ** -np.round(np.log2(sizes) / 2), 1.0)
    return np.asarray(stack * factors[:, :, None] * factors[:, None, :])


def descends_forever(body: Spectrahedron, cost: Floats) -> bool:
    """Whether the cost falls without end along some ray from the interior point 0."""
    ellipsoid = dikin_ellipsoid(body, np.zeros(body.dimension))
    if body.stacks:
        body, cost = body.transformed(*ellipsoid), cost @ ellipsoid.basis
    cost = cost / np.linalg.norm(cost)
    stacks = [np.concatenate([0 * stack[:1], stack[1:]]) for stack in body.stacks]
    rays = Spectrahedron.from_parts(body.A, 0 * body.b, stacks)
    if not stacks:
        steepest = linprog(cost, normalized(rays).A, rays.b, bounds=(-1, 1))
        return bool(steepest.status == 0 and steepest.fun < -1e-7)
    return least_shift(rays.substituted(-cost, null_space(cost[None])))[1] < FLAT


def _variable_units(body: Spectrahedron) -> Floats:
    """Powers of two that even out the columns, so that no variable's unit makes it look absent."""
    sizes = np.abs(body.coefficients()[1:])
    sizes = sizes[:, np.count_nonzero(sizes, axis=0) > 1]
    sizes /= sizes.max(axis=0, initial=0.0)
    largest = sizes.max(axis=1, initial=0.0)
    return np.asarray(2.0 ** -np.round(np.log2(np.where(largest > 0, largest, 1))))


def normalized(body: Spectrahedron) -> Spectrahedron:
    """The same set, with rows of length 1 and blocks whose largest coefficient is 1."""
    lengths = np.linalg.norm(body.A, axis=1)
    lengths[lengths == 0] = 1
    sizes = [np.abs(stack).max(axis=(0, 2, 3), keepdims=True) for stack in body.stacks]
    stacks = [F / np.where(size > 0, size, 1) for F, size in zip(body.stacks, sizes, strict=True)]
    return Spectrahedron.from_parts(body.A / lengths[:, None], body.b / lengths, stacks)


def _relative_interior(A: Floats, b: Floats) -> tuple[Floats, Array]:
    """A point that is strictly inside every row that allows it, and the rows that do not.

    Each round asks HiGHS to open the rows that no round has opened yet; the mean of the rounds'
    points is inside all that they opened. The objective of the user's problem plays no part.
    """
    rows, dimension = A.shape
    if (b > 0).all():
        return np.zeros(dimension), np.zeros(rows, dtype=bool)
    unit = small_unit(b)
    tight, points = np.ones(rows, dtype=bool), list[Floats]()
    while tight.any():
        point = unit * _open_rows(A, b / unit, tight)
        noise = 1e-13 * (np.abs(A) @ np.abs(point) + np.abs(b))
        opened = tight & (b - A @ point > 1e-9 * unit + noise)
        if points and not opened.any():
            break
        points.append(point)
        tight &= ~opened
    center = np.mean(points, axis=0)
    if tight.any():
        center += np.linalg.lstsq(A[tight], (b - A @ center)[tight], rcond=_NEGLIGIBLE)[0]
    if (b - A @ center)[~tight].min(initial=1) <= 0:
        raise EmptyInteriorError("the feasible set is too thin to walk in; rescale the variables")
    return center, tight


def _open_rows(A: Floats, b: Floats, closed: Array) -> Floats:
    """A feasible point with the greatest total slack in the closed rows, each counted up to 1.

    The cap shrinks with the number of rows, so that they rarely compete for room. Huge limits are
    left out if they can be, for the point would else be a far corner, where rounding closes rows.
    """
    if (far := b > HUGE * max(1.0, -b.min())).any():
        needed = closed[~far].any()
        point = _open_rows(A[~far], b[~far], closed[~far]) if needed else None
        if point is not None and (A[far] @ point < b[far]).all():
            return point
    dimension, count = A.shape[1], int(closed.sum())
    slacks = sparse.eye_array(len(b), format="csc")[:, closed]
    for tolerance in (1e-10, 1e-10 + 1e-15 * abs(b.min())):  # far from 0, floats are coarse
        solution = linprog(
            np.append(np.zeros(dimension), -np.ones(count)),
            sparse.hstack([sparse.csc_array(A), slacks]),
            b,
            bounds=[(None, None)] * dimension + [(0, 1 / count)] * count,
            options={"primal_feasibility_tolerance": tolerance},
        )
        if solution.status == 0:
            break
    if solution.status == 2:
        raise infeasible(A, b)
    if solution.status != 0:
        raise InputError(f"no interior point was found; rescale the problem ({solution.message})")
    return np.asarray(solution.x[:dimension])


def _by_elimination(A: Floats) -> Floats:
    """A basis of the null space that keeps variables apart, so that a huge one blurs no other."""
    triangle, order = qr(A, mode="r", pivoting=True)
    rank = int((abs(triangle.diagonal()) > _NEGLIGIBLE * abs(triangle[0, 0])).sum())
    solved = solve_triangular(triangle[:rank, :rank], -triangle[:rank, rank:])
    solved[abs(solved) < 1e-15] = 0
    return np.vstack([solved, np.eye(A.shape[1] - rank)])[np.argsort(order)]


def _split_off_lines(body: Spectrahedron) -> tuple[Floats, Floats]:
    """Bases of the directions that some constraint feels, and of those that none does."""
    triangle = np.asarray(np.linalg.qr(body.coefficients()[1:].T, mode="r"))
    lines = null_space(triangle, 1e-14) if triangle.size else np.eye(body.dimension)
    return (null_space(lines.T) if lines.size else np.eye(body.dimension)), lines


def _interior_point(body: Spectrahedron) -> Floats:
    origin = np.zeros(body.dimension)
    if body.least_slack(origin[None])[0] > FLAT:
        return origin
    point, shift = least_shift(body)
    if shift >= FLAT:
        raise InfeasibleError(
            "the problem is infeasible as far as 1e8 times the size of its data: no point there "
            "makes every block positive semidefinite "
            f"(the nearest has a scaled eigenvalue of about {-shift:.1g})"
        )
    if shift >= 0:
        raise EmptyInteriorError(
            "the feasible set has an empty interior, to 1e-8 of its data: no point makes every "
            "block positive definite, so a walk cannot move; state the hidden equalities, or "
            "loosen the blocks"
        )
    return point
