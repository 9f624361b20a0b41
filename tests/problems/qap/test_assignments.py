import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.qap import QuadraticAssignment, load_qap
from tests.problems.references import brute_force, rows


@pytest.mark.parametrize("symmetric", [0, 1])
def test_assignments_against_brute_force(symmetric):
    matrices = np.random.default_rng(0).integers(-9, 9, (2, 7, 7))
    problem = QuadraticAssignment(*(matrices + symmetric * matrices.mT))
    cb.check_problem(problem)
    found = cb.solve(problem, seed=1, evaluations=100_000)
    assert (
        found.value
        == brute_force(problem)
        == (problem.a * problem.b[np.ix_(found.x, found.x)]).sum()
    )


@pytest.mark.thorough
def test_qaplib_optima(data):
    for row in rows(data / "qaplib" / "optima.csv"):
        problem, best = load_qap(data / "qaplib" / f"{row['name']}.dat"), float(row["optimum"])
        assert cb.solve(problem, seed=1, evaluations=10**8, target=best).value == best, row["name"]
