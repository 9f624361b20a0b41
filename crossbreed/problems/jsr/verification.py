"""Check a certificate against the matrices as given, with no solver and no search.

Every step is exact, or in ball arithmetic, or carries a proved bound on its rounding error.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from crossbreed.problems.jsr.certificate import Certificate
from crossbreed.problems.jsr.checking.balls import require, scaled, up
from crossbreed.problems.jsr.checking.blocks import Coupling, Cut, cut
from crossbreed.problems.jsr.checking.norms import Bound, proved_bound
from crossbreed.problems.jsr.checking.rationals import Rationals
from crossbreed.problems.jsr.checking.spectra import exact_growth, growth_of
from crossbreed.problems.jsr.matrices import as_matrices

_VERSION_1_ROUNDING = 1e-12
_MALFORMED = ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError


def verify(matrices: Any, certificate: Certificate) -> bool:
    """Whether the certificate proves its `lower` and `upper` for these matrices.

    The ends of a version 1 certificate were not rounded outwards. They are held to a relative
    1e-12, though never so as to pass a wrong verdict on stability.
    """
    stack = as_matrices(matrices)
    try:
        lower, upper = _claim(certificate)
        word = certificate.product
        require(len(word) and all(k in range(len(stack)) for k in word), "the product is no word")
        with np.errstate(all="ignore"):
            pieces = cut(stack, certificate.components)
        pairs = zip(pieces.blocks, certificate.proofs, strict=True)
        if not proved_upper(pieces, [proved_bound(*pair) for pair in pairs]) <= upper:
            return False
        return any(growth_of(part, word, lower)[0] >= lower for part in pieces.parts)
    except _MALFORMED:
        return False


def _claim(certificate: Certificate) -> tuple[float, float]:
    lower, upper = certificate.lower, certificate.upper
    if certificate.version != 1:
        return lower, upper
    low, high = lower * (1 - _VERSION_1_ROUNDING), upper * (1 + _VERSION_1_ROUNDING)
    return max(low, 1.0) if lower >= 1 else low, min(high, 1 - 2**-53) if upper < 1 else high


def proved_upper(pieces: Cut, bounds: Sequence[Bound]) -> float:
    """The bound for the whole set that follows from one for each block."""
    pairs = zip(pieces.blocks, bounds, strict=True)
    alone = [scaled(own.rate, block.scale, math.inf) for block, own in pairs if not block.coupled]
    return max(alone + [_coupled_bound(each, pieces, bounds) for each in pieces.couplings])


def _coupled_bound(coupling: Coupling, pieces: Cut, bounds: Sequence[Bound]) -> float:
    """The spectral radius of the table of norms, where each block is measured in its proof's norm.

    So a tiny entry below the diagonal costs little between blocks of different rates, and about
    its square root between blocks of the same rate, as it may in truth.
    """
    with np.errstate(all="ignore"):
        table = up(np.array([[bounds[k].constant] for k in coupling.members]) * coupling.norms)
    for place, k in enumerate(coupling.members):
        shift = pieces.blocks[k].scale - coupling.scale
        table[place, place] = scaled(bounds[k].rate, shift, math.inf)
    tables = (each for each in (table, coupling.norms) if np.isfinite(each).all())
    radius = min(exact_growth(Rationals.of(each[None]), [0])[1] for each in tables)
    return scaled(radius, coupling.scale, math.inf)
