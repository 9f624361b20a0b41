"""Every method on every encoding that it claims, alone and inside each of Talbi's classes."""

import tomllib

import numpy as np
import pytest
import tomli_w

import crossbreed as cb
from crossbreed.framework.parts.registry import all_parts
from tests.toys import RING, TOYS, Counted, bin_cost, clash, toy


def built_in(role):
    kinds = {kind for kind in all_parts().values() if isinstance(kind, type)}
    home = ("crossbreed.framework", "crossbreed.hybrids")
    found = [kind for kind in kinds if issubclass(kind, role) and kind.__module__.startswith(home)]
    return sorted(found, key=lambda kind: kind.__name__)


def make(kind):
    if kind in (cb.Relay, cb.Islands, cb.Portfolio, cb.Audition):
        return kind(cb.Genetic(size=6), cb.Annealing())
    return kind(effort=20, batch=10, model=cb.RadialBasis()) if kind is cb.Surrogate else kind()


def suits(part, problem):
    try:
        part.check(problem)
    except cb.UnsuitableError:
        return False
    return True


ONLY = {cb.Surrogate: ("reals", "permutations"), cb.Screened: ("reals", "categories", "subsets")}
"""Models are slow, so these share out the ways of describing a candidate."""
ONLY[cb.MultiscaleGrid] = ("reals", "categories")  # its grids are for a few variables


def cases(role):
    pairs = [(make(kind), name) for kind in built_in(role) for name in ONLY.get(kind, TOYS)]
    return [
        pytest.param(part, name, id=f"{type(part).__name__}-{name}")
        for part, name in pairs
        if suits(part, toy(name))
    ]


HOSTS = {
    None: lambda method: method,
    "LRH": lambda method: cb.Annealing(improve=method),
    "LTH": lambda method: cb.Genetic(size=4, mutate=method),
    "HRH": lambda method: cb.Relay(cb.RandomSearch(5), method, shares=[1, 4]),
    "HTH": lambda method: cb.Islands(method, cb.RandomSearch(5), interval=20),
}


def hosted():
    """Each case in every host. In the usual run, the hosts take turns."""
    for place, case in enumerate(cases(cb.Method)):
        for turn, kind in enumerate(HOSTS):
            marks = [pytest.mark.thorough] * (turn != (place + place // 15) % len(HOSTS))
            yield pytest.param(*case.values, kind, id=f"{case.id}-{kind}", marks=marks)


@pytest.mark.one_in(3)
@pytest.mark.parametrize(("method", "name", "kind"), list(hosted()))
def test_budget_seed_and_spec_hold_alone_and_in_every_class(method, name, kind):
    hybrid, problem = HOSTS[kind](method), toy(name)
    reread = cb.from_spec(tomllib.loads(tomli_w.dumps(cb.to_spec(hybrid))))
    assert reread == hybrid
    first = cb.solve(problem, hybrid, seed=3, evaluations=83)
    assert problem.counter is None or problem.counter.calls + first.repeats == first.evaluations
    assert first.evaluations <= 83
    assert first.evaluations == 83 or first.stopped_by == "finished"
    assert first.value == problem.function(first.x)
    assert sum(each.evaluations for each in first.components.values()) == first.evaluations
    assert problem.encoding.valid(problem.encoding.encode([first.x])).all()
    assert cb.solve(problem, reread, seed=3, evaluations=83).history == first.history
    if kind and not isinstance(method, cb.Keep | cb.FirstItems):
        assert cb.classify(hybrid).kind == kind


@pytest.mark.one_in(2)
@pytest.mark.parametrize(("method", "name"), cases(cb.Method))
def test_every_search_makes_real_progress(method, name):
    problem = toy(name)
    result = cb.solve(problem, method, seed=1, evaluations=1500, target=1e-3)
    blind = problem.evaluate(problem.encoding.sample(400, np.random.default_rng(0)))
    if not isinstance(method, cb.Keep):
        assert result.value <= np.quantile(blind, 0.05)


@pytest.mark.one_in(3)
@pytest.mark.parametrize(("operator", "name"), cases(cb.Crossover) + cases(cb.Mutation))
def test_operators_give_valid_new_candidates(operator, name):
    problem, seen = toy(name), []

    class Probe(cb.Transform):
        def transform(self, run, population):
            a, b = (run.encoding.sample(60, run.rng) for _ in range(2))
            before = a.copy()
            crosses = isinstance(operator, cb.Crossover)
            children = operator.cross(run, a, b) if crosses else operator.mutate(run, a)
            seen.extend([before, a, children])
            return run.assess(children)

    cb.solve(problem, Probe(), seed=1)
    before, after, children = seen
    assert (before == after).all() and (children != before).any()
    assert (children.shape, children.dtype) == (before.shape, before.dtype)
    assert problem.encoding.valid(children).all()


@pytest.mark.parametrize(("neighborhood", "name"), cases(cb.Neighborhood))
def test_neighbourhoods_keep_candidates_valid(neighborhood, name):
    base = toy(name)
    counter = base.counter or Counted(clash if name == "terms" else bin_cost)
    objective = counter
    if base.counter is None:
        objective = cb.SumOfTerms(counter, RING) if name == "terms" else cb.SumOverGroups(counter)
    cb.check_problem(cb.Problem(base.encoding, objective, neighborhoods=[neighborhood]))
    assert counter.calls > 100


@pytest.mark.one_in(7)
@pytest.mark.parametrize("select", [kind() for kind in built_in(cb.Selection)])
@pytest.mark.parametrize("survive", [kind() for kind in built_in(cb.Survival)])
@pytest.mark.parametrize("children", [7, 40])
def test_selection_and_survival_drive_a_population_down(select, survive, children):
    sizes = []
    method = cb.Genetic(size=20, select=select, survive=survive, children=children)
    watch = [lambda now: sizes.append(len(now.population()))]
    problem = cb.Problem(cb.Bits(30), lambda x: x.sum(axis=1), vectorized=True)
    assert cb.solve(problem, method, seed=2, evaluations=3000, observers=watch).value <= 6
    assert set(sizes) == {20}
