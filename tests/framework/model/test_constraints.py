import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import crossbreed as cb
from crossbreed.framework.model.constraints import Units

PLANE = cb.Reals(-9, 9, 2)


def violation(x, **given):
    return cb.Problem(PLANE, sum, **given).violation(np.array([x], float))[0]


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        ([lambda x: x[0] - 1, lambda x: x - 2], 2 + 1 + 2),
        (LinearConstraint([[1, 1], [1, -1]], [0, 0], [5, np.inf]), 2 + 1),
        (NonlinearConstraint(np.prod, 13, 20), 1),
        (Bounds([0, 5], [2, 6]), 1 + 1),
        ({"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (5,)}, 2),
        ([{"type": "eq", "fun": lambda x: x[1] - 1}, lambda x: -1], 3 - 1e-6),
    ],
)
def test_each_form_of_constraint_at_the_point_3_4(constraints, expected):
    assert violation([3, 4], constraints=constraints) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("x", "expected"), [(0.1, 0), (-0.1, 0), (0.4, 0.3), (-0.4, 0.3)])
def test_an_equality_may_be_missed_by_its_tolerance(x, expected):
    assert violation([x, 0], equalities=lambda x: x[0], tolerance=0.1) == pytest.approx(expected)


def first(x):
    return x.T[0]


def in_disc(x):
    return x.T[0] ** 2 + x.T[1] ** 2 - 4


def near_one(x):
    return x - 1


def test_vectorised_and_compiled_constraints_give_the_plain_run():
    method = cb.Relay(cb.DifferentialEvolution(), cb.Annealing())

    def run(wrap=lambda f: f, **more):
        rules = {"constraints": [wrap(in_disc)], "equalities": wrap(near_one), "tolerance": 0.5}
        problem = cb.Problem(PLANE, wrap(first), **rules, **more)
        return cb.solve(problem, method, seed=1, evaluations=500).x.tolist()

    assert run() == run(vectorized=True) == run(cb.compiled)


def test_a_violation_counts_in_units_of_the_first_one_seen():
    units = Units()
    assert units.violation(np.array([[-1, 1e-9], [4e6, 3e-9]])).tolist() == [1, 1 + 3]
    assert units.violation(np.array([[1e6, -5.0]])).tolist() == [0.25]


@pytest.mark.parametrize("name", ["SLSQP", "COBYLA", "COBYQA", "trust-constr"])
def test_scipys_methods_get_the_constraints(name):
    """The point of the unit circle's upper half that lies furthest left and down is (-1, 0)."""
    given = {
        "equalities": lambda x: 1e6 * (x @ x - 1),
        "tolerance": 100,
        "constraints": lambda x: -x[1],
    }
    found = cb.solve(cb.Problem(PLANE, sum, **given), cb.Scipy(name), [-0.5, 1], evaluations=400)
    assert found.feasible and found.value == pytest.approx(-1, abs=2e-3)


@pytest.mark.parametrize(("number", "best"), [(5, 5126.4967), (6, -6961.8139), (11, 0.7499)])
def test_the_default_reaches_the_published_optima_of_cec_2006(number, best):
    from pymoo.problems import get_problem

    target = best + 1e-4 * abs(best)
    found = cb.solve(get_problem(f"g{number}"), seed=1, evaluations=20_000, target=target)
    assert found.feasible and found.value == pytest.approx(best, rel=2e-4)


def test_the_result_tells_the_violation_in_the_users_units():
    found = cb.minimize(sum, [(0, 1)], constraints=lambda x: 500 + x[0], evaluations=2000, seed=1)
    assert not found.feasible and found.violation == pytest.approx(500)


@pytest.mark.parametrize("masked", [np.ma.masked, math.nan])
def test_a_constraint_without_a_value_fails_its_candidate(masked):
    limit = lambda x: [masked if x[0] < 0.5 else -1]  # noqa: E731
    assert cb.minimize(sum, [(0, 1)], constraints=limit, method="de", evaluations=500).x >= 0.5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"constraints": [3]}, "a constraint is a function"),
        ({"equalities": 0}, "equalities must be a function"),
        ({"constraints": {"type": "less", "fun": sum}}, "type of constraint"),
        ({"constraints": lambda x: None}, "must return a number"),
        ({"equalities": sum, "tolerance": -1}, "tolerance"),
    ],
)
def test_mistakes_are_named(given, message):
    with pytest.raises(cb.InputError, match=message):
        cb.minimize(sum, [(0, 1)], evaluations=5, **given)
