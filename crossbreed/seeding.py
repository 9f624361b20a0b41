"""Makes libraries that draw from the global generators repeatable, and harmless."""

import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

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
    helpers, places = _numba_generators()
    states = [helpers.rnd_get_state(place) for place in places]
    seed_numba(int(np.random.SeedSequence(seed).generate_state(1)[0]))
    try:
        yield
    finally:
        for place, state in zip(places, states, strict=True):
            helpers.rnd_set_state(place, state)


def seed_numba(seed: int) -> None:
    """Seed those two generators for good, each in its own way."""
    helpers, places = _numba_generators()
    for which, place in enumerate(places):
        helpers.rnd_seed(place, (2 * seed + which) % 2**32)


def draw_from_numba() -> int:
    """A seed that follows from their state, which it moves on: for a worker's generators."""
    helpers, places = _numba_generators()
    seed_numba(seed := hash(tuple(helpers.rnd_get_state(places[0])[1])) % 2**31 if places else 0)
    return seed


def _numba_generators() -> tuple[Any, tuple[int, ...]]:
    """Numba's helpers, and where its generators lie: nowhere, as long as it is not imported."""
    helpers: Any = getattr(sys.modules.get("numba"), "_helperlib", None)
    return helpers, (
        helpers.rnd_get_np_state_ptr(),
        helpers.rnd_get_py_state_ptr(),
    ) if helpers else ()
