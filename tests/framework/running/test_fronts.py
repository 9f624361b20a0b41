"""Runs with several objectives."""

import csv
import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crossbreed as cb
from crossbreed.cli import main
from tests.toys import TOYS, toy

PRICES = np.random.default_rng(0).integers(1, 30, (4, 9))


def two_bowls(x):
    return (x * x).sum(), ((x - 1) ** 2).sum()


BOWLS = cb.Problem(cb.Reals(-2, 2, 2), two_bowls, objectives=2, reference=[2, 2])
WHOLE = 4 - 2 / 3
"""The hypervolume of its front, on which the square roots of the values add up to that of 2."""

SLICED = cb.Decomposition(cb.Annealing(), 3)
METHODS = {
    **{name: name for name in ("nsga2", "nsga3", "sms-emoa", "de", "shade", "front")},
    "moead": cb.moead(20, 5),
    "default": None,
    "sliced": cb.Decomposition(cb.Relay(cb.CMAES(), cb.Scipy()), 12),
    "memetic": cb.Genetic(10, mutate=[cb.Gaussian(), cb.Decomposition(cb.NelderMead(2), 4)]),
    "islands": cb.Islands(cb.nsga2(10), SLICED, interval=100),
    "portfolio": cb.Portfolio(cb.nsga3(10), cb.DifferentialEvolution(10, survive=cb.Crowding())),
}


def best_of(values):
    distinct = set(map(tuple, values))
    return {a for a in distinct if not any(b != a and all(np.less_equal(b, a)) for b in distinct)}


@pytest.mark.parametrize("name", METHODS)
def test_each_method_nears_the_true_front_and_resumes_exactly(name, tmp_path):
    call = {"method": METHODS[name], "seed": 1, "evaluations": 700}
    whole = cb.solve(BOWLS, **call)
    assert 0.93 * WHOLE < whole.value == whole.front.hypervolume() < WHOLE
    assert whole.front.values.tolist() == [list(two_bowls(x)) for x in whole.front.x]
    assert sum(each.gain for each in whole.components.values()) == pytest.approx(whole.value, 1e-3)
    cb.solve(BOWLS, **call, checkpoint=tmp_path / "run", observers=[lambda now: now.steps == 3])
    resumed = cb.solve(BOWLS, **call, checkpoint=tmp_path / "run")
    assert resumed.history == whole.history and resumed.evaluations == 700
    assert cb.from_spec(cb.to_spec(whole.method)) == whole.method


@pytest.mark.parametrize("method", ["nsga2", METHODS["islands"]])
def test_workers_and_a_log_change_nothing(method):
    alone = cb.solve(BOWLS, method, seed=1, evaluations=300)
    shared = cb.solve(BOWLS, method, seed=1, evaluations=300, workers=2, log=True)
    assert (alone.front.values == shared.front.values).all()
    assert best_of(shared.to_frame()[["value0", "value1"]].values) == set(
        map(tuple, alone.front.values)
    )


@pytest.mark.parametrize("name", [name for name in TOYS if toy(name).counter is not None])
def test_the_default_runs_on_every_encoding(name):
    base = toy(name)
    problem = cb.Problem(
        base.encoding, lambda x: (f := base.function(x), (f - 1) ** 2), objectives=2
    )
    found = cb.solve(problem, seed=1, evaluations=400)
    assert found.evaluations == 400 and found.front.values[-1, 0] < 1.5
    assert [base.function(x) for x in found.front.x] == found.front.values[:, 0].tolist()


@pytest.mark.parametrize("count", [2, 3])
def test_a_knapsacks_front_is_that_of_enumeration(count):
    problem = cb.Problem(
        cb.Bits(9),
        lambda x: PRICES[:count] @ x,
        objectives=count,
        maximize=[True, False, True][:count],
        constraints=lambda x: PRICES[3] @ x - 70,
    )
    every = np.array([x for x in itertools.product([0, 1], repeat=9) if PRICES[3] @ x <= 70])
    signs = np.array([-1, 1, -1])[:count]
    found = cb.solve(problem, seed=1, evaluations=3000).front
    assert set(map(tuple, signs * found.values)) == best_of(signs * (every @ PRICES[:count].T))


@given(
    st.sampled_from(["nsga2", "de", "random", "pls", SLICED]),
    st.integers(0, 99),
    st.integers(2, 4),
    st.integers(4, 30),
)
@settings(max_examples=25, derandomize=True, deadline=None)
def test_no_reported_point_is_infeasible_or_dominated_by_any_that_was_evaluated(
    method, seed, count, size
):
    seen = []

    def values(x):
        found = (
            [np.nan] * count
            if x[0] > 0.9
            else [*x[: count - 1], 2 - x[: count - 1].sum() + x[3] / 9]
        )
        seen.extend([found] if x[1] <= 0.8 and x[0] <= 0.9 else [])
        return found

    problem = cb.Problem(
        cb.Reals(0, 1, 4), values, objectives=count, constraints=lambda x: x[1] - 0.8
    )
    front = cb.solve(problem, method, seed=seed, evaluations=150, front_size=size).front
    assert 0 < len(front) <= size and set(map(tuple, front.values)) <= best_of(seen)


