import numpy as np
import pytest

import crossbreed as cb

W = np.linspace(1, 30, 20)
LIMITED = {
    "ball": (lambda x: W @ x, {"constraints": lambda x: x @ x - 4}),
    "sphere": (lambda x: W @ x, {"equalities": lambda x: x @ x - 4}),
    "two planes": (lambda x: W @ x**2, {"constraints": lambda x: [9 - x.sum(), x[0] - 0.1]}),
    "a vertex": (lambda x: W @ x, {"constraints": lambda x: -x.sum()}),
    "signs": (lambda x: W @ (x - 1) ** 2, {"constraints": lambda x: x[::2]}),
    "only bounds": (lambda x: W @ (x - W / 3) ** 2, {}),
}


@pytest.mark.parametrize("name", LIMITED)
def test_it_ends_where_slsqp_does(name):
    objective, limits = LIMITED[name]
    problem = cb.Problem(cb.Reals(-5, 5, len(W)), objective, **limits)
    found, peer = (cb.solve(problem, each, seed=1) for each in (cb.ProjectedGradient(), "slsqp"))
    assert found.feasible and found.value == pytest.approx(peer.value, rel=1e-5)


def test_constraints_that_contradict_each_other_give_an_infeasible_result():
    problem = cb.Problem(cb.Reals(-5, 5, 3), np.sum, constraints=lambda x: [x[0] + 1, 1 - x[0]])
    assert not cb.solve(problem, cb.ProjectedGradient(5), seed=1).feasible
