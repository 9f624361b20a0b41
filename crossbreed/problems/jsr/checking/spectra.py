"""The growth of one product, between two floats.

It comes from the exact characteristic polynomial where that is affordable. Large products are
enclosed in floating point, which is tight unless their leading eigenvalue is ill-conditioned.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.problems.jsr.checking.balls import UNIT, Ball, in_basis, inverse, scaled, up
from crossbreed.problems.jsr.checking.blocks import Balanced
from crossbreed.problems.jsr.checking.polynomials import root_radius, roots_around
from crossbreed.problems.jsr.checking.rationals import Rationals

LARGEST_EXACT = 128
"""The most rows for which a characteristic polynomial is computed."""
_QUICK, _AFFORDABLE = 2e7, 3e9


def growth_of(part: Balanced, word: Sequence[int], goal: float = math.inf) -> tuple[float, float]:
    """Bounds on the product's spectral radius ** (1 / length). A low one of `goal` is enough."""
    letters, places = np.unique(word, return_inverse=True)
    part, word = part.only(letters), places.tolist()
    exact = part.exact() if part.size <= LARGEST_EXACT else None
    work = math.inf if exact is None else _work(exact, len(word))
    low, high = 0.0, math.inf
    if work > _QUICK:
        with np.errstate(all="ignore"):
            low, high = _enclosed_growth(part.ball(), word, part.matrices.min() >= 0)
    if exact is not None and work <= _AFFORDABLE and scaled(low, part.scale, 0) <= goal:
        low, high = exact_growth(exact, word)
    return scaled(low, part.scale, 0), scaled(high, part.scale, math.inf)


def exact_growth(matrices: Rationals, word: Sequence[int]) -> tuple[float, float]:
    letters = matrices.integers()
    product = _in_pairs([letters[letter] for letter in word], lambda a, b: a * b)
    return root_radius(product.charpoly(), matrices.denominator, len(word))


def affordable(matrices: Rationals) -> bool:
    """Whether every matrix's characteristic polynomial takes a few seconds at most."""
    return len(matrices.numerators) * _work(matrices, 1) <= _AFFORDABLE


def _work(matrices: Rationals, length: int) -> float:
    """The operations of a characteristic polynomial, which is found modulo many primes."""
    n = matrices.numerators.shape[1]
    limbs = 1 + length * (matrices.bits + math.log2(n)) / 60
    return float(n * limbs * (n**3 + n**2 * limbs / 4))


def _in_pairs(factors: list[Any], times: Callable[[Any, Any], Any]) -> Any:
    if len(factors) == 1:
        return factors[0]
    half = len(factors) // 2
    return times(_in_pairs(factors[:half], times), _in_pairs(factors[half:], times))


def _enclosed_growth(matrices: Ball, word: Sequence[int], nonnegative: bool) -> tuple[float, float]:
    def times(left: tuple[Ball, int], right: tuple[Ball, int]) -> tuple[Ball, int]:
        ball = left[0] @ right[0]
        shift = int(np.frexp(ball.magnitude.max())[1])
        ball = Ball(np.ldexp(ball.middle, -shift), up(np.ldexp(ball.error, -shift)))
        return ball, left[1] + right[1] + shift

    factors = [(Ball(matrices.middle[letter], matrices.radius), 0) for letter in word]
    product, exponent = _in_pairs(factors, times)
    n, low, high = len(product.middle), 0.0, float(product.norms())
    with suppress(np.linalg.LinAlgError):
        values, vectors = np.linalg.eig(product.middle)
        top = np.abs(values).argmax()
        if nonnegative:
            low = _perron(product, np.abs(vectors[:, values.real.argmax()]))
        with suppress(np.linalg.LinAlgError):
            low = max(low, _simple_eigenvalue(product, values[top], vectors[:, top]))
        least, most = _discs(product, values, vectors)
        low, high = max(low, least), min(high, most)
    return roots_around(low * (1 - 4 * n * UNIT), high, exponent, len(word))


def _perron(product: Ball, vector: Floats) -> float:
    """A matrix that stretches a nonnegative vector by r in each place has a radius of r or more.

    That is the bound of Collatz and Wielandt. It needs a product with no negative entry.
    """
    best = 0.0
    for _ in range(20):
        vector = product.middle @ vector + vector * (product.middle @ vector).max()
        vector /= vector.max()
    for cut in (1e-100, 1e-14, 1e-9):
        kept = np.where(vector > cut, vector, 0.0)[:, None]
        image = product @ Ball(kept)
        ratios = (image.middle - image.error)[kept > 0] / kept[kept > 0]
        best = max(best, float(ratios.min()) if len(ratios) else 0.0)
    return best


def _simple_eigenvalue(product: Ball, value: complex, vector: Array) -> float:
    """At most the modulus of an eigenvalue near this one, if Newton's map keeps a small ball.

    The unknowns are the corrections of the value and of all the vector but its largest entry.
    See Rump, "Verification methods: rigorous results using floating-point arithmetic".
    """
    eye, fixed = np.eye(len(vector)), np.abs(vector).argmax()
    column = (vector / vector[fixed])[:, None]
    column[fixed] = 1
    shifted = product - Ball(value * eye)
    jacobian = Ball(
        np.where(eye[fixed], -column, shifted.middle), np.where(eye[fixed], 0, shifted.error)
    )
    undo = Ball(np.linalg.inv(jacobian.middle))
    reach = 2 * (undo @ (shifted @ Ball(column))).norms()
    contraction = (Ball(eye) - undo @ jacobian).norms() + undo.norms() * reach
    return float(abs(value) * (1 - 16 * UNIT) - reach) if contraction < 0.49 else 0.0


def _discs(product: Ball, values: Array, vectors: Array) -> tuple[float, float]:
    """In the eigenvectors' basis, each chain of Gershgorin's discs holds an eigenvalue."""
    basis = np.linalg.inv(vectors)
    moved = in_basis(product, basis, inverse(basis))
    moduli = np.sort(np.abs(values))[::-1]
    reach = up((moved - Ball(np.diag(values))).norms() + 16 * UNIT * moduli[0], 2)
    apart = np.append(moduli[:-1] - moduli[1:] > 3 * reach, True)
    return float(moduli[apart.argmax()] - reach), float(up(moduli[0] + reach))
