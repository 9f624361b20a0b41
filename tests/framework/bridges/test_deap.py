from types import SimpleNamespace

import numpy as np
import pytest
from deap import base, tools

import crossbreed as cb


def shares(function, cost, **arguments):
    run = SimpleNamespace(rng=np.random.default_rng(0))
    drawn = cb.DeapSelection(function, arguments).select(run, np.array(cost, float), 1200)
    return np.bincount(drawn, minlength=len(cost)) / 1200


@pytest.mark.parametrize("function", [tools.selRoulette, tools.selStochasticUniversalSampling])
@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        ([-1, 1, 2], [0.75, 0.25, 0]),
        ([-1, np.inf, 1, 2], [0.75, 0, 0.25, 0]),
        ([5, 5, np.inf], [0.5, 0.5, 0]),
        ([np.inf, np.inf], [0.5, 0.5]),
        ([1e120, 3e120, 4e120], [0.75, 0.25, 0]),  # the costs of infeasible members
    ],
)
def test_members_are_drawn_in_proportion_to_their_lead(function, cost, expected):
    assert shares(function, cost) == pytest.approx(expected, abs=0.04)


def test_one_huge_cost_does_not_make_the_others_equal():
    found = shares(tools.selTournament, [2, 1, 1e30], tournsize=2)
    assert found == pytest.approx([3 / 9, 5 / 9, 1 / 9], abs=0.04)


TOOLBOX = base.Toolbox()
TOOLBOX.register("mate", tools.cxOrdered)


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        ({"crossover": cb.DeapCrossover(TOOLBOX.mate)}, "Permutations for cxOrdered"),
        ({"crossover": cb.DeapCrossover(tools.cxMessyOnePoint)}, "length"),
        ({"crossover": cb.DeapCrossover(tools.cxBlend)}, "alpha"),
        ({"mutate": cb.DeapMutation(tools.mutESLogNormal, {"c": 1, "indpb": 0.01})}, "step sizes"),
        ({"select": cb.DeapSelection(tools.selTournamentDCD)}, "several"),
    ],
)
def test_what_cannot_work_is_refused_before_any_evaluation(parts, reason):
    with pytest.raises(cb.UnsuitableError, match=reason):
        cb.solve(cb.Problem(cb.Integers(0, 3, 4), pytest.fail), cb.Genetic(**parts))
