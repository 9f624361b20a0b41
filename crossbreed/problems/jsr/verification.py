"""Check a certificate with linear algebra alone: no solver, and none of the code that made it.

The arithmetic is double precision. Each upper bound includes a first-order allowance for its
own rounding, so that a badly conditioned proof proves less.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.linalg

from crossbreed.arrays import Array, Floats
from crossbreed.problems.jsr.certificate import (
    Certificate,
    Component,
    LiftProof,
    PolynomialProof,
    PolytopeProof,
    Proof,
    TreeProof,
)
from crossbreed.problems.jsr.matrices import as_matrices, check_size

EPS = float(np.finfo(np.float64).eps)
NEGLIGIBLE = 1e-13  # after a rotation, an entry this small beside its matrix's largest is zero
AGREEMENT = 1e-12  # another machine's arithmetic may differ from the claim by this much


def verify(matrices: Any, certificate: Certificate) -> bool:
    """Whether the certificate proves its `lower` and `upper` for these matrices."""
    stack = as_matrices(matrices)
    try:
        lower, upper = proved_interval(stack, certificate)
        return bool(
            certificate.lower <= lower * (1 + AGREEMENT)
            and certificate.upper >= upper * (1 - AGREEMENT)
        )
    except (ValueError, IndexError, KeyError, TypeError, AttributeError):
        return False


def proved_interval(matrices: Array, certificate: Certificate) -> tuple[float, float]:
    """What the evidence proves, whatever it claims. Malformed evidence raises ValueError."""
    lower = upper = 0.0
    blocks = _diagonal_blocks(matrices, certificate.components)
    for (block, scale), proof in zip(blocks, certificate.proofs, strict=True):
        lower = max(lower, float(np.ldexp(proved_growth(block, certificate.product), scale)))
        upper = max(upper, float(np.ldexp(proved_bound(block, proof), scale)))
    return lower, upper


def proved_growth(matrices: Floats, word: Sequence[int]) -> float:
    """The growth rate of one product, which is a lower bound."""
    _require(len(word) > 0 and min(word) >= 0, "the product is not a word")
    product, exponent = np.eye(matrices.shape[1]), 0
    for letter in word:
        product = product @ matrices[letter]
        shift = int(np.frexp(np.abs(product).max())[1])
        product, exponent = np.ldexp(product, -shift), exponent + shift
    # Rounding scatters a multiple eigenvalue outwards, but leaves the mean of the scatter alone.
    values, left, right = scipy.linalg.eig(product, left=True)
    top = np.abs(values).argmax()
    doubt = 10 * len(product) * EPS / max(abs(np.vdot(left[:, top], right[:, top])), EPS)
    radius = abs(values[np.abs(values - values[top]) <= min(doubt, 0.1)].mean())
    return float(radius ** (1 / len(word)) * 2 ** (exponent / len(word)))


def proved_bound(matrices: Floats, proof: Proof) -> float:
    """The upper bound that one proof gives for one block."""
    with np.errstate(all="ignore"):
        match proof:
            case TreeProof():
                bound = _tree_bound(matrices, proof)
            case PolytopeProof():
                bound = _polytope_bound(matrices, proof)
            case PolynomialProof():
                bound = _polynomial_bound(matrices, proof)
            case LiftProof():
                bound = proved_bound(_lift(matrices, proof), proof.proof) ** (1 / proof.power)
            case _:
                raise ValueError("not a proof")
    return float(bound) if bound >= 0 else np.inf


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _diagonal_blocks(matrices: Array, components: list[Component]) -> Iterator[tuple[Floats, int]]:
    """The diagonal blocks and their scales, once all that lies below them is seen to be zero."""
    order = np.concatenate([component.coordinates for component in components])
    _require(sorted(order) == list(range(matrices.shape[1])), "coordinates are missing")
    pattern = np.asarray(matrices.any(axis=0))[np.ix_(order, order)]
    _require_triangular(pattern, [len(component.coordinates) for component in components])
    for component in components:
        rows, exponents = component.coordinates, component.exponents
        part = matrices[:, rows[:, None], rows].astype(np.float64, copy=False)
        shifts = exponents - exponents[:, None] - component.scale
        if shifts.any():
            nonzero = part.any()
            part = np.ldexp(part, shifts, out=part)
            _require(not nonzero or 0.5 <= max(part.max(), -part.min()) <= 2, "a bad scale")
        if (rotation := component.rotation) is not None:
            defect = np.abs(rotation.T @ rotation - np.eye(len(rows))).max()
            _require(defect <= NEGLIGIBLE, "the rotation is not orthogonal")
            noise = NEGLIGIBLE * np.abs(part).max(axis=(1, 2), keepdims=True)
            part = rotation.T @ part @ rotation
            part[np.abs(part) <= noise] = 0
        _require_triangular(np.asarray(part.any(axis=0)), list(component.sizes))
        for start, end in itertools.pairwise([0, *np.cumsum(component.sizes)]):
            yield part[:, start:end, start:end], component.scale


def _require_triangular(pattern: Array, sizes: list[int]) -> None:
    block = np.repeat(np.arange(len(sizes)), sizes)
    _require(not pattern[block[:, None] > block].any(), "the set is not block triangular")


def _in_basis(matrices: Floats, basis: Floats) -> tuple[Floats, float]:
    """basis @ A @ inv(basis) for each A, and how far rounding may have moved its norm."""
    inverse = np.linalg.inv(basis)
    moved = basis @ matrices @ inverse
    spread = np.abs(basis) @ np.abs(matrices).max(axis=0) @ np.abs(inverse)
    spread += np.abs(moved).max(axis=0) @ np.abs(basis) @ np.abs(inverse)
    return moved, 4 * EPS * float(spread.sum())


def _tree_bound(matrices: Floats, proof: TreeProof) -> float:
    """Gripenberg's bound: the worst, over the branches, of the best norm along the branch."""
    count, n, _ = matrices.shape
    order = {"1": 1.0, "2": 2.0, "inf": np.inf}[proof.norm]
    slack = 0.0
    if proof.basis is not None:
        matrices, slack = _in_basis(matrices, proof.basis)
    products, logs, best = matrices, np.zeros(count), np.full(count, np.inf)
    flags, bound = proof.expanded.astype(bool), 0.0
    for length in itertools.count(1):
        parts = np.array_split(products, 1 + products.size // 2**22)
        norms = np.concatenate([np.linalg.norm(part, order, axis=(1, 2)) for part in parts])
        _require(np.isfinite(norms).all(), "a product overflows")
        best = np.minimum(best, norms ** (1 / length) * np.exp(logs / length))
        expand, flags = flags[: len(best)], flags[len(best) :]
        bound = max(bound, best[~expand].max(initial=0))
        if not expand.any():
            break
        sizes = np.where(norms > 0, norms, 1)[expand]
        parents = products[expand] / sizes[:, None, None]
        products = (parents[:, None] @ matrices).reshape(-1, n, n)
        logs, best = np.repeat(logs[expand] + np.log(sizes), count), np.repeat(best[expand], count)
    return float(bound * (1 + 4 * (n - 1) * EPS * length) + slack)


def _polytope_bound(matrices: Floats, proof: PolytopeProof) -> float:
    """The largest norm of a vertex's image: the sum of its weights, plus what they leave over."""
    vertices, n = proof.vertices, matrices.shape[1]
    _require(proof.indices.shape == proof.weights.shape, "weights and indices differ in shape")
    _require(proof.weights.shape[:2] == (len(vertices), len(matrices)), "images are missing")
    monotone = proof.hull == "nonnegative"
    if monotone:
        for array in (matrices, vertices, proof.weights):
            _require(np.isrealobj(array) and array.min() >= 0, "a negative entry")
        to_basis = np.diag(1 / vertices.max(axis=0))
    else:
        to_basis = np.linalg.inv(vertices[:n])
    atoms = np.concatenate([vertices, vertices.conj()]) if proof.hull == "complex" else vertices
    bounds, pieces = [], 1 + proof.weights.size * n // 2**22
    magnitudes = np.maximum(matrices.max(axis=0), -matrices.min(axis=0))
    for rows in np.array_split(np.arange(len(vertices)), min(pieces, len(vertices))):
        weights, used = proof.weights[rows][..., None, :], atoms[proof.indices[rows]]
        images = (matrices @ vertices[rows].T).transpose(2, 0, 1)
        rest = images - (weights @ used)[..., 0, :]
        rest = np.maximum(rest, 0) if monotone else rest
        sizes = (np.abs(weights) @ np.abs(used))[..., 0, :]
        sizes += (np.abs(vertices[rows]) @ magnitudes.T)[:, None]
        leftover = np.abs(rest @ to_basis) + 4 * EPS * sizes @ np.abs(to_basis)
        bounds.append((np.abs(weights).sum(axis=(2, 3)) + leftover.sum(axis=2)).max())
    return float(np.max(bounds))


def _polynomial_bound(matrices: Floats, proof: PolynomialProof) -> float:
    """The least gamma with p(A x) <= gamma ** (2 * order) * p(x), by comparing Gram matrices."""
    _require(proof.order >= 1 and len(proof.shifts) == len(matrices), "a Gram matrix is missing")
    moved, slack = _in_basis(_on_monomials(matrices, proof.order), proof.factor)
    grams = moved.transpose(0, 2, 1) @ moved
    if proof.order > 1:
        monomials = _monomials(matrices.shape[1], proof.order)
        terms: dict[tuple[int, ...], int] = {}
        pairs = itertools.product(monomials, repeat=2)
        term = np.array([terms.setdefault(tuple(sorted(a + b)), len(terms)) for a, b in pairs])
        inverse = np.linalg.inv(proof.factor)
        for gram, shift in zip(grams, proof.shifts, strict=True):
            # Taking out each term's mean makes the shift the zero polynomial, whatever it was.
            means = np.bincount(term, shift.ravel()) / np.bincount(term)
            null = shift - means[term].reshape(shift.shape)
            gram += inverse.T @ (null + null.T) @ inverse / 2
            spread = np.abs(inverse.T) @ np.abs(shift) @ np.abs(inverse)
            gram += 4 * EPS * spread.sum() * np.eye(len(gram))
    return float((np.sqrt(np.linalg.eigvalsh(grams).max()) + slack) ** (1 / proof.order))


def _monomials(n: int, degree: int) -> list[tuple[int, ...]]:
    return list(itertools.combinations_with_replacement(range(n), degree))


def _on_monomials(matrices: Floats, degree: int) -> Floats:
    """For each A, the matrix L with z(A x) = L z(x), by multiplying out the linear forms."""
    if degree == 1:
        return matrices
    monomials = _monomials(matrices.shape[1], degree)
    check_size(len(matrices), len(monomials), "no proof is this large")
    column = {monomial: k for k, monomial in enumerate(monomials)}
    lifted = np.zeros((len(matrices), len(monomials), len(monomials)))
    present = np.asarray(matrices.any(axis=0))
    for row, monomial in enumerate(monomials):
        terms: dict[tuple[int, ...], Any] = {(): 1.0}
        for i in monomial:
            previous, terms = terms, defaultdict(float)
            for (term, value), j in itertools.product(previous.items(), np.flatnonzero(present[i])):
                terms[tuple(sorted((*term, int(j))))] += value * matrices[:, i, j]
        for term, value in terms.items():
            lifted[:, row, column[term]] = value
    return lifted


def _lift(matrices: Floats, proof: LiftProof) -> Floats:
    """A set whose joint spectral radius is that of `matrices` to the proof's power."""
    count, n, _ = matrices.shape
    _require(1 <= proof.power <= 64, "the power is out of range")
    if proof.lift == "symmetric":
        return _on_monomials(matrices, proof.power)
    if proof.lift == "kronecker":
        check_size(count, n**proof.power, "no proof is this large")
        return np.array([functools.reduce(np.kron, [a] * proof.power) for a in matrices])
    check_size(count**proof.power, n, "no proof is this large")
    words = itertools.product(matrices, repeat=proof.power)
    return np.array([functools.reduce(np.matmul, factors) for factors in words])
