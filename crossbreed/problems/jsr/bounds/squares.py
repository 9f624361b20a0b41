"""Sum-of-squares bounds, dense and sparse. Order 1 is the ellipsoid.

They seek a positive form p of degree twice the order, with ``p(A x) <= gamma ** degree * p(x)``.
See Parrilo and Jadbabaie, "Approximation of the joint spectral radius using sum of squares", and
Wang, Maggio and Magron, "SparseJSR".
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.errors import InputError
from crossbreed.problems.jsr.certificate import PolynomialProof
from crossbreed.problems.jsr.certification import EXACT_GAP, Task
from crossbreed.problems.jsr.checking.lifting import monomials, on_monomials, product_table

TOLERANCE = 1e-5
MOST_BYTES = 4e9
MOST_MONOMIALS = 2000
MOST_MATRICES = 1024


def check_degree(count: int, n: int, order: int, dense: bool) -> None:
    """Refuse a program that would not fit in memory."""
    size = math.comb(n + min(order, 1000) - 1, n - 1)
    if size > MOST_MONOMIALS or order > 12:
        raise InputError(
            f"order {order} in {n} variables has {min(size, 10**99):.3g} monomials; the limits are"
            f" {MOST_MONOMIALS} monomials and order 12, so lower the order"
        )
    if count > MOST_MATRICES:
        raise InputError(f"SOS takes {MOST_MATRICES} matrices at most, not {count}; try polytope")
    if dense:
        _check_memory([size] * (count + 1))


def _check_memory(blocks: list[int]) -> None:
    needed = sum(40 * (size * (size + 1) / 2) ** 2 for size in blocks)
    if needed > MOST_BYTES:
        raise InputError(
            f"the semidefinite program needs about {needed / 1e9:.3g} GB, over the limit of"
            f" {MOST_BYTES / 1e9:g} GB; lower the order, or use sparse-sos or gripenberg"
        )


def sum_of_squares(
    task: Task, order: int = 1, sparse_order: int | None = None, hopeful: bool = False
) -> Iterator[None]:
    """Bisect on gamma. A gamma counts as reached only when the check of its form says so.

    If `hopeful`, the aim is to prove the lower bound exact, so that is the first gamma tried.
    """
    check_degree(len(task.matrices), task.matrices.shape[1], order, dense=sparse_order is None)
    program = _Program(task.matrices, order, sparse_order)
    low = task.lower
    high = min(task.upper, 1.01 * np.linalg.norm(task.matrices, 2, axis=(1, 2)).max())
    tolerance = EXACT_GAP / 10 if hopeful else TOLERANCE
    gamma = low * (1 + tolerance) if hopeful and low else (low + high) / 2
    while high - low > max(tolerance * low, 1e-12) and task.seconds_left() > 0:
        proof = program.solve(gamma, 1e-10 if hopeful else 1e-8, task.seconds_left())
        bound = np.inf if proof is None else task.submit(proof)
        if bound > gamma:
            low = gamma
        high = min(high, bound)
        gamma = (low + high) / 2
        yield


class _Program:
    """Maximise t such that ``p - t |z|^2`` and each ``gamma^degree p - p(A x) - t |z|^2`` are SOS.

    Here z lists the monomials. The variables are p's coefficients, t, and the Gram matrices of
    cliques of monomials.
    """

    def __init__(self, matrices: Floats, order: int, sparse_order: int | None) -> None:
        basis = monomials(matrices.shape[1], order)
        self.order, self.table = order, product_table(basis, basis)
        self.lifts, patterns = on_monomials(matrices, order), on_monomials(abs(matrices), order)
        terms = self.table.max() + 1
        self.squares = np.bincount(self.table.diagonal(), minlength=terms).astype(float)
        support = self.squares > 0 if sparse_order else np.ones(terms, bool)
        for _ in range(sparse_order or 0):
            support = np.any([support, *(self._image(each, support) for each in patterns)], axis=0)
        self.support = np.flatnonzero(support)
        supports = [support, *(support | self._image(each, support) for each in patterns)]
        self.cliques = [_cliques(each[self.table]) for each in supports]
        _check_memory([len(clique) for group in self.cliques for clique in group])
        self.images = [self._composition(lift) for lift in self.lifts]
        self.grams = [self._coefficients(group) for group in self.cliques]

    def solve(self, gamma: float, accuracy: float, seconds: float) -> PolynomialProof | None:
        import clarabel

        power, size = gamma ** (2 * self.order), len(self.support)
        own = sparse.eye_array(len(self.squares), format="csc")[:, self.support]
        forms = [own, *(own - image / power for image in self.images)]
        margins = np.tile(self.squares, len(forms))[:, None]
        matching = sparse.hstack([sparse.vstack(forms), -margins, -sparse.block_diag(self.grams)])
        matching = sparse.csr_array(matching)
        matching = matching[np.diff(matching.indptr) > 0]
        variables = matching.shape[1]
        trace = sparse.csr_array(np.r_[np.zeros(size), len(self.table), self._diagonal()][None])
        inside = -sparse.eye_array(variables, format="csr")[size + 1 :]
        rows = sparse.csc_matrix(sparse.vstack([trace, matching, inside]))
        cones = [clarabel.ZeroConeT(1 + matching.shape[0])]
        cones += [clarabel.PSDTriangleConeT(len(c)) for group in self.cliques for c in group]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit = False, min(seconds, 1e9)
        settings.chordal_decomposition_enable = False
        settings.iterative_refinement_enable = accuracy < 1e-8
        settings.max_threads = int(len(self.cliques[0]) > 1)  # small blocks lose by threads
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = accuracy
        goal, sides = np.zeros(variables), np.zeros(rows.shape[0])
        goal[size], sides[0] = -1, len(self.table)
        nothing = sparse.csc_matrix((variables, variables))
        try:
            x = np.array(
                clarabel.DefaultSolver(nothing, goal, rows, sides, cones, settings).solve().x
            )
        except BaseException as error:  # a failure in the solver arrives as Rust's panic
            if type(error).__name__ != "PanicException":
                raise
            return None
        return self._proof(x[size], x[size + 1 :], power)

    def _proof(self, margin: float, entries: Floats, power: float) -> PolynomialProof | None:
        grams, used = np.zeros((len(self.cliques), *self.table.shape)), 0
        for gram, group in zip(grams, self.cliques, strict=True):
            for rows, columns, weights in map(_triangle, group):
                gram[rows, columns] += entries[used : used + len(rows)] * weights / 2
                used += len(rows)
        grams = grams + grams.transpose(0, 2, 1) + margin * np.eye(len(self.table))
        try:
            factor = np.linalg.cholesky(grams[0]).T
        except np.linalg.LinAlgError:
            return None
        shifts = (
            power * (grams[0] - grams[1:]) - self.lifts.transpose(0, 2, 1) @ grams[0] @ self.lifts
        )
        return PolynomialProof(self.order, factor, shifts if self.order > 1 else shifts[:, :0, :0])

    def _image(self, pattern: Floats, support: Array) -> Array:
        """The terms of p(A x), for a p with this support in which nothing cancels."""
        touched = pattern.T @ support[self.table] @ pattern
        return np.bincount(self.table.ravel(), touched.ravel()) > 0

    def _composition(self, lift: Floats) -> sparse.csc_array:
        """The matrix that takes the coefficients of p(x) to those of p(A x)."""
        pairs = np.divmod(np.unique(self.table, return_index=True)[1][self.support], len(lift))
        columns = []
        for first, second in zip(lift[pairs[0]], lift[pairs[1]], strict=True):
            a, b = np.flatnonzero(first), np.flatnonzero(second)
            values = np.outer(first[a], second[b]).ravel()
            places = self.table[np.ix_(a, b)].ravel(), np.zeros(len(values), int)
            columns.append(sparse.csc_array((values, places), (len(self.squares), 1)))
        return sparse.hstack(columns, format="csc")

    def _coefficients(self, cliques: list[Ints]) -> sparse.csc_array:
        """The matrix that takes the entries of Gram matrices to their polynomial's terms."""
        rows, columns, weights = map(np.concatenate, zip(*map(_triangle, cliques), strict=True))
        places = self.table[rows, columns], np.arange(len(rows))
        return sparse.csc_array((weights, places), (len(self.squares), len(rows)))

    def _diagonal(self) -> Floats:
        """Which variables of the Gram matrices count in the trace of p's."""
        groups = enumerate(self.cliques)
        return np.concatenate(
            [(_triangle(c)[2] == 1) * float(not at) for at, g in groups for c in g]
        )


def _triangle(clique: Ints) -> tuple[Ints, Ints, Floats]:
    """A Gram matrix's entries in the solver's order, and their weights in the polynomial."""
    columns, rows = np.tril_indices(len(clique))
    return clique[rows], clique[columns], np.where(rows == columns, 1.0, math.sqrt(2))


def _cliques(joined: Array) -> list[Ints]:
    """The maximal cliques of a chordal extension, by eliminating vertices of least degree."""
    neighbors = {v: set(np.flatnonzero(row).tolist()) | {v} for v, row in enumerate(joined)}
    cliques: list[set[int]] = []
    while neighbors:
        vertex = min(neighbors, key=lambda v: len(neighbors[v]))
        clique = neighbors.pop(vertex)
        for other in clique - {vertex}:
            neighbors[other] = (neighbors[other] | clique) - {vertex}
        if not any(clique <= earlier for earlier in cliques):
            cliques.append(clique)
    return [np.array(sorted(clique)) for clique in cliques]
