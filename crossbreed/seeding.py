"""Makes libraries that draw from the global generators repeatable, and harmless."""

import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from crossbreed.arrays import Rng

_ONE_THREAD = threading.RLock()


@contextmanager
def seeded_globals(rng: Rng) -> Iterator[None]:
    """Seed Python's and NumPy's global generators from `rng`, and restore them afterwards.

    Meanwhile ``numpy.random.default_rng()`` is seeded too, since parts of pymoo make their own.
    """
    with _ONE_THREAD:
        python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
        seed, make = int(rng.integers(2**32)), np.random.default_rng
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        vars(np.random)["default_rng"] = lambda seed=None: make(rng if seed is None else seed)
        try:
            yield
        finally:
            vars(np.random)["default_rng"] = make
            random.setstate(python)
            np.random.set_state(numpy)  # noqa: NPY002


@contextmanager
def seeded_numba(*seed: int) -> Iterator[None]:
    """The same for the generators behind ``np.random`` and ``random`` in compiled functions."""
    helpers, states = getattr(sys.modules.get("numba"), "_helperlib", None), {}
    if helpers is not None:
        places = helpers.rnd_get_np_state_ptr(), helpers.rnd_get_py_state_ptr()
        for place, word in zip(places, np.random.SeedSequence(seed).generate_state(2), strict=True):
            states[place] = helpers.rnd_get_state(place)
            helpers.rnd_seed(place, int(word))
    try:
        yield
    finally:
        for place, state in states.items():
            sys.modules["numba"]._helperlib.rnd_set_state(place, state)
