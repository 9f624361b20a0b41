import gc
import os
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

from crossbreed.framework.parts import registry
from tests.clock import CLOCK

os.environ.setdefault("MPLBACKEND", "Agg")
for threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(threads, "1")  # the tests share the cores among themselves
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each new process would compile all our source
gc.set_threshold(50_000)  # Numba and the collected tests make every full collection slow
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test marked ``one_in(n)``, only each nth case stays in the usual run."""
    cases = Counter()
    for item in items:
        if (mark := item.get_closest_marker("one_in")) and not item.get_closest_marker("thorough"):
            if cases[item.function] % mark.args[0]:
                item.add_marker(pytest.mark.thorough)
            cases[item.function] += 1


@pytest.fixture(autouse=True)
def clock():
    """See `tests.clock`. A test that is to run out of time sets its `tick`, or calls `sleep`."""
    CLOCK.reset()
    return CLOCK


@pytest.fixture(scope="session")
def data():
    """The folder of public test problems, which lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public test problems (../shared/data) are absent")
    return folder


@pytest.fixture
def our_parts(monkeypatch):
    """A registry without the parts that other tests have defined. What a test adds goes with it."""
    ours = {n: p for n, p in registry.all_parts().items() if p.__module__.startswith("crossbreed.")}
    monkeypatch.setattr(registry, "_parts", ours)
