"""The space that another library's bounds describe."""

from typing import Any

import numpy as np

from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Bits, Integers


def space_between(lower: Any, upper: Any, whole: bool) -> Encoding:
    if not whole:
        return Reals(lower, upper)
    binary = np.all(np.equal(lower, 0)) and np.all(np.equal(upper, 1))
    return Bits(len(lower)) if binary else Integers(lower, upper)
