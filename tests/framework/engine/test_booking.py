"""The books of a run: when each best was found, by what, and in which way."""

import ctypes
import itertools
import signal

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.engine.pricing.pricer import Pricer
from tests.framework.engine.models import MODELS, table
from tests.marks import mostly_thorough
from tests.probes import run_on

SIZE = 14
LINKS = np.random.default_rng(0).integers(0, 1000, (SIZE, 5, 5)).astype(float)
SCOPES = [(t, (t + 1) % SIZE) for t in range(SIZE)]
SPACE = cb.Integers(0, 4, SIZE)


def link(x, t, links):
    return links[t, x[t], x[(t + 1) % SIZE]]


def chain(x, links):
    total = 0.0
    for t in range(SIZE):
        total += links[t, x[t], x[(t + 1) % SIZE]]
    return total


class Logged:
    """An objective that keeps its values."""

    def __init__(self, function):
        self.function, self.values = function, []

    def __call__(self, *arguments):
        self.values.append(self.function(*arguments))
        return self.values[-1]

    def records(self, sign=1):
        costs = sign * np.array(self.values)
        before = np.minimum.accumulate([np.inf, *costs[:-1]])
        return [(at + 1, self.values[at]) for at in np.flatnonzero(costs < before).tolist()]


def entries(result):
    return [(each.evaluations, each.value) for each in result.history]


def methods(near):
    walk = cb.Annealing(near)
    return {
        "annealing": walk,
        "late acceptance": cb.LateAcceptance(near),
        "tabu": cb.Tabu(near),
        "tabu among a few": cb.Tabu(near, candidates=7),
        "best": cb.Restarts(cb.Descent(near, "best")),
        "first": cb.Restarts(cb.Descent(near, "first")),
        "iterated": cb.IteratedLocalSearch(cb.Descent(near), kick=cb.RandomMoves(3, near)),
        "batches": cb.Genetic(size=12, mutate=cb.RandomMoves(1, near)),
        "islands": cb.Islands([walk, cb.Tabu(near)]),
    }


NAMES = list(methods(cb.Reassign()))


def solved(objective, method, seed, **more):
    problem = cb.Problem(SPACE, objective, data=(LINKS,), maximize=seed % 2 == 1, **more)
    return cb.solve(problem, method, seed=seed, evaluations=700, cache=False)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", NAMES)
def test_the_history_is_that_of_the_calls_and_derived_deltas_have_the_same(name, seed):
    method, calls = methods(cb.Reassign())[name], Logged(chain)
    found = solved(calls, method, seed)
    assert entries(found) == calls.records((-1) ** seed)
    assert found.evaluations == len(calls.values)
    times = [each.seconds for each in found.history]
    assert times == sorted(times) and times[-1] <= found.seconds
    if "tabu" not in name and name != "islands":  # whose steps are longer under a structure
        assert entries(solved(cb.SumOfTerms(link, SCOPES), method, seed)) == entries(found)


@pytest.mark.parametrize("name", ["tabu", "tabu among a few"])
def test_tabu_search_by_derived_deltas_has_the_history_of_the_calls(name):
    method, calls = methods(cb.Reassign())[name], Logged(chain)
    solved(calls, method, 0)
    assert entries(solved(cb.SumOfTerms(link, SCOPES), method, 0)) == calls.records()


@pytest.mark.parametrize("name", mostly_thorough(NAMES[:-1], 2))
def test_machine_code_has_the_history_of_the_calls(name):
    method, calls = methods(cb.Reassign())[name], Logged(chain)
    if name == "tabu among a few":  # compiled, it draws its moves one by one
        method = cb.Tabu(cb.Reassign(), remember="solutions")
    solved(calls, method, 0)
    for objective in (cb.compiled(chain), cb.SumOfTerms(cb.compiled(link), SCOPES)):
        assert entries(solved(objective, method, 0)) == calls.records()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", NAMES)
def test_a_best_that_an_own_delta_found_stands_at_that_delta(name, seed):
    calls = Logged(chain)

    class Own(cb.Reassign):
        def delta(self, x, cache, move):
            other = x.copy()
            other[move[0]] = move[1]
            return calls(other, LINKS) - chain(x, LINKS)

    found = solved(calls, methods(Own())[name], seed)
    assert found.evaluations == len(calls.values)
    assert len(found.history) > 4
    for at, value in entries(found):
        assert calls.values[at - 1] == value


