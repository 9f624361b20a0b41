import numpy as np
import pytest

import crossbreed as cb

# A quarter circle that bends away from the origin, so that weighted sums find only its ends.
ARC = cb.Problem(
    cb.Reals(0, np.pi / 2), lambda x: (1000 * np.cos(x[0]), np.sin(x[0])), objectives=2
)


def last_population(method):
    seen = []
    cb.solve(
        ARC, method, seed=1, evaluations=3000, observers=[lambda now: seen.append(now.population())]
    )
    return seen[-1].x.ravel() / (np.pi / 2)


def test_tchebycheffs_slices_reach_into_a_hollow_front_whatever_the_units():
    angles = last_population(cb.Decomposition(cb.NelderMead(20), 5, rounds=2))
    third = np.arctan(1 / 3) / (np.pi / 2)
    assert angles == pytest.approx([1, 0, 0.5, 1 - third, third], abs=0.02)


def test_weighted_sums_find_only_its_ends():
    assert set(last_population(cb.Decomposition(cb.NelderMead(20), 5, "weighted")).round(3)) == {
        0,
        1,
    }


def test_its_class_is_teamwork_of_specialists():
    assert (
        str(cb.classify(cb.Decomposition(cb.Tabu()))) == "HTH(Decomposition(Tabu)) (hom, glo, spe)"
    )


@pytest.mark.parametrize(
    "method", [cb.Tabu(), cb.Penalized(cb.Genetic(6)), cb.Surrogate(effort=20, batch=5)]
)
def test_other_methods_run_on_slices_under_constraints(method):
    problem = cb.Problem(
        cb.Integers(0, 4, 2), lambda x: x, objectives=2, constraints=lambda x: 2 - x.sum()
    )
    front = cb.solve(problem, cb.Decomposition(method, 3), seed=1, evaluations=150).front
    assert front.values.tolist() == [[0, 2], [1, 1], [2, 0]]
