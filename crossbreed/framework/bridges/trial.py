"""Finds out, before a run, whether another library's part can do its job."""

import warnings
from collections.abc import Callable

import numpy as np

from crossbreed.arrays import Rng
from crossbreed.errors import UnsuitableError
from crossbreed.framework.model.encoding import Encoding

MEMBERS = 12
"""The size of the made-up population in a trial."""


def lack_in_trial(name: str, encoding: Encoding, attempt: Callable[[Rng], object]) -> str | None:
    """An answer for `Part.needs`: what went wrong in `attempt`, which evaluates nothing."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            attempt(np.random.default_rng(0))
    except Exception as error:  # these libraries raise plain Exceptions and AssertionErrors too
        kind = "" if isinstance(error, UnsuitableError) else f"{type(error).__name__}: "
        space = type(encoding).__name__
        return f"a part that can run on {space}, but {name} fails a trial ({kind}{error})"
    return None