@pytest.mark.parametrize("own", [False, True])
def test_window_search_has_the_history_of_its_calls(own):
    worth = LINKS.ravel()[:40]
    calls = Logged(lambda x: worth[x].sum())

    class Own(cb.Exchange):
        def delta(self, x, cache, move):
            other = x.copy()
            self.apply(other, cache, move)
            return calls(other) - worth[x].sum()

    method = cb.WindowSearch(Own() if own else None)
    found = cb.solve(cb.Problem(cb.Subsets(40, 6), calls), method, seed=1, cache=False)
    assert found.value == np.sort(worth)[:6].sum()
    assert all(calls.values[at - 1] == value for at, value in entries(found))
    assert found.history[-1].evaluations == calls.values.index(found.value) + 1


def shares(account, *names):
    own = [account.operators[name] for name in names]
    fields = "evaluations", "improvements", "gain"
    return [sum(getattr(each, field) for each in own) for field in fields]


@pytest.mark.parametrize("islands", [False, True])
def test_a_neighbourhood_is_credited_with_the_moves_that_it_made(islands):
    calls, makers = Logged(chain), {}

    class Up(cb.Neighborhood):
        def sample(self, run, walker, count):
            return run.rng.integers(SIZE, size=count)

        def apply(self, x, cache, move):
            makers[len(calls.values) + 1] = type(self).__name__
            x[move] = (x[move] + (1 if type(self) is Up else -1)) % 5

    class Down(Up):
        pass

    walk = cb.LateAcceptance([Up(), Down()])
    problem = cb.Problem(SPACE, calls, data=(LINKS,))
    method = cb.Islands([walk, walk]) if islands else walk
    found = cb.solve(problem, method, seed=1, evaluations=3000, cache=False)
    records = calls.records()
    for name in ("Up", "Down"):
        pairs = itertools.pairwise(records)
        gains = [old - new for (_, old), (at, new) in pairs if makers.get(at) == name]
        told = [shares(a, name) for a in found.components.values() if name in a.operators]
        assert np.sum(told, axis=0).tolist() == [
            list(makers.values()).count(name),
            len(gains),
            sum(gains),
        ]


@pytest.mark.parametrize("islands", [False, True])
def test_crossovers_and_mutations_are_credited_with_their_own_children(islands):
    mutated = []

    def copies(a, b, rng):
        return a

    def redraws(a, b, rng):
        return rng.integers(0, 5, SIZE)

    def idles(x, rng):
        mutated.append(x)
        return x

    method = cb.Genetic(size=10, crossover=[copies, redraws], mutate=idles, mutation_rate=0.3)
    problem = cb.Problem(SPACE, chain, data=(LINKS,))
    method = cb.Islands([method, method]) if islands else method
    found = cb.solve(problem, method, seed=1, evaluations=1000, cache=False)
    accounts = [each for each in found.components.values() if each.operators]
    copied, drawn, idled = (
        np.sum([shares(each, name) for each in accounts], axis=0)
        for name in ("copies", "redraws", "idles")
    )
    assert copied.tolist() == [drawn[0], 0, 0]
    assert drawn[0] == (1000 - 10 * len(accounts)) / 2 and drawn[1] > 0
    assert idled[0] == len(mutated)


@pytest.mark.parametrize("structured", [False, True])
def test_ruins_share_what_their_recreate_gets(structured):
    model, w = MODELS["routes"], table(1)
    objective = model.structure(w) if structured else lambda x: model.total(x, w)
    method = cb.LargeNeighborhoodSearch([cb.RandomRuin(), cb.StringRuin()], cb.GreedyRecreate())
    found = cb.solve(cb.Problem(model.space, objective), method, seed=1, evaluations=1500)
    account = found.components["LargeNeighborhoodSearch"]
    assert shares(account, "RandomRuin", "StringRuin") == shares(account, "GreedyRecreate")
    spent, improvements, gain = shares(account, "GreedyRecreate")
    assert spent == account.evaluations - 1
    assert (improvements, gain) == (len(found.history) - 1, found.history[0].value - found.value)


@pytest.mark.parametrize(
    ("objective", "more", "path"),
    [
        (chain, {}, "plain, full evaluations (the problem states no structure"),
        (chain, {"repair": lambda x, links: x}, "plain, full evaluations (the problem repairs"),
        (cb.SumOfTerms(link, SCOPES), {}, "plain, derived deltas (plain Python: objective)"),
        (cb.compiled(chain), {}, "compiled, full evaluations"),
        (cb.SumOfTerms(cb.compiled(link), SCOPES), {}, "compiled, derived deltas"),
    ],
)
def test_the_result_says_which_path_ran_and_why(objective, more, path):
    found = solved(objective, cb.Annealing(cb.Reassign()), 0, **more)
    assert found.paths["Annealing/Reassign"].startswith(path)


