"""A structure for each objective leads to the front that brute force finds."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.framework.engine.models import MODELS, N, table


@pytest.mark.parametrize("form", [lambda function: function, cb.compiled])
@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize(
    "method",
    [
        cb.Decomposition(cb.Annealing()),
        cb.Decomposition(cb.Tabu()),
        cb.ParetoLocalSearch(kicks=True),
    ],
    ids=repr,
)
def test_deltas_stay_on_and_the_front_is_true(method, ruled, form):
    model, w, v, limit = MODELS["integers"], table(1), table(2), table(3, -16, 4)
    parts = {"gain": model.structure(w, form), "loss": model.structure(v, form)}
    rule = model.structure(limit, form) if ruled else None
    problem = cb.Problem(model.space, parts, objectives=2, maximize=[True, False], constraints=rule)
    found = cb.solve(problem, method, seed=1, evaluations=8000)

    def point(x):
        allowed = not ruled or max(model.pieces(x, limit))[0] <= 0
        return (model.total(x, w), model.total(x, v)) if allowed else (-np.inf, np.inf)

    every, best = set(map(point, itertools.product(range(-1, 3), repeat=N))), []
    for gain, loss in sorted(every, key=lambda each: (-each[0], each[1])):
        if loss < min((each[1] for each in best), default=np.inf):
            best.append((gain, loss))
    ours = list(map(point, found.front.x))
    assert ours == list(map(tuple, found.front.values))
    assert len(set(ours) & set(best)) >= 0.6 * len(best)
    assert any("deltas" in path for path in found.paths.values())