def test_with_nothing_feasible_the_front_is_empty():
    problem = cb.Problem(
        cb.Integers(0, 5), lambda x: (x[0], -x[0]), objectives=2, constraints=lambda x: 9 - x
    )
    found = cb.solve(problem, seed=1, evaluations=200)
    assert (len(found.front), found.feasible, found.violation, found.x) == (0, False, 4, [5])


def sums(x, prices):
    first, count = 0.0, 0
    for at in range(len(x)):
        first, count = first + x[at] * prices[0, at], count - x[at] * prices[1, at]
    return first, count


def test_compiled_and_vectorised_objectives_give_the_plain_front():
    def run(function, **more):
        problem = cb.Problem(cb.Bits(9), function, data=(PRICES,), objectives=2, **more)
        method = cb.Relay(cb.nsga2(10), SLICED, cb.ParetoLocalSearch())
        return cb.solve(problem, method, seed=1, evaluations=300, cache=False).front.values.tolist()

    columns = run(lambda x, prices: (x @ prices[0], -x @ prices[1]), vectorized=True)
    assert run(sums) == run(cb.compiled(sums)) == columns


class PricedFlip(cb.Flip):
    def delta(self, x, data, move):
        return (1 - 2 * x[move]) * PRICES[:2, move] * [1, -1]


def test_deltas_spare_pareto_local_search_most_calls():
    def run(near):
        calls = []
        problem = cb.Problem(
            cb.Bits(9),
            lambda x: calls.append(1) or sums(x, PRICES),
            objectives=2,
            neighborhoods=[near],
        )
        cb.check_problem(problem)
        calls.clear()
        return cb.solve(problem, "pls", seed=1, cache=False).front.values.tolist(), len(calls)

    (plain, all_calls), (priced, few) = run(cb.Flip()), run(PricedFlip())
    assert plain == priced and few < all_calls / 3
    with pytest.raises(cb.InputError, match="delta gave"):
        cb.check_problem(
            cb.Problem(
                cb.Bits(9), lambda x: PRICES[:2] @ x, objectives=2, neighborhoods=[PricedFlip()]
            )
        )


def test_stop_rules_watch_the_hypervolume():
    reached = cb.solve(BOWLS, "nsga2", seed=1, target=3.3)
    assert reached.stopped_by == "target" and reached.history[-2].value < 3.3 <= reached.value
    stalled = cb.solve(BOWLS, "nsga2", seed=1, stop=cb.Stall(2, rtol=1e-3))
    assert stalled.stopped_by == "stall" and stalled.value > 3.3


def front_of(rows, **options):
    problem = cb.Problem(cb.Integers(0, len(rows) - 1), lambda x: rows[x[0]], **options)
    return cb.solve(problem, "random", seed=1, evaluations=99).front


def test_ways_to_pick_one_and_to_show_all(tmp_path):
    rows = [(9, 10), (1, 0), (2, 7), (5, 9), (6, 3)]
    front = front_of(rows, objectives=["=cost", "gain"], maximize=[False, True])
    assert front.x.ravel().tolist() == [1, 2, 3, 0] and front.knee().x == [2]
    assert front.pick([1, 0]).x == [1] and front.pick({"gain": 1}).x == [0]
    assert front.pick(limits={"gain": 8}).x == [3] and front.pick(limits=[4, None]).x == [2]
    assert (
        front.hypervolume([10, 0]) == 3 * 7 + 4 * 9 + 10 and front.igd_plus([(2, 8), (9, 9)]) == 0.5
    )
    front.save_csv(tmp_path / "front.csv")
    lines = list(csv.reader((tmp_path / "front.csv").read_text().splitlines()))
    assert lines[:2] == [["x", "'=cost", "gain"], ["1", "1.0", "0.0"]]
    assert (
        front.to_frame().gain.tolist() == [0, 7, 9, 10]
        and front.plot().axes[0].get_ylabel() == "gain"
    )
    with pytest.raises(cb.InputError, match="keeps to these limits"):
        front.pick(limits=[1, 5])


def test_ask_and_tell_across_sittings(tmp_path):
    told = []
    for _ in range(13):
        with cb.AskTell(
            BOWLS.encoding, cb.nsga2(5), objectives=2, seed=1, checkpoint=tmp_path / "lab"
        ) as search:
            x = search.ask()[-1]
            told.append(two_bowls(x))
            search.tell(told[-1], x)
            found = search.finish()
    assert found.evaluations == 13 and set(map(tuple, found.front.values)) == best_of(told)


