"""Bodies given by inequalities. A polytope is a spectrahedron with no matrix inequality."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.problems.convex.bodies import Body, chord_from_rates, finite_array

MAX_COEFFICIENTS = 20_000_000
_LEAST_SLACK = 1e-100
_LARGE = 16
"""From this size on, one eigenpair for each matrix is quicker than all of them in a batch."""


def check_size(coefficients: int) -> None:
    """Refuse a body that is too large to hold densely, before anything is allocated."""
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(
            f"the constraints have {coefficients:,} coefficients when stored densely "
            f"({coefficients * 8 / 1e9:.3g} GB a copy), and the limit is {MAX_COEFFICIENTS:,}; "
            "use a sparse solver such as HiGHS or Clarabel"
        )


class Spectrahedron(Body):
    """The x with `F[0] + x[0] * F[1] + ... + x[d-1] * F[d]` positive semidefinite for each block F.

    Args:
        blocks: For each matrix inequality, its d + 1 symmetric matrices.
        A: With `b`, further inequalities `A @ x <= b`.
        A_eq: With `b_eq`, equalities `A_eq @ x == b_eq`.
        bounds: `(lower, upper)`, each a number or one a variable, infinite for no bound.
            Variables are free by default.
    """

    has_normals = True
    A: Floats
    b: Floats
    stacks: list[Floats]
    """Blocks of one size share an array (d + 1, blocks, size, size), and so a LAPACK call."""

    def __init__(
        self,
        blocks: Iterable[ArrayLike],
        A: ArrayLike | None = None,
        b: ArrayLike | None = None,
        A_eq: ArrayLike | None = None,
        b_eq: ArrayLike | None = None,
        bounds: tuple[ArrayLike, ArrayLike] | None = None,
    ) -> None:
        checked = [_checked_block(block) for block in blocks]
        rows = [np.append(-F[1:], F[0])[None] for F in checked if F.shape[1] == 1]
        rows += _checked_rows(A, b, "A", "b")
        for equalities in _checked_rows(A_eq, b_eq, "A_eq", "b_eq"):
            rows += [equalities, -equalities]
        widths = {len(F) - 1 for F in checked} | {part.shape[1] - 1 for part in rows}
        if len(widths) != 1 or 0 in widths:
            found = " and ".join(map(str, sorted(widths))) or "none"
            raise InputError(f"the constraints must agree on a number of variables; found {found}")
        table = np.vstack([*rows, _bound_rows(bounds, widths.pop())])
        sizes = sorted({F.shape[1] for F in checked} - {1})
        stacks = [np.stack([F for F in checked if F.shape[1] == k], axis=1) for k in sizes]
        self._store(table[:, :-1], table[:, -1], stacks)
        check_size(self.A.size + sum(stack.size for stack in stacks))

    @staticmethod
    def from_parts(A: Floats, b: Floats, stacks: list[Floats]) -> "Spectrahedron":
        """A body from arrays that need no checking."""
        body = Spectrahedron.__new__(Spectrahedron)
        body._store(A, b, stacks)
        return body

    def _store(self, A: Floats, b: Floats, stacks: list[Floats]) -> None:
        self.A, self.b, self.stacks = np.ascontiguousarray(A), np.ascontiguousarray(b), stacks
        self.dimension = A.shape[1]
        work = len(b) + sum(100 * stack[0].size for stack in stacks)
        self.batch_size = int(np.clip(2e9 // (work * self.dimension + 1), 4, 1024))

    def chords(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        return chord_from_rates(self.rates(points, directions))

    def rates(self, points: Floats, directions: Floats) -> Floats:
        """How fast each slack grows along each direction, as a share of itself.

        For a block these are the generalised eigenvalues of its change and its value.
        """
        rates = [self._row_rates(points, directions)]
        for stack in self.stacks:
            roots = _inverse_roots(_slack(stack, points))
            change = roots @ _change(stack, directions) @ roots.mT
            rates.append(np.asarray(np.linalg.eigvalsh(change), float).reshape(len(points), -1))
        return np.hstack(rates)

    def exits(self, points: Floats, directions: Floats) -> tuple[Floats, Floats]:
        walkers = np.arange(len(points))
        steepest, normals = np.zeros(len(points)), np.zeros_like(points)
        if len(self.b):
            rates = self._row_rates(points, directions)
            steepest, normals = rates.min(axis=1), self.A[rates.argmin(axis=1)]
        for stack in self.stacks:
            values, vectors = _least_eigenpairs(_change(stack, directions), _slack(stack, points))
            block = values.argmin(axis=1)
            first = walkers[values[walkers, block] < steepest]
            hit = (first, block[first])
            kernel = vectors[hit]
            outer = np.zeros((len(first), *stack.shape[1:]))
            outer[np.arange(len(first)), block[first]] = kernel @ kernel.mT
            normals[first] = -outer.reshape(-1, stack[0].size) @ _flat(stack)[1:].T
            steepest[first] = values[hit]
        return chord_from_rates(steepest[:, None])[1], normals

    def _row_rates(self, points: Floats, directions: Floats) -> Floats:
        slack = np.maximum(self.b - points @ self.A.T, _LEAST_SLACK)
        return -(directions @ self.A.T) / slack

    def substituted(self, origin: Floats, basis: Floats) -> "Spectrahedron":
        """The same inequalities in z, where x is `origin + basis @ z`."""
        stacks = [
            np.concatenate([_slack(stack, origin[None]), _change(stack, basis.T)])
            for stack in self.stacks
        ]
        return self.from_parts(self.A @ basis, self.b - self.A @ origin, stacks)

    def transformed(self, origin: Floats, basis: Floats) -> "Spectrahedron":
        """`substituted`, with each inequality rescaled so that its slack at the origin is 1."""
        body = self.substituted(origin, basis)
        roots = [_inverse_roots(stack[0]) for stack in body.stacks]
        stacks = [root @ stack @ root.mT for root, stack in zip(roots, body.stacks, strict=True)]
        slack = np.maximum(body.b, _LEAST_SLACK)
        return self.from_parts(body.A / slack[:, None], np.ones_like(slack), stacks)

    def cut(self, normal: Floats, level: float) -> "Spectrahedron":
        return self.from_parts(np.vstack([self.A, normal]), np.append(self.b, level), self.stacks)

    def gauge(self, points: Floats) -> Floats:
        if self.stacks:
            return super().gauge(points)
        return np.asarray((points @ self.A.T / self.b).max(axis=1, initial=0.0))

    def least_slack(self, points: Floats) -> Floats:
        """The least row slack or block eigenvalue of each point: negative outside the body."""
        least: Floats = (self.b - points @ self.A.T).min(axis=1, initial=np.inf)
        for stack in self.stacks:
            least = np.minimum(least, np.linalg.eigvalsh(_slack(stack, points)).min(axis=(1, 2)))
        return least

    def coefficients(self) -> Floats:
        """Every entry of every slack as an affine function: the constant, then one row an x."""
        return np.hstack([np.vstack([self.b, -self.A.T]), *map(_flat, self.stacks)])

    def trace(self) -> Floats:
        """The sum of all slacks and eigenvalues, in the same layout."""
        rows = np.append(self.b.sum(), -self.A.sum(axis=0))
        return np.asarray(rows + sum(np.einsum("vbii->v", stack) for stack in self.stacks))


class Polytope(Spectrahedron):
    """The x with `A @ x <= b`, `A_eq @ x == b_eq` and `bounds[0] <= x <= bounds[1]`."""

    def __init__(
        self,
        A: ArrayLike | None = None,
        b: ArrayLike | None = None,
        A_eq: ArrayLike | None = None,
        b_eq: ArrayLike | None = None,
        bounds: tuple[ArrayLike, ArrayLike] | None = None,
    ) -> None:
        if A is None and b is None and bounds is not None and A_eq is None:
            A, b = np.zeros((0, max(map(np.size, bounds)))), np.zeros(0)
        super().__init__([], A, b, A_eq, b_eq, bounds)


def _flat(stack: Floats) -> Floats:
    return stack.reshape(len(stack), -1)


def _change(stack: Floats, directions: Floats) -> Floats:
    return (directions @ _flat(stack)[1:]).reshape(len(directions), *stack.shape[1:])


def _slack(stack: Floats, points: Floats) -> Floats:
    return np.asarray(stack[0] + _change(stack, points))


def _inverse_roots(matrices: Floats) -> Floats:
    """W with `W @ S @ W.T` the identity. An S that rounding made singular counts as nearly so."""
    try:
        return np.asarray(np.linalg.inv(np.linalg.cholesky(matrices)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(matrices)
        floor = 1e-17 * np.abs(values).max(axis=-1, keepdims=True) + _LEAST_SLACK
        return np.asarray(vectors.mT / np.sqrt(np.maximum(values, floor))[..., None])


def _least_eigenpairs(changes: Floats, slacks: Floats) -> tuple[Floats, Floats]:
    """The least generalised eigenvalue of each pair of matrices, and its vector as a column."""
    size = slacks.shape[-1]
    if size >= _LARGE:
        pairs = zip(changes.reshape(-1, size, size), slacks.reshape(-1, size, size), strict=True)
        found = [lapack.dsygvx(a.T, b.T, range="I", il=1, iu=1) for a, b in pairs]
        if not any(each[-1] for each in found):
            values = np.reshape([each[0][0] for each in found], slacks.shape[:2])
            return values, np.reshape([each[1] for each in found], (*slacks.shape[:3], 1))
    roots = _inverse_roots(slacks)
    values, vectors = np.linalg.eigh(roots @ changes @ roots.mT)
    return values[:, :, 0], roots.mT @ vectors[..., :1]


def _checked_block(block: ArrayLike) -> Floats:
    F = finite_array(block, "each block (a list of d + 1 matrices)", 3)
    if F.shape[1] != F.shape[2] or not F.size:
        raise InputError(f"a block's matrices must be square, but it has shape {F.shape}")
    if np.abs(F - F.mT).max() > 1e-9 * np.abs(F).max():
        raise InputError("a block's matrices must be symmetric")
    return (F + F.mT) / 2


def _checked_rows(A: ArrayLike | None, b: ArrayLike | None, left: str, right: str) -> list[Floats]:
    """The table [A | b], if there is one."""
    if A is None and b is None:
        return []
    if A is None or b is None:
        raise InputError(f"{left} and {right} must be given together")
    matrix, levels = finite_array(A, left, 2), finite_array(b, right, 1)
    if len(matrix) != len(levels):
        raise InputError(f"{left} has {len(matrix)} rows, but {right} has {len(levels)} entries")
    return [np.column_stack([matrix, levels])]


def _bound_rows(bounds: tuple[ArrayLike, ArrayLike] | None, dimension: int) -> Floats:
    if bounds is None:
        return np.zeros((0, dimension + 1))
    check_size(2 * dimension**2)
    try:
        lower, upper = (np.broadcast_to(np.asarray(side, float), dimension) for side in bounds)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must be (lower, upper), each 1 or {dimension} numbers") from error
    levels = np.concatenate([-lower, upper])
    if not (levels > -np.inf).all():
        raise InputError("bounds must be numbers: -inf for no lower bound, inf for no upper bound")
    identity = np.eye(dimension)
    return np.asarray(np.column_stack([np.vstack([-identity, identity]), levels])[levels < np.inf])
