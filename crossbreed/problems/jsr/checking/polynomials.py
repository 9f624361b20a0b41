"""The largest modulus of a polynomial's roots, in FLINT's ball arithmetic."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SQUARINGS = 60
_MOST_BITS = 2**15


@contextmanager
def precision(bits: int) -> Iterator[None]:
    from flint import ctx

    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def root_radius(polynomial: Any, denominator: int, length: int = 1) -> tuple[float, float]:
    """Floats around r ** (1 / length) / denominator, for a monic integer polynomial's root radius.

    Graeffe's step squares every root. The coefficients tell r to a factor of twice the degree,
    and after many steps that factor no longer matters. So multiple roots need no special care.
    """
    from flint import arb, arb_poly

    coefficients = polynomial.coeffs()
    while coefficients[0] == 0:
        del coefficients[0]
    if len(coefficients) == 1:
        return 0.0, 0.0
    low, high, bits = 0.0, math.inf, 256
    while bits <= _MOST_BITS and high > low * (1 + 1e-15) + 1e-323:
        with precision(bits):
            terms = [arb(each) for each in coefficients]
            for _ in range(_SQUARINGS):
                even, odd = arb_poly(terms[::2]), arb_poly(terms[1::2])
                terms = (even * even - arb_poly([0, 1]) * odd * odd).coeffs()
            n, least, most = len(terms) - 1, [], []
            for j, term in enumerate(reversed(terms[:-1]), 1):
                if (size := term.abs_lower()) > 0:
                    least.append(((size / math.comb(n, j)).log() / j).lower())
                if (size := term.abs_upper()) > 0:
                    most.append((size.log() / j + arb(2).log()).upper())
            power = length << _SQUARINGS
            if least:
                low = _float((max(least) / power).exp() / denominator, 0.0)
            high = _float((max(most) / power).exp() / denominator, math.inf)
        bits *= 2
    simple = math.nextafter(low, math.inf)
    if simple <= high < math.inf and _reaches(coefficients, simple, denominator, length):
        low = simple
    return low, high


def _reaches(coefficients: list[Any], rate: float, denominator: int, length: int) -> bool:
    """Whether two roots multiply to exactly the square of what a rate such as 1 stands for."""
    from flint import fmpq, fmpq_poly

    if math.frexp(rate)[0] * 2**20 % 1:
        return False
    square = (fmpq(*rate.as_integer_ratio()) * denominator) ** (2 * length)
    mirrored = [each * square**j for j, each in enumerate(coefficients)][::-1]
    return bool(fmpq_poly(coefficients).gcd(fmpq_poly(mirrored)).degree() > 0)


def root_above(value: float, degree: int) -> float:
    """At least value ** (1 / degree)."""
    from flint import arb

    if degree == 1 or not 0 < value < math.inf:
        return value
    with precision(80):
        return _float(arb(value).root(degree), math.inf)


def roots_around(low: float, high: float, exponent: int, degree: int) -> tuple[float, float]:
    """Floats around the roots of low * 2 ** exponent and high * 2 ** exponent."""
    from flint import arb

    with precision(80):
        least, most = ((arb(end) * arb(2) ** exponent).root(degree) for end in (low, high))
        return _float(least, 0.0), _float(most, math.inf)


def _float(ball: Any, towards: float) -> float:
    """The nearest float on one side of a nonnegative ball: towards 0, or towards infinity."""
    if not ball.is_finite():
        return towards
    end = ball.upper() if towards else ball.lower()
    value = max(float(end), 0.0)
    while value != towards and not (end <= value if towards else end >= value):
        value = math.nextafter(value, towards)
    return value