def test_a_study_compares_on_one_scale_and_draws_what_is_attained(tmp_path):
    line = np.linspace(0, 1, 30)
    true = np.column_stack([2 * line**2, 2 * (1 - line) ** 2])
    problems = {"bowls": cb.Problem(BOWLS.encoding, two_bowls, objectives=2)}

    def run(**more):
        methods = {"good": cb.nsga2(20), "blind": "random", "unfit": "tabu"}
        return cb.Study(methods, problems, 3, evaluations=300, fronts={"bowls": true}, **more).run(
            tmp_path
        )

    results, alone = run(), cb.solve(problems["bowls"], cb.nsga2(20), seed=0, evaluations=300).front
    assert results.runs[0].value == pytest.approx(alone.hypervolume([2.2, 2.2]))
    assert results.runs[0].igd_plus == pytest.approx(alone.igd_plus(true) / 2)
    assert (
        results.friedman()[0]
        == run(indicator="igd+").friedman()[0]
        == {"good": 1, "blind": 2, "unfit": 3}
    )
    median = cb.plot_attainment(results, "bowls").axes[0].lines[0].get_xydata()
    reached = [
        [(np.array(r.front) <= at).all(axis=1).any() for r in results.of("good")] for at in median
    ]
    assert len(median) > 9 and (np.sum(reached, axis=1) >= 2).all()
    cb.save_report(results, tmp_path / "report.html")
    assert "Attainment on bowls" in (tmp_path / "report.html").read_text()


def test_the_command_line_prints_and_saves_the_front(tmp_path, capsys):
    (file := tmp_path / "two_goals.py").write_text(
        "import crossbreed as cb\n"
        "problem = cb.Problem(cb.Integers(0, 5), lambda x: (x[0], abs(x[0] - 2)), objectives=2)"
    )
    assert (
        main(["solve", str(file), "--json", "--evaluations=99", f"--front={tmp_path / 'f.csv'}"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["front"]["values"] == [[0, 2], [1, 1], [2, 0]]
    assert (tmp_path / "f.csv").read_text().count("\n") == 4


def test_pymoos_problems_and_algorithms_pass_through():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    theirs = get_problem("bnh")
    front = cb.solve(theirs, cb.Pymoo(NSGA2(20)), seed=1, evaluations=400).front
    values, limits = theirs.evaluate(front.x)
    assert (values == front.values).all() and (limits <= 0).all()
    assert front.igd_plus(theirs.pareto_front()) < 0.5
    ours = cb.Problem(
        BOWLS.encoding,
        lambda x: np.multiply(two_bowls(x), [1, -1]),
        objectives=2,
        maximize=[False, True],
    )
    found = minimize(cb.to_pymoo(ours), NSGA2(20), ("n_gen", 15), seed=1)
    assert np.sqrt(found.F).sum(axis=1) == pytest.approx(2**0.5, abs=0.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cb.solve(BOWLS, "tabu"), r"Decomposition\(Tabu"),
        (lambda: cb.solve(BOWLS, cb.Genetic(mutate=cb.Descent())), r"Decomposition\(Descent"),
        (lambda: cb.solve(toy("bits"), SLICED), "several objectives"),
        (lambda: cb.solve(cb.Problem(cb.Bits(3), sum, objectives=2)), "2 numbers"),
        (lambda: cb.solve(cb.Problem(cb.Bits(3), two_bowls)), "objectives="),
        (lambda: cb.solve(cb.Problem(cb.Bits(3), two_bowls, objectives=2), target=1), "reference"),
        (lambda: cb.Problem(cb.Bits(3), sum, objectives=2, maximize=[True]), "list of 2"),
        (lambda: cb.Problem(cb.Bits(3), sum, objectives=2, noisy=True), "one objective"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(cb.InputError, match=message):
        call()


def test_the_default_runs_on_a_product_of_numbers():
    space = cb.Product(a=cb.Reals(0, 1), b=cb.Reals(1, 100, log=True), c=cb.Integers(0, 3))
    problem = cb.Problem(space, lambda x: (x["a"] + x["c"], x["b"] - x["a"]), objectives=2)
    assert np.median(cb.solve(problem, seed=1, evaluations=1000).front.values.sum(axis=1)) < 1.01


def test_a_front_says_when_its_hypervolume_is_an_estimate():
    problem = cb.Problem(cb.Reals(0, 1, 10), lambda x: x, objectives=10, reference=[1] * 10)
    found = cb.solve(problem, cb.RandomSearch(), seed=1, evaluations=150)
    with pytest.warns(UserWarning, match="in 10 objectives is an estimate"):
        assert found.front.hypervolume() == pytest.approx(found.value, rel=0.02)
