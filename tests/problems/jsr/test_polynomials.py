"""Each root is rounded outwards, as exact fractions show."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossbreed.problems.jsr.checking.polynomials import root_above, root_radius, roots_around

flint = pytest.importorskip("flint")


@given(st.floats(1e-30, 1e30), st.integers(2, 40), st.integers(-200, 200))
def test_the_roots_of_a_number(value, degree, exponent):
    above = root_above(value, degree)
    assert Fraction(above) ** degree >= value
    assert math.isclose(above, value ** (1 / degree))
    low, high = map(Fraction, roots_around(value, value, exponent, degree))
    assert low**degree <= Fraction(value) * Fraction(2) ** exponent <= high**degree


@given(st.integers(2, 10**6), st.integers(1, 9), st.integers(1, 5))
def test_the_radius_of_a_polynomials_roots(square, denominator, length):
    ends = root_radius(flint.fmpz_poly([-square, 0, 1]), denominator, length)
    low, high = ((Fraction(end) * denominator) ** (2 * length) for end in ends)
    assert low <= square <= high
    assert math.isclose(*ends)
