"""Budgets, seeds, checkpoints and workers on the paths that run as machine code.

Compiling is slow, so there are just three models. Each has a twin in plain Python.
"""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.methods.trajectory import tabu_list
from tests.marks import mostly_thorough
from tests.toys import Counted

MILES = np.random.default_rng(0).integers(1, 60, (13, 13)).astype(float)
EDGES = np.argwhere(np.triu(np.random.default_rng(0).random((18, 18)) < 0.5, 1))


@cb.compiled
def path_length(order, miles, calls):
    calls[0] += 1
    length = 0.0
    for place in range(1, len(order)):
        length += miles[order[place - 1], order[place]]
    return length


@cb.compiled
def route_length(route, miles):
    at, length = 12, 0.0
    for town in route:
        at, length = town, length + miles[at, town]
    return length + miles[at, 12] if len(route) <= 4 else np.inf


@cb.compiled
def clash(color, edge, edges):
    return 1.0 if color[edges[edge, 0]] == color[edges[edge, 1]] else 0.0


def model(name, form=lambda function: function, calls=None):
    if name == "path":
        data = MILES, np.zeros(1) if calls is None else calls
        return cb.Problem(cb.Permutations(12), form(path_length), data=data, neighborhoods=[SWAP])
    if name == "routes":
        objective = cb.SumOverGroups(form(route_length))
        return cb.Problem(cb.Groups(12, ordered=True), objective, data=(MILES,))
    return cb.Problem(cb.Integers(0, 2, 18), cb.SumOfTerms(form(clash), EDGES), data=(EDGES,))


def plain(name):
    return model(name, lambda function: function.py_func)


def value_of(name, x):
    if name == "path":
        return MILES[x[:-1], x[1:]].sum()
    if name == "routes":
        return sum(route_length.py_func(route, MILES) for route in x)
    return (x[EDGES[:, 0]] == x[EDGES[:, 1]]).sum()


def outcome(result):
    x = [each.tolist() for each in result.x]
    return x, result.history, result.evaluations, result.components, result.stopped_by


SWAP = cb.Swap()
RUINING = cb.LargeNeighborhoodSearch(cb.StringRuin(3), cb.GreedyRecreate(near=4))
CASES = [
    ("path", cb.Genetic(size=10), 900),
    ("path", cb.Annealing(), 900),
    ("path", cb.LateAcceptance(), 900),
    ("path", cb.Tabu(), 900),
    ("routes", RUINING, 200),
    ("routes", cb.Annealing(cb.Relocate()), 900),
    ("colors", cb.Annealing(cb.Reassign()), 900),
    ("colors", cb.Tabu(), 900),
]
every_case = pytest.mark.parametrize(
    ("name", "method", "budget"), CASES, ids=[f"{n}-{type(m).__name__}" for n, m, _ in CASES]
)


@pytest.mark.one_in(4)
@every_case
def test_a_seed_gives_what_it_gives_in_plain_python(name, method, budget):
    problem = model(name)
    first, again, other, twin = (
        outcome(cb.solve(each, method, seed=seed, evaluations=budget))
        for each, seed in [(problem, 1), (problem, 1), (problem, 2), (plain(name), 1)]
    )
    assert first == again == twin != other


@every_case
def test_a_budget_is_spent_exactly_and_the_answer_is_true(name, method, budget):
    for evaluations in (1, 2, 3, 67, budget + 1):
        result = cb.solve(model(name), method, seed=3, evaluations=evaluations)
        assert (result.evaluations, result.stopped_by) == (evaluations, "evaluations")
        assert sum(each.evaluations for each in result.components.values()) == evaluations
        assert result.value == value_of(name, result.x)


@pytest.mark.parametrize("method", [method for name, method, _ in CASES if name == "path"])
def test_each_call_of_a_compiled_objective_is_one_evaluation(method):
    def calls_in(evaluations):
        calls = np.zeros(1)
        cb.solve(model("path", calls=calls), method, seed=1, evaluations=evaluations)
        return calls[0]

    assert calls_in(778) - calls_in(1) == 777  # each run begins by trying the function out


