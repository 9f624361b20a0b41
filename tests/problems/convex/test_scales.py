"""Programs whose numbers differ greatly in size. Each optimum is worked out by hand."""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems import convex
from crossbreed.problems.convex import LinearProgram, Polytope, Spectrahedron
from crossbreed.problems.convex.verdicts import Judge

A, B = np.array([[-1.0, -1, 0], [1, -1, 0], [0, 0, -1]]), np.array([-4.0, 2, 0])
COST = [1, 2, 0]  # least at (3, 1), where it is 5


def solved(body, cost):
    return cb.solve(LinearProgram(body, cost), seed=0, evaluations=2500)


@pytest.mark.parametrize("big", [1e12, 1e18, 1e300])
@pytest.mark.parametrize("equality", [(None, None), ([[1, 0, -1]], [1])])
def test_huge_bounds_that_stand_for_none(big, equality):
    found = solved(Polytope(A, B, *equality, bounds=(-big, big)), COST)
    assert (A @ found.x - B).max() <= 1e-9 and found.value == pytest.approx(5, rel=1e-5)
    assert found.value == pytest.approx(found.x @ COST, rel=1e-14)


def test_a_huge_bound_that_binds_blurs_no_other_row():
    found = solved(Polytope(A_eq=[[3, 1, 0]], b_eq=[1], bounds=(0, [1, 1, 1e15])), [0, 0, -1])
    assert found.value == pytest.approx(-1e15, rel=1e-5)
    assert found.x @ [3, 1, 0] == pytest.approx(1, abs=1e-12)


def test_a_huge_entry_in_a_block():
    block = [[[1e12, 1], [1, 0]], [[-1, 0], [0, 0]], [[0, 0], [0, 1]]]
    found = solved(Spectrahedron([block], bounds=([0, 0], [1, 1])), [1, -1])
    assert found.value == pytest.approx(-1, rel=1e-5)


def test_each_row_is_judged_on_its_own_scale():
    judge = Judge(Polytope(A, B, bounds=(-1e30, 1e30)))
    assert judge(np.array([[3, 1, 1e29], [3, 1 - 1e-8, 1e29]])).tolist() == [True, False]


def test_verdicts_survive_huge_bounds():
    with pytest.raises(convex.InfeasibleError):
        LinearProgram(Polytope([[1, 1], [-1, -1]], [1, -1.01], bounds=(0, 1e18)), [1, 1])
    with pytest.raises(convex.UnboundedError):
        LinearProgram(Polytope([[1, -1]], [1], bounds=(0, [1e18, np.inf])), [1, -1])


@pytest.mark.parametrize(
    ("rows", "limits", "cost"),
    [
        ([[-1, -1e-13], [1, 0], [1, -1]], [-2, 1, 0], [0, 1]),  # feasible from y = 1e13 on
        ([[1, 1e-14], [-1, 0], [1, -1]], [1, 0, 0], [0, -1]),  # y ends at 1e14
    ],
)
def test_no_verdict_that_rests_on_a_dropped_coefficient(rows, limits, cost):
    try:
        LinearProgram(Polytope(rows, limits), cost)
    except cb.InputError as error:
        assert type(error) is cb.InputError and "rescale" in str(error)