@pytest.mark.parametrize("after", [40, 41, 333])
@pytest.mark.parametrize("structured", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_ctrl_c_in_the_middle_of_a_loop_loses_nothing(name, structured, after):
    calls = Logged(link if structured else chain)

    def impatient(*arguments):
        if len(calls.values) == after * (1 + structured):
            calls.values.append(np.inf)
            raise KeyboardInterrupt
        return calls(*arguments)

    objective = cb.SumOfTerms(impatient, SCOPES) if structured else impatient
    found = solved(objective, methods(cb.Reassign())[name], 0)
    assert found.stopped_by == "interrupt"
    assert found.value == chain(found.x, LINKS)
    assert structured or entries(found) == calls.records()


@pytest.mark.parametrize("budget", [3, 20])
@pytest.mark.parametrize("method", [cb.Tabu(), cb.Descent(rule="best")], ids=repr)
def test_a_table_whose_moves_outnumber_the_budget_books_its_best_within_it(method, budget):
    problem = cb.Problem(SPACE, cb.SumOfTerms(link, SCOPES), data=(LINKS,))
    found = cb.solve(problem, method, seed=1, evaluations=budget)
    assert [each.evaluations for each in found.history] == [1, budget]


@pytest.mark.parametrize("structured", [False, True])
@pytest.mark.parametrize("name", ["annealing", "tabu", "batches"])
def test_ctrl_c_reaches_a_compiled_loop_when_it_looks_at_the_clock(name, structured, monkeypatch):
    method, calls, look = methods(cb.Reassign())[name], Logged(chain), Pricer._look
    solved(calls, method, 0)

    def impatient(pricer, turn):
        if pricer.gate.session.record.evaluations + pricer.scorer.books.count > 100:
            raise KeyboardInterrupt
        return look(pricer, turn)

    monkeypatch.setattr(Pricer, "_look", impatient)
    monkeypatch.setattr(f"{Pricer.__module__}._FIRST_LOOK", 1)  # these loops are short
    objective = cb.SumOfTerms(cb.compiled(link), SCOPES) if structured else cb.compiled(chain)
    found = solved(objective, method, 0)
    assert (found.stopped_by, found.value) == ("interrupt", chain(found.x, LINKS))
    assert entries(found) == [each for each in calls.records() if each[0] <= found.evaluations]


def test_a_loop_looks_at_the_clock_at_once_unless_it_is_like_the_last_one(monkeypatch):
    run = run_on(cb.Problem(SPACE, cb.compiled(chain), data=(LINKS,)))
    looks, look = [], Pricer._look

    def noted(pricer, turn):
        looks.append(pricer.scorer.books.count)
        return look(pricer, turn)

    def first_look(near):
        looks.clear()
        walk = cb.Walk(run, near)
        walk.wander(walk.walker(np.arange(SIZE) % 5, 1e6), np.ones(10_000))
        return looks[0]

    monkeypatch.setattr(Pricer, "_look", noted)
    in_turn = [cb.Reassign(), cb.Reassign(), cb.SwapValues()]
    assert list(map(first_look, in_turn)) == [1, 1024, 1]


@pytest.mark.parametrize("method", [cb.Tabu(), cb.Annealing(cb.Conflicting())], ids=repr)
def test_ctrl_c_does_no_harm_while_numba_reads_a_generator(method, monkeypatch):
    """It does that by `ctypes.cast`, and would not survive an exception there."""
    objective, cast = cb.SumOfTerms(cb.compiled(link), SCOPES), ctypes.cast
    solved(objective, method, 0)

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return cast(*arguments)

    monkeypatch.setattr(ctypes, "cast", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert solved(objective, method, 0).stopped_by == "interrupt"
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("name", NAMES)
def test_ctrl_c_between_two_entries_leaves_a_candidate_with_its_own_value(name):
    class Impatient(cb.Observer):
        heard = 0

        def on_improvement(self, improvement):
            self.heard += 1
            if self.heard == last:
                raise KeyboardInterrupt

    problem = cb.Problem(SPACE, chain, data=(LINKS,))
    for last in range(1, 6):  # noqa: B007
        method = methods(cb.Reassign())[name]
        found = cb.solve(problem, method, seed=1, evaluations=5000, observers=[Impatient()])
        assert (found.stopped_by, found.value) == ("interrupt", chain(found.x, LINKS))
