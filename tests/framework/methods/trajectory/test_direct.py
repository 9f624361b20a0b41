import numpy as np
import pytest

import crossbreed as cb


def visits(method, function, low, high, start, count):
    seen = []
    problem = cb.Problem(cb.Reals(low, high), lambda x: seen.append(x.tolist()) or function(x))
    cb.solve(problem, method, start, seed=1, evaluations=count, cache=False)
    return seen


def test_a_pattern_search_worked_out_on_paper():
    """It explores from (0, 0), leaps from (1, -1) to (2, -2), and explores from there."""
    seen = visits(
        cb.PatternSearch(1 / 16), lambda x: abs(x - [3, -2]).sum(), [-8] * 2, [8] * 2, [0, 0], 9
    )
    assert seen == [[0, 0], [1, 0], [1, 1], [1, -1], [2, -2], [3, -2], [3, -1], [3, -3], [5, -3]]


def test_each_grid_lies_around_the_best_of_the_last():
    seen = visits(cb.MultiscaleGrid(2, 1, 0.5), lambda x: abs(x[0] - 5.2), [0], [8], None, 6)
    assert np.ravel(seen).tolist() == [2, 6, 5, 7, 4.5, 5.5]


@pytest.mark.parametrize(("far", "factors"), [(True, [-1, -2]), (False, [-1, 0.5])])
def test_the_whole_simplex_is_mirrored_and_then_doubled_or_halved(far, factors):
    def function(x):
        return x[0] if far else x @ x

    seen = np.array(
        visits(cb.MultidirectionalSearch(size=0.01), function, [-9] * 2, [9] * 2, [0, 0], 7)
    )
    best, *others = sorted(seen[:3], key=function)
    assert seen[3:] == pytest.approx(
        np.array([best + f * (x - best) for f in factors for x in others])
    )


@pytest.mark.parametrize("method", ["pattern-search", "multidirectional", "multiscale-grid"])
def test_it_ends_by_itself_at_the_bottom_of_a_tilted_bowl(method):
    found = cb.minimize(
        lambda x: (x[0] - 1) ** 2 + (x[0] + x[1]) ** 2, [(-4, 4)] * 2, method=method, seed=1
    )
    assert found.x == pytest.approx([1, -1], abs=1e-6)
