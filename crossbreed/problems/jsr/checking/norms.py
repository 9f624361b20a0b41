"""What each kind of proof says of one block.

That is a rate and a constant: no product of k matrices has an absolute row sum above
constant * rate ** k. The rate bounds the joint spectral radius.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.problems.jsr.certificate import (
    LiftProof,
    PolynomialProof,
    PolytopeProof,
    Proof,
    SpectrumProof,
    TreeProof,
)
from crossbreed.problems.jsr.checking.balls import (
    UNIT,
    Ball,
    envelope,
    in_basis,
    inverse,
    numbers,
    pieces,
    require,
    up,
)
from crossbreed.problems.jsr.checking.blocks import Enclosure
from crossbreed.problems.jsr.checking.lifting import enclose_lift, monomials, product_table
from crossbreed.problems.jsr.checking.polynomials import root_above
from crossbreed.problems.jsr.checking.rationals import Rationals
from crossbreed.problems.jsr.checking.spectra import LARGEST_EXACT, affordable, exact_growth
from crossbreed.problems.jsr.checking.trees import plain_bound, tree_bound


class Bound(NamedTuple):
    rate: float
    constant: float


def proved_bound(block: Enclosure, proof: Proof) -> Bound:
    """What one proof gives. One that is malformed or overflows raises ValueError."""
    ball = block.ball
    require(isinstance(proof, Proof), "not a proof")
    if not ball.error.any() and not ball.middle.any():
        return Bound(0.0, 1.0)
    with np.errstate(all="ignore"):
        match proof:
            case TreeProof():
                rate, constant = tree_bound(ball, proof)
            case PolytopeProof():
                rate, constant = _polytope_bound(ball, proof)
            case PolynomialProof():
                rate, constant = _polynomial_bound(ball, proof)
            case LiftProof():
                rate, constant = _lift_bound(ball, proof)
            case SpectrumProof():
                rate, constant = _spectrum_bound(block.exact), math.inf
    require(rate >= 0 and constant >= 0, "the proof overflows")
    return Bound(float(rate), float(constant))


def commute(matrices: Rationals) -> bool:
    """Whether these are a few matrices that commute exactly."""
    count, n, _ = matrices.numerators.shape
    if count > 16 or n > LARGEST_EXACT or not affordable(matrices):
        return False
    return all(a * b == b * a for a, b in itertools.combinations(matrices.integers(), 2))


def _spectrum_bound(matrices: Rationals | None) -> float:
    if matrices is None or not commute(matrices):
        return math.inf
    return max(exact_growth(matrices[k : k + 1], [0])[1] for k in range(len(matrices.numerators)))


def _polytope_bound(ball: Ball, proof: PolytopeProof) -> tuple[float, float]:
    """The largest norm of a vertex's image: the sum of its weights, plus what they leave over."""
    matrices, monotone = ball.middle, proof.hull == "nonnegative"
    count, n, _ = matrices.shape
    indices, kinds = np.asarray(proof.indices), "biuf" if monotone else "biufc"
    require(indices.ndim == 3 and indices.dtype.kind in "iu", "the indices are no table")
    vertices = numbers(proof.vertices, len(indices), n, kinds=kinds)
    weights = numbers(proof.weights, len(indices), count, indices.shape[2], kinds=kinds)
    if monotone:
        require(vertices.min() >= 0 and weights.min() >= 0, "a negative entry")
        # Absolute values make no product smaller.
        matrices = np.abs(matrices) if matrices.min() < 0 else matrices
        to_basis = Ball(np.diag(up(1 / vertices.max(axis=0))))
    else:
        require(len(vertices) >= n, "the polytope is flat")
        to_basis = inverse(vertices[:n])
    atoms = np.concatenate([vertices, vertices.conj()]) if proof.hull == "complex" else vertices
    errors = up(1.01 * n * UNIT * envelope(matrices) + ball.error, 3)
    bounds, terms = [], indices.shape[2]
    for some in pieces(len(vertices), count * n * terms):
        images = (matrices @ vertices[some].T).transpose(2, 0, 1)
        sizes = np.abs(vertices[some].real) + np.abs(vertices[some].imag)
        made = Ball(weights[some, :, None]) @ Ball(atoms[indices[some]])
        rest = Ball(images, up(sizes @ errors.T, n + 1)[:, None])
        rest -= Ball(made.middle[:, :, 0], made.error[:, :, 0])
        if monotone:
            rest = Ball(up(np.maximum(rest.middle + rest.error, 0)))
        total = Ball(weights[some]).magnitude.sum(axis=2) + (rest @ to_basis).magnitude.sum(axis=2)
        bounds.append(total.max())
    constant = up(to_basis.magnitude.sum(), n * n) * Ball(vertices).magnitude.max()
    return up(np.max(bounds), n + terms), up(constant)


def _polynomial_bound(ball: Ball, proof: PolynomialProof) -> tuple[float, float]:
    """The least gamma with p(A x) <= gamma ** (2 * order) * p(x), by comparing Gram matrices."""
    count, n, _ = ball.middle.shape
    lifted = enclose_lift(ball, "symmetric", proof.order)
    size = lifted.middle.shape[1]
    factor = numbers(proof.factor, size, size)
    undo = inverse(factor)
    moved = in_basis(lifted, factor, undo)
    grams = moved.transposed @ moved
    if proof.order > 1:
        basis = monomials(n, proof.order)
        null = _zero_forms(numbers(proof.shifts, count, size, size), product_table(basis, basis))
        grams += undo.transposed @ null @ undo
    constant = up(size * Ball(factor).norms() * undo.norms(), 2)
    rate = root_above(float(grams.top_eigenvalues().max()), 2 * proof.order)
    return rate, root_above(float(constant), proof.order)


def _zero_forms(shifts: Floats, table: Ints) -> Ball:
    """Taking out each term's mean makes a Gram matrix the zero polynomial, whatever it was."""
    shifts, terms = (shifts + shifts.mT) / 2, table.ravel()
    means = np.array([np.bincount(terms, each.ravel()) for each in shifts]) / np.bincount(terms)
    sizes = np.array([np.bincount(terms, np.abs(each).ravel()) for each in shifts])
    return Ball(shifts) - Ball(means[:, table], up(2 * UNIT * sizes[:, table], len(table)))


def _lift_bound(ball: Ball, proof: LiftProof) -> tuple[float, float]:
    lifted = Enclosure(enclose_lift(ball, proof.lift, proof.power))
    rate, constant = proved_bound(lifted, proof.proof)
    rate = root_above(rate, proof.power)
    if proof.lift != "product":
        return rate, root_above(constant, proof.power)
    for _ in range(proof.power - 1):  # the factors that are left over
        constant = up(constant * max(1.0, plain_bound(ball) / rate), 2)
    return rate, constant