def test_under_a_sum_of_terms_an_evaluation_is_one_move_and_calls_only_its_terms():
    term = Counted(lambda x, t: x[t])
    problem = cb.Problem(cb.Bits(50), cb.SumOfTerms(term, np.arange(50)[:, None]))
    cb.solve(problem, cb.Annealing(cb.Flip()), np.zeros(50), seed=1, evaluations=500)
    # The start and the table cost all 50 terms; then 499 moves; then the answer is checked.
    assert term.calls == 50 + 50 + 499 + 3 * 50


@every_case
def test_a_target_ends_the_run(name, method, budget):
    whole = cb.solve(model(name), method, seed=1, evaluations=budget)
    finite = [each for each in whole.history if np.isfinite(each.value)]
    met = finite[len(finite) // 2]
    result = cb.solve(model(name), method, seed=1, evaluations=budget, target=met.value)
    assert (result.value, result.stopped_by) == (met.value, "target")
    assert result.evaluations == met.evaluations < budget


@every_case
def test_a_limit_of_time_ends_the_run(name, method, budget, clock):
    clock.tick = 1e-3
    result = cb.solve(model(name), method, seed=1, seconds=0.5)
    assert result.stopped_by == "seconds" and result.seconds == pytest.approx(0.5, abs=0.05)
    assert result.value == value_of(name, result.x)


@every_case
def test_a_run_that_is_stopped_twice_ends_as_an_unbroken_one(name, method, budget, tmp_path):
    options = {"seed": 1, "evaluations": budget, "checkpoint": tmp_path / "run"}
    for step in (2, 7):
        pause = [lambda now, step=step: now.steps == step]
        assert cb.solve(model(name), method, observers=pause, **options).stopped_by == "observer"
    whole = cb.solve(model(name), method, seed=1, evaluations=budget)
    assert outcome(cb.solve(model(name), method, **options)) == outcome(whole)


@pytest.mark.parametrize("name", mostly_thorough(["path", "routes", "colors"], 3))
def test_workers_give_what_one_process_gives(name):
    members = [method for its, method, _ in CASES if its == name]
    for method in (cb.RandomSearch(20), cb.Islands(*members, interval=100)):
        serial, spread = (
            outcome(cb.solve(model(name), method, seed=1, evaluations=801, workers=workers))
            for workers in (1, 2)
        )
        assert serial == spread and serial[2] == 801


@pytest.mark.parametrize("name", ["path", "colors"])
@pytest.mark.parametrize("settings", [{}, {"tenure": 3, "aspiration": False}, {"walkers": 2}])
def test_compiled_tabu_search_makes_the_moves_of_the_plain_one(name, settings, monkeypatch):
    def trail(problem):
        places = []
        watch = [lambda now: places.append((now.evaluations, now.population().x.tolist()))]
        method = cb.Tabu(**settings)
        result = cb.solve(problem, method, seed=4, evaluations=4000, observers=watch)
        return places, outcome(result), result.method

    in_python, weigh = [], tabu_list._InPython.weigh
    spy = lambda *given: (in_python.append(1), weigh(*given))[1]  # noqa: E731
    monkeypatch.setattr(tabu_list._InPython, "weigh", spy)
    compiled = trail(model(name))
    assert len(in_python) <= 4  # only where the budget ends
    assert compiled == trail(plain(name)) and len(in_python) > 50


def test_a_study_runs_on_workers_and_finds_its_stored_runs(tmp_path):
    def study():
        problems = {name: model(name) for name in ("path", "colors")}
        return cb.Study({"tabu": cb.Tabu()}, problems, 2, evaluations=300)

    runs = study().run(tmp_path, workers=2).runs
    stored = {file: file.stat().st_mtime_ns for file in (tmp_path / "runs").iterdir()}
    assert [(run.error, run.evaluations) for run in runs] == [(None, 300)] * 4
    assert runs == study().run().runs == study().run(tmp_path).runs
    assert stored == {file: file.stat().st_mtime_ns for file in (tmp_path / "runs").iterdir()}
