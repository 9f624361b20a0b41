"""Where a kernel is written twice, both forms do what a list does."""

import itertools

import numpy as np
import pytest

from crossbreed.compiling.kernels import reverse, shift


@pytest.mark.parametrize("form", [shift, shift.native])
def test_shift(form):
    for i, j in itertools.product(range(5), repeat=2):
        x, expected = np.arange(5), list(range(5))
        form(x, i, j)
        expected.insert(j, expected.pop(i))
        assert x.tolist() == expected


@pytest.mark.parametrize("form", [reverse, reverse.native])
def test_reverse(form):
    for i, j in itertools.combinations_with_replacement(range(5), 2):
        x = np.arange(5)
        form(x, i, j)
        assert x.tolist() == [*range(i), *range(j, i - 1, -1), *range(j + 1, 5)]
