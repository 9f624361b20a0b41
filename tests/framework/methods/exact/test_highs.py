import itertools
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import crossbreed as cb
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.session import Session
from crossbreed.framework.methods.exact import highs
from crossbreed.framework.methods.exact.highs import Program, solve_program
from tests.framework.methods.exact.linear_problems import by_scipy


def knapsack(items, limits=3, scale=1.0):
    rng = np.random.default_rng(items)
    weight = rng.integers(1, 1000, (limits, items)) * scale
    costs, room = -weight.mean(axis=0) - rng.integers(0, 200, items) * scale, weight.sum(axis=1) / 2
    return Program(costs, csr_array(weight), room - np.inf, room, np.zeros(items), np.ones(items))


def run_of(**limits):
    session = Session(np.random.default_rng(1))
    return Run(session, cb.Problem(cb.Bits(1), sum), Job(limits=Limits(**limits)))


@pytest.mark.parametrize(
    ("solver", "scale"), [(None, 1), (None, 1e25), (None, 1e-14), (by_scipy, 1)]
)
def test_the_optimum_is_that_of_brute_force(solver, scale, capfd):
    program = knapsack(10, scale=scale)
    every = np.array(list(itertools.product((0, 1), repeat=10)))
    every = every[(every @ program.matrix.T <= program.high).all(axis=1)]
    found = solve_program(run_of(), program, solver)
    assert found.finished and found.x.tolist() == every[(every @ program.costs).argmin()].tolist()
    assert solver or capfd.readouterr() == ("", "")


@pytest.mark.parametrize("scale", [1, 1e25])
def test_the_duals_close_the_gap_of_a_relaxation(scale):
    program = replace(knapsack(30, scale=scale), integral=False)
    x, _, duals = solve_program(run_of(), program)
    reduced = program.costs - duals @ program.matrix
    assert duals @ program.high + reduced.clip(max=0).sum() == pytest.approx(program.costs @ x)


def test_evaluations_end_it_at_the_same_place_and_one_is_left():
    runs = [run_of(evaluations=40_000) for _ in range(2)]
    first, second = (solve_program(run, knapsack(40, 8)) for run in runs)
    assert not first.finished and first.x.tolist() == second.x.tolist()
    assert runs[0].remaining == 1


def test_our_clock_ends_it(clock):
    clock.tick = 100
    run = run_of(seconds=2000)
    assert not solve_program(run, knapsack(40, 8)).finished
    assert run.job.evaluations < 20 * highs.PER_STEP


def test_ctrl_c_ends_it(monkeypatch):
    def now():
        if threading.current_thread() is not threading.main_thread():
            solvers.append(threading.current_thread())
            if len(solvers) == 3:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return 0.0

    solvers = []
    monkeypatch.setattr(highs.clock, "now", now)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a batch job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_program(run_of(), knapsack(200, 30), steps=1000)
    finally:
        signal.signal(signal.SIGINT, before)
    solvers[0].join()
    assert len(solvers) < 500


def test_a_program_with_no_solution_gives_none():
    program = knapsack(5)
    assert solve_program(run_of(), replace(program, high=-program.high))[:2] == (None, True)


@pytest.mark.parametrize("answer", [[1, 0], "best", [np.nan] * 5])
def test_a_wrong_answer_of_a_solver_is_refused(answer):
    with pytest.raises(cb.InputError, match="a finite number for each variable"):
        solve_program(run_of(), knapsack(5), lambda program, seconds: answer)
