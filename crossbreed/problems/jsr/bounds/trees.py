"""Bounds from the norms of products: all of them, or Gripenberg's pruned tree."""

import itertools
from collections.abc import Iterator

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.problems.jsr.certificate import TreeProof
from crossbreed.problems.jsr.certification import EXACT_GAP, TIE, Task
from crossbreed.problems.jsr.products import spectral_radii

_MOST_ENTRIES = 2**23
"""In one level of a tree."""
_DEEPEST = 500
_MOST_OFFERED = 2000


def brute_force(task: Task) -> Iterator[None]:
    """The largest norm of all products of one length, for longer and longer ones."""
    count = len(task.matrices)
    for depth in range(1, _DEEPEST):
        if count ** (depth - 1) * task.matrices.size > _MOST_ENTRIES and depth > 1:
            return
        task.submit(_grow(task, None, 0.0, np.inf, depth)[0])
        yield


def gripenberg(task: Task, most: float = np.inf) -> Iterator[None]:
    """Extend only the products whose norm is still well above the best growth.

    The norm is that of a cheap ellipsoid, and products are rescaled so that none overflows. See
    Gripenberg, "Computing the joint spectral radius". A tree has at most `most` branch points.
    """
    if task.matrices.size > _MOST_ENTRIES:
        return
    task.submit(TreeProof(np.zeros(len(task.matrices), bool)))
    yield
    basis, margin = _round_basis(task.matrices), 0.1
    while margin > EXACT_GAP / 100:
        proof, complete = _grow(task, basis, 1 + margin, most, _DEEPEST)
        bound = task.submit(proof)
        yield
        if not complete:
            return
        margin = min(margin, bound / task.lower - 1 if task.lower else 0) / 3


def _round_basis(matrices: Floats) -> Floats:
    """Coordinates in which the matrices, taken together, stretch about evenly."""
    n = matrices.shape[1]
    shape = np.eye(n)
    for _ in range(int(min(40, 1 + 1e8 / (matrices.size * n)))):
        pushed = (matrices.transpose(0, 2, 1) @ shape @ matrices).sum(axis=0)
        shape = pushed * n / (np.trace(pushed) + 1e-300) + 0.1 * shape + 1e-5 * np.eye(n)
    return np.asarray(np.linalg.cholesky(shape).T, float)


def _grow(
    task: Task, basis: Floats | None, level: float, most: float, depth: int
) -> tuple[TreeProof, bool]:
    """The tree of products whose norm grows over `level` times the best; and is it complete?"""
    count, n, _ = task.matrices.shape
    letters = task.matrices if basis is None else basis @ task.matrices @ np.linalg.inv(basis)
    products, words, logs = letters, np.arange(count)[:, None], np.zeros(count)
    flags, began = [], clock.now()
    for length in itertools.count(1):
        norms = np.maximum(np.linalg.norm(products, 2, axis=(1, 2)), 1e-300)
        products, logs = products / norms[:, None, None], logs + np.log(norms)
        top = np.argsort(-logs)[:_MOST_OFFERED]
        radii = np.log(spectral_radii(products[top]) + 1e-300) + logs[top]
        if np.exp(radii.max() / length) > task.lower * (1 + TIE):
            task.offer(words[top[radii.argsort()[-4:]]])
        expand = (norms > 1e-300) & (np.exp(logs / length) > level * task.lower)
        most -= expand.sum()
        # The next level costs up to `count` times all before it, and the check as much again.
        spent = clock.now() - began
        late = spent * (1 + 2 * count * expand.mean()) > task.seconds_left()
        full = most < 0 or length == depth or expand.sum() * letters.size > _MOST_ENTRIES
        if late or full or not expand.any():
            break
        flags.append(expand)
        products = (products[expand][:, None] @ letters).reshape(-1, n, n)
        logs, words = np.repeat(logs[expand], count), np.repeat(words[expand], count, axis=0)
        words = np.column_stack([words, np.arange(len(words)) % count])
    proof = TreeProof(np.concatenate([*flags, np.zeros_like(expand)]), "2", basis)
    return proof, not expand.any()
