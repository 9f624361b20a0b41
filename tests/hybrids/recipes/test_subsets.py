"""The recipes of Chang's chapter 4, on pairs whose volumes are listed."""

import math

import pytest

import crossbreed as cb
from tests.probes import logged, spelt

# The item 2 halves the volume at first, and is worth having only beside 3.
VOLUMES = {"01": 10, "02": 5, "12": 4, "03": 12, "13": 11, "23": 30}


def pairs():
    return logged(cb.Subsets(4, 2), lambda x: math.log(VOLUMES[spelt(x)]), maximize=True)


@pytest.mark.parametrize(
    ("method", "best_seen"),
    [
        (cb.wss(), "03"),
        (cb.mwss(), "23"),
        (cb.srrqr(), "23"),
        (cb.srrqr(f=1.19), "23"),
        (cb.srrqr(f=1.21), "03"),
    ],
)
def test_from_the_first_items(method, best_seen):
    problem = pairs()
    assert spelt(cb.solve(problem, method, seed=1).x) == best_seen and problem.seen[0] == [0, 1]


@pytest.mark.parametrize(("prune", "found"), [(None, "23"), (0.49, "23"), (0.51, "03")])
def test_rmwss_prunes_by_the_ratio_of_volumes(prune, found):
    assert spelt(cb.solve(pairs(), cb.rmwss(prune=prune), [0, 1], seed=1).x) == found


def test_rmwss_is_restarts_of_a_randomised_window():
    assert cb.rmwss(3, 5, tenure=2) == cb.Restarts(cb.WindowSearch(gamma=3, tenure=2), count=5)


def test_srrqr_refuses_a_factor_under_one():
    with pytest.raises(cb.SettingError, match="at least 1"):
        cb.srrqr(0.9)
