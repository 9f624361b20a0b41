"""The landmark hybrids that keep a population diverse, on every kind of problem."""

from dataclasses import replace

import numpy as np
import pytest

import crossbreed as cb
from tests.toys import TOYS, toy

CLASSES = {
    "hea": "LTH(Genetic(Tabu))",
    "hgs": "LTH(Genetic(LargeNeighborhoodSearch, Greedy))",
    "grasp-pr": "LTH(Genetic(PathRelinking, Descent, Greedy))",
    "scatter-search": "LTH(ReferenceSet(Greedy, Descent))",
}
REFUSED = {
    "hea": set(TOYS) - {"bits", "categories", "routes", "bins", "terms"},
    "hgs": {"reals", "rotations", "words", "product", "objects"},
}


def brief(name):
    """The recipe, with so short a local search that a small budget reaches its later steps."""
    method = cb.Method.named(name)
    if name == "scatter-search":
        return replace(method, size=3, choices=1, improve=cb.Descent(stop=cb.Evaluations(15)))
    return replace(method, size=3, mutate=replace(method.mutate, stop=cb.Evaluations(15)))


@pytest.mark.parametrize("name", CLASSES)
def test_the_class(name):
    assert cb.classify(name).notation == CLASSES[name]


@pytest.mark.thorough
@pytest.mark.parametrize("kind", TOYS)
@pytest.mark.parametrize("name", CLASSES)
def test_it_runs_or_is_refused(name, kind):
    problem = toy(kind)
    if kind in REFUSED.get(name, ()):
        with pytest.raises(cb.UnsuitableError, match="needs"):
            cb.solve(problem, name)
        return
    for method in (name, brief(name)):
        result = cb.solve(problem, method, seed=1, evaluations=300)
        assert result.evaluations == 300
        for x, value, feasible in result.population:
            assert problem.function(x) == pytest.approx(value if feasible else np.inf)


@pytest.mark.parametrize("name", CLASSES)
def test_it_resumes_under_rules_and_fixed_decisions(name, tmp_path):
    worths = np.random.default_rng(0).random((12, 3))
    rule, costs = cb.Capacities(np.ones(12), 5), cb.SumOfCosts(worths)
    problem = cb.Problem(cb.Integers(0, 2, 12), costs, constraints=rule, maximize=True)
    plan, fixed = [2] * 12, np.arange(12) < 2

    def solve(**more):
        return cb.solve(problem, brief(name), plan, fixed=fixed, seed=1, evaluations=500, **more)

    whole, file = solve(), tmp_path / "run"
    assert solve(checkpoint=file, observers=[lambda now: now.steps == 2]).evaluations < 500
    resumed = solve(checkpoint=file)
    assert whole.feasible and resumed.history == whole.history
    assert [list(e.x) for e in resumed.population] == [list(e.x) for e in whole.population]
    assert all(list(each.x[:2]) == [2, 2] for each in whole.population)
