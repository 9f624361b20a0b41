"""Upper bounds by name, and the order in which the default tries them."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.errors import InputError, SettingError, unknown
from crossbreed.problems.jsr.bounds.lifts import lifted
from crossbreed.problems.jsr.bounds.nonnegative import conic, pruning
from crossbreed.problems.jsr.bounds.polytope import polytope
from crossbreed.problems.jsr.bounds.spectrum import spectrum
from crossbreed.problems.jsr.bounds.squares import check_degree, sum_of_squares
from crossbreed.problems.jsr.bounds.trees import brute_force, gripenberg
from crossbreed.problems.jsr.certification import DEFAULT_SECONDS, Certifier, Interval, Plan, Prover
from crossbreed.problems.jsr.checking.lifting import check_lift
from crossbreed.problems.jsr.matrices import as_matrices
from crossbreed.problems.jsr.reduction import Reduction, reduce_set

_PLAIN: dict[str, Prover] = {
    "brute-force": brute_force,
    "gripenberg": gripenberg,
    "pruning": pruning,
    "ellipsoid": sum_of_squares,
    "conic": conic,
    "polytope": polytope,
}
_LIFTS = {"product-lift": "product", "kronecker-lift": "kronecker", "d-lift": "symmetric"}
BOUNDS = (*_PLAIN, "sos", "sparse-sos", *_LIFTS)
"""The names of the upper bounds."""

_WIDE = 8
"""From so many rows on, the tree of products seldom gives more than the polytope."""
_CHEAP_SDP = 5e6
"""The default poses semidefinite programs up to this many matrices times Gram size ** 4."""


def upper_bound(
    matrices: Any,
    name: str,
    *,
    order: int | None = None,
    sparse_order: int = 1,
    seconds: float = DEFAULT_SECONDS,
) -> Interval:
    """One of `BOUNDS` on its own, with no search but over a few short products."""
    started, stack = clock.now(), as_matrices(matrices)
    reduction = reduce_set(stack)
    plan = named_plan(name, reduction, order, sparse_order)
    certifier = Certifier(stack, reduction, started)
    certifier.offer(np.zeros((1, 1), np.int64))
    certifier.tighten(plan, started + seconds, alone=True)
    return certifier.interval()


def named_plan(name: str, reduction: Reduction, order: int | None, sparse_order: int) -> Plan:
    """The plan of one bound, once it is clear that the bound applies and fits in memory."""
    name, blocks = name.lower(), [block.matrices for block in reduction.blocks]
    if name not in BOUNDS:
        raise unknown("bound", name, BOUNDS)
    if order is None:
        order = 1 if name in ("sparse-sos", "ellipsoid") else 2
    if order < 1 or sparse_order < 1 or (name == "ellipsoid" and order > 1):
        raise SettingError("order and sparse_order must be at least 1; an ellipsoid's order is 1")
    if name == "pruning" and any(block.min() < 0 for block in blocks):
        raise InputError("pruning needs nonnegative matrices; try the bound gripenberg")
    count, n, _ = max(blocks, key=np.size).shape
    if name in _LIFTS:
        check_lift(_LIFTS[name], order, count, n)
        prover: Prover = partial(lifted, kind=_LIFTS[name], power=order)
    elif name in ("sos", "sparse-sos", "ellipsoid"):
        check_degree(count, n, order, dense=name != "sparse-sos")
        sparsity = sparse_order if name == "sparse-sos" else None
        prover = partial(sum_of_squares, order=order, sparse_order=sparsity)
    else:
        prover = _PLAIN[name]
    return lambda matrices: [(prover, 1.0)]


def default_plan(matrices: Floats) -> Iterator[tuple[Prover, float]]:
    """Cheap bounds first, then the polytope, which is the one that usually closes the gap."""
    count, n, _ = matrices.shape
    yield spectrum, 1.0
    if matrices.min() >= 0:
        yield conic, 0.1
    yield partial(gripenberg, most=200), 0.1
    yield polytope, 0.5
    for order in (1, 2, 3):
        if count <= 100 and count * math.comb(n + order - 1, order) ** 4 < _CHEAP_SDP:
            yield partial(sum_of_squares, order=order, hopeful=True), 0.25
    if 20 < n <= 200 and count <= 8 and np.count_nonzero(matrices) < 3 * n:
        yield partial(sum_of_squares, sparse_order=1), 0.5
    yield gripenberg, 0.5 if n < _WIDE or matrices.min() >= 0 else 0.05
    yield partial(polytope, near_ties=True), 1.0
