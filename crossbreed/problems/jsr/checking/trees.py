"""Gripenberg's bound from a tree of products, with the products' rounding errors.

A computed product differs from the true one by the error of each step times the factors after
it. Suppose that every shorter product of k factors has a norm of at most C * g ** k. Then, in
units of g ** length, the true norm is at most the computed one plus C times the sum of the errors.
If that is at most C throughout the tree, and at most 1 somewhere on each branch, the same holds
for the longer product. So errors add up along a branch, where plain intervals would multiply them.
"""

from dataclasses import dataclass

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.certificate import TreeProof
from crossbreed.problems.jsr.checking.balls import (
    TINY,
    Ball,
    in_basis,
    inverse,
    numbers,
    pieces,
    require,
    up,
)
from crossbreed.problems.jsr.matrices import check_size


@dataclass(frozen=True)
class _Level:
    """Each product is its parent times a letter, divided by 2 ** shift."""

    shifts: Ints
    norms: Floats
    errors: Floats
    expanded: Array


def tree_bound(matrices: Ball, proof: TreeProof) -> tuple[float, float]:
    """The rate and the constant that the tree proves."""
    count, n, _ = matrices.middle.shape
    flags, distortion = np.asarray(proof.expanded).astype(bool).ravel(), float(n)
    if proof.basis is not None:
        basis = numbers(proof.basis, n, n)
        undo = inverse(basis)
        matrices = in_basis(matrices, basis, undo)
        distortion = up(n * Ball(basis).norms() * undo.norms(), 2)
    if not flags[:count].any():
        return plain_bound(matrices, proof.norm), distortion
    levels = _levels(matrices, flags, proof.norm)
    plain, rate, step = plain_bound(matrices, proof.norm), _estimate(levels, count), 1e-14
    while rate < plain:
        excess, constant = _excess(levels, count, rate)
        if excess <= 1:
            return rate, up(constant * distortion)
        rate, step = up(rate * min(1 + step, excess), 4 * n), min(16 * step, 1.0)
    return plain, distortion


def plain_bound(matrices: Ball, norm: str = "inf") -> float:
    """At least the largest norm of a matrix."""
    middle, radius = matrices.middle, np.broadcast_to(matrices.error, matrices.middle.shape)
    parts = pieces(len(middle), middle[0].size)
    return float(np.max([Ball(middle[some], radius[some]).norms(norm).max() for some in parts]))


def _levels(matrices: Ball, flags: Array, norm: str) -> list[_Level]:
    count, n, _ = matrices.middle.shape
    levels, parents = [], np.eye(n)[None]
    while len(parents):
        check_size(len(parents) * count, n, "no proof is this large")
        found = []
        for some in pieces(len(parents), matrices.middle.size):
            ball = Ball(parents[some, None]) @ matrices
            shifts = np.frexp(ball.magnitude.max(axis=(2, 3), keepdims=True))[1]
            products = np.ldexp(ball.middle, -shifts).reshape(-1, n, n)
            error = Ball(np.ldexp(ball.error, -shifts).reshape(-1, n, n))
            errors = np.maximum(error.norms("1"), error.norms("inf"))
            found.append((products, shifts.ravel(), Ball(products).norms(norm), errors))
        products, shifts, norms, errors = map(np.concatenate, zip(*found, strict=True))
        expanded, flags = flags[: len(norms)], flags[len(norms) :]
        require(len(expanded) == len(norms), "the tree is cut short")
        levels.append(_Level(shifts, norms, errors, expanded))
        parents = products[expanded]
    return levels


def _estimate(levels: list[_Level], count: int) -> float:
    """The worst, over the branches, of the best growth of a norm along the branch."""
    powers, best, worst = np.zeros(1), np.full(1, np.inf), TINY**0.25
    for length, level in enumerate(levels, 1):
        powers = np.repeat(powers, count) + level.shifts
        best = np.minimum(np.repeat(best, count), 2 ** ((np.log2(level.norms) + powers) / length))
        worst = max(worst, best[~level.expanded].max(initial=0))
        powers, best = powers[level.expanded], best[level.expanded]
    return float(worst)


def _excess(levels: list[_Level], count: int, rate: float) -> tuple[float, float]:
    """The worst branch's least true norm in units of the rate, and the constant C."""
    weights, errors, nodes = np.ones(1), np.zeros(1), []
    for level in levels:
        weights = up(np.ldexp(up(np.repeat(weights, count) / rate), level.shifts))
        errors = up(np.repeat(errors, count) + weights * level.errors, 2)
        nodes.append((up(weights * level.norms), errors))
        weights, errors = weights[level.expanded], errors[level.expanded]
    constant = 2 * float(np.max([1.0, *(norms.max() for norms, _ in nodes)]))
    if not (constant < np.inf and all(errors.max() <= 0.5 for _, errors in nodes)):
        return np.inf, np.inf
    best, worst = np.full(1, np.inf), 0.0
    for level, (norms, errors) in zip(levels, nodes, strict=True):
        best = np.minimum(np.repeat(best, count), up(norms + constant * errors, 2))
        worst, best = max(worst, best[~level.expanded].max(initial=0)), best[level.expanded]
    return worst, constant
