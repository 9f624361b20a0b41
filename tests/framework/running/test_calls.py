"""The cache, known values, the log, failures, and a larger budget."""

import csv
import os
import time

import numpy as np
import pytest

import crossbreed as cb
from tests.toys import Counted, sphere

BOX = [(-1, 1)] * 2
DE = cb.DifferentialEvolution(8)


def rows_of(file):
    with file.open() as lines:
        return list(csv.DictReader(lines))


@pytest.mark.parametrize("method", ["ga", "annealing", "tabu", cb.Islands(cb.Genetic(4), copies=2)])
def test_a_cache_spares_every_repeat_and_changes_no_step(method):
    def run(cache):
        calls = []
        problem = cb.Problem(cb.Bits(6), lambda x: calls.append(tuple(x)) or x @ np.arange(-3, 3))
        return cb.solve(problem, method, seed=1, evaluations=300, cache=cache), calls

    (cached, few), (plain, all_calls) = run(None), run(False)
    assert cached.history == plain.history and len(all_calls) == 300
    assert set(few) == set(all_calls) and len(few) == 300 - cached.repeats
    assert len(few) == len(set(few)) or isinstance(method, cb.Islands)


@pytest.mark.parametrize(("seconds", "calls"), [(0.01, 5), (0, 10)])
def test_a_slow_objective_gets_a_cache(clock, seconds, calls):
    class Twice(cb.Transform):
        def transform(self, run, population):
            return run.assess(run.sample(5).x)

    counted = Counted(lambda x: clock.sleep(seconds) or 0)
    cb.minimize(counted, BOX, method=Twice())
    assert counted.calls == calls


def test_known_values_cost_nothing():
    counted, start = Counted(sphere), [[0.5, 0.5], [0.1, 0], [1, 1]]
    found = cb.minimize(
        counted, BOX, initial=start, values=[-7, None, 2], method=DE, evaluations=20
    )
    assert (found.value, found.x.tolist(), counted.calls + found.repeats) == (-7, [0.5, 0.5], 20)
    with pytest.raises(cb.InputError, match="2 values for 3"):
        cb.minimize(sphere, BOX, initial=start, values=[1, 2])


@pytest.mark.parametrize("method", [DE, None, cb.Relay(DE, cb.Annealing())])
def test_a_finished_run_goes_on_with_a_larger_budget(method, tmp_path):
    counted, call = Counted(sphere), {"method": method, "seed": 1, "checkpoint": tmp_path / "run"}
    first = cb.minimize(counted, BOX, evaluations=200, cache=False, **call)
    second = cb.minimize(counted, BOX, evaluations=500, cache=False, **call)
    assert counted.calls - 1 == second.evaluations == 500  # one call checks the objective
    assert second.history[: len(first.history)] == first.history


def test_the_log_has_each_call_as_it_ends_and_so_has_the_frame(tmp_path):
    file, lengths = tmp_path / "log.csv", []
    space = cb.Product(word=cb.Categories(["=a", "b,c"]), at=cb.Reals(0, 1, 2))

    def cost(x):
        lengths.append(len(rows_of(file)))
        return x["at"].sum()

    found = cb.solve(cb.Problem(space, cost), "ga", seed=1, evaluations=30, log=file)
    rows, frame = rows_of(file), found.to_frame()
    assert lengths == list(range(30)) and {row["word"] for row in rows} == {"'=a", "b,c"}
    assert [float(row["value"]) for row in rows] == (frame.at0 + frame.at1).tolist()
    with pytest.raises(cb.InputError, match="no log of this problem"):
        cb.minimize(sphere, BOX, log=file)


def test_the_log_has_a_compiled_walks_evaluations():
    problem = cb.Problem(cb.Bits(20), cb.compiled(sphere))
    logged = cb.solve(problem, "annealing", seed=1, evaluations=50, log=True)
    assert len(logged.to_frame()) == 50 and logged.to_frame().value.min() == logged.value


def fragile(x):
    if x[0] < -0.5:
        raise ArithmeticError("diverged")
    return x[0]


def test_an_exception_arrives_with_the_best_so_far():
    with pytest.raises(ArithmeticError, match="diverged") as caught:
        cb.minimize(fragile, BOX, initial=[[0.3, 0], [0.2, 0], [-1, 0]])
    assert (caught.value.result.value, caught.value.result.stopped_by) == (0.2, "error")


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_skipped_crash_costs_only_its_candidate(vectorized):
    f = (lambda x: [fragile(row) for row in x]) if vectorized else fragile
    found = cb.minimize(
        f, BOX, vectorized, method=DE, seed=1, evaluations=400, on_error="skip", log=True
    )
    frame = found.to_frame()
    assert (
        found.value == pytest.approx(-0.5, abs=0.01) and found.failures == (frame.x0 < -0.5).sum()
    )
    assert set(frame.status[frame.x0 < -0.5]) == {"ArithmeticError: diverged"}


def test_a_run_in_which_every_call_crashes_says_why():
    with pytest.raises(cb.InputError, match="ZeroDivisionError"):
        cb.minimize(lambda x: 1 // 0, BOX, evaluations=5, on_error="skip")


@pytest.mark.parametrize("workers", [None, 2])
def test_calls_that_hang_raise_or_die_are_logged_and_the_run_ends_on_budget(workers, tmp_path):
    def moody(x):
        if x[0] == 0.1:
            time.sleep(60)
        return os._exit(1) if x[0] == 0.2 else 1 // int(x[0] != 0.3) * x[1]

    start, file = [[0.1, 0], [0.2, 0], [0.3, 0], [0.4, -1]], tmp_path / "log"
    options = {"timeout": 1, "on_error": "skip", "log": file, "workers": workers, "cache": False}
    found = cb.minimize(moody, BOX, initial=start, method="random", evaluations=20, **options)
    status = {row["x0"]: row["status"][:7] for row in rows_of(file)}
    assert (found.evaluations, len(status), found.failures, found.value) == (20, 20, 3, -1)
    assert [status[x] for x in ("0.1", "0.2", "0.3", "0.4")] == [
        "timeout",
        "the pro",
        "ZeroDiv",
        "ok",
    ]


def test_an_exception_that_cannot_be_pickled_arrives_from_a_worker_as_itself():
    class OddError(Exception):
        def __init__(self, code, place):
            super().__init__(f"code {code} in {place}")

    def failing(x):
        raise OddError(3, "the mesh")

    with pytest.raises(Exception, match="code 3 in the mesh") as caught:
        cb.minimize(failing, BOX, method=DE, workers=2)
    assert type(caught.value).__name__ == "OddError" and "in failing" in str(caught.value.__cause__)


@pytest.mark.parametrize("method", [DE, cb.Genetic(8), cb.CMAES(), cb.ParticleSwarm(8)])
def test_an_asynchronous_method_goes_on_without_its_slowest_candidate(method, tmp_path):
    """The first call ends only after 20 others, which is more than its own batch holds."""

    def waits(x):
        try:
            (tmp_path / "first").touch(exist_ok=False)
        except FileExistsError:
            (tmp_path / x.tobytes().hex()).touch()
            return x @ x
        for _ in range(1000):
            if len(list(tmp_path.iterdir())) > 20:
                return -1
            time.sleep(0.01)
        return 9

    options = {"workers": 2, "asynchronous": True, "evaluations": 60, "seed": 1}
    found = cb.minimize(waits, BOX, method=method, **options)
    assert (found.value, found.evaluations) == (-1, 60)
