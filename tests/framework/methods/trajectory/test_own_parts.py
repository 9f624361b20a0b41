"""A user's own rule or ruin is obeyed, and loses no speed."""

import numpy as np
import pytest

import crossbreed as cb
from tests.framework.engine.models import MODELS, of_group, table

LINE = cb.Problem(cb.Integers(0, 99, 1), lambda x: x[0])


class Up(cb.Neighborhood):
    def sample(self, run, walker, count):
        return np.ones(count, int)

    def apply(self, x, cache, move):
        x[0] = min(x[0] + move, 99)


class Deluge(cb.Acceptance):
    water: float = -np.inf
    threshold: float = 0.0

    def thresholds(self, run, count, memory):
        return np.full(count, self.threshold)

    def level(self, run, walker, memory):
        return self.water


HOSTS = {
    "walk": lambda rule: cb.LocalSearch(Up(), accept=rule),
    "iterated": lambda rule: cb.IteratedLocalSearch(
        None, kick=lambda x, rng: np.minimum(x + 1, 99), accept=rule
    ),
    "large": lambda rule: cb.LargeNeighborhoodSearch(
        lambda x, rng: [0], lambda x, removed, rng: np.minimum(x + 1, 99), rule
    ),
}


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize(
    ("rule", "highest"),
    [
        (Deluge(), 4),
        (Deluge(water=12), 13),
        (Deluge(threshold=1), 4),
        (Deluge(threshold=1.5), 99),
        (cb.Thresholds(sequence=[2.0]), 99),
    ],
    ids=repr,
)
def test_a_walker_that_can_only_climb_gets_as_far_as_the_rule_allows(host, rule, highest):
    """It tries one step beyond where it may stand."""
    found = cb.solve(LINE, HOSTS[host](rule), [3], evaluations=200, cache=False, log=True)
    assert found.to_frame()["value"].max() == highest


@pytest.mark.parametrize("host", [cb.LocalSearch, cb.LargeNeighborhoodSearch])
def test_machine_code_obeys_the_level_too(host):
    model, w, method = MODELS["routes"], table(1), host(accept=Deluge(35.0, -np.inf))
    compiled, plain, stuck = (
        cb.solve(cb.Problem(model.space, model.structure(w, form)), each, seed=1, evaluations=600)
        for form, each in [
            (cb.compiled, method),
            (lambda function: function, method),
            (cb.compiled, host(accept=Deluge(threshold=-np.inf))),
        ]
    )
    walks = [path for name, path in compiled.paths.items() if "/" in name]
    assert set(walks) == {"compiled, derived deltas"}
    assert compiled.history == plain.history != stuck.history


def test_a_subclass_of_a_ruin_stays_compiled_unless_it_chooses_for_itself():
    chosen = []

    class Same(cb.RandomRuin):
        pass

    class First(cb.RandomRuin):
        def choose(self, run, x):
            chosen.append(run.encoding.decode(x))
            return np.array([0])

    objective = cb.SumOverGroups(cb.compiled(of_group))
    problem = cb.Problem(MODELS["routes"].space, objective, data=(table(2),))
    start = [[[0, 1, 2], [3, 4, 5]]]
    ours, same, first = (
        cb.solve(problem, cb.LargeNeighborhoodSearch(ruin), start, seed=1, evaluations=300)
        for ruin in (cb.RandomRuin(), Same(), First())
    )
    assert same.history == ours.history
    assert same.paths["LargeNeighborhoodSearch/Same"] == "compiled, derived deltas"
    assert len(chosen) > 10
    for x in [*chosen, first.x]:
        assert sorted(filter(None, ([i for i in g if i] for g in x))) == [[1, 2], [3, 4, 5]]
