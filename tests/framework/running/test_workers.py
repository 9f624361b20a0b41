import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import crossbreed as cb

NEVER_STARTED = 1800
"""Seconds after which a cluster counts as broken, and not as slow."""


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A scheduler and two workers, as processes on the loopback interface."""
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(file)]
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(file.parent)]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *common], stderr=subprocess.DEVNULL)
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        from distributed import Client

        with Client(scheduler_file=str(file), timeout=NEVER_STARTED) as client:
            client.wait_for_workers(2, timeout=NEVER_STARTED)
        yield json.loads(file.read_text())["address"]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_serial_processes_and_cluster_agree(scheduler):
    shift = np.arange(3) / 4
    problem = cb.Problem(cb.Reals(-2, 2, 3), lambda x: abs(x - shift).sum())
    islands = cb.Islands(cb.Genetic(size=8), cb.Annealing(), cb.CMAES(), interval=100)
    for method in (cb.DifferentialEvolution(20), islands):
        serial, *others = (
            cb.solve(problem, method, seed=1, evaluations=610, **where)
            for where in ({}, {"workers": 2}, {"scheduler": scheduler})
        )
        for other in others:
            assert (other.history, other.components) == (serial.history, serial.components)


def test_work_is_really_done_elsewhere_and_errors_come_back():
    here = os.getpid()
    options = {"method": "de", "evaluations": 100, "workers": 2}
    assert cb.minimize(lambda x: -(os.getpid() == here), [(0, 1)], **options).value == 0
    with pytest.raises(ZeroDivisionError):
        cb.minimize(lambda x: 1 / 0, [(0, 1)], **options)


@pytest.mark.parametrize("cluster", [False, True])
def test_a_worker_killed_in_mid_study_loses_no_run(cluster, scheduler, tmp_path):
    here, fuse = os.getpid(), tmp_path / "blown"

    def deadly(x):
        time.sleep(0.001)
        if os.getpid() != here and x[0] > 0.9:
            try:
                fuse.touch(exist_ok=False)
            except FileExistsError:
                return x[0]
            os.kill(os.getpid(), signal.SIGKILL)
        return x[0]

    problems = {"line": cb.Problem(cb.Reals(0, 1), deadly)}
    study = cb.Study({"random": "random"}, problems, 6, evaluations=30)
    results = study.run(**{"scheduler": scheduler} if cluster else {"workers": 2})
    assert fuse.exists() and results.runs == study.run().runs


def test_a_proof_and_a_design_run_on_a_cluster(scheduler, clock):
    def explore(bits, cutoff):
        children = [(*bits, 0), (*bits, 1)] if len(bits) < 4 else []
        return cb.Branching(0, children, None if children else (bits, 2 + (bits != (0, 1, 1, 0))))

    problem = cb.Problem(cb.Permutations(9), lambda x: x @ np.arange(9))
    call = {"evaluations": 30, "trials": 3, "runs": 4, "seed": 1, "parts": ["Descent", "Tabu"]}
    assert cb.design(problem, **call, scheduler=scheduler).gain == cb.design(problem, **call).gain
    clock.tick = 0.1  # so that the first turn, which is taken here, is short
    proof = cb.branch_and_bound((), explore, scheduler=scheduler)
    assert (proof.x, proof.nodes) == ((0, 1, 1, 0), 31)


def test_a_scripts_cached_function_reaches_the_workers():
    script = """
import functools, crossbreed as cb
@functools.cache
def factorial(n):
    return n * factorial(n - 1) if n else 1
problem = cb.Problem(cb.Integers(3, 5, 1), lambda x: factorial(int(x[0])))
print(cb.solve(problem, cb.RandomSearch(), seed=1, evaluations=30, workers=2).value)
"""
    assert float(subprocess.check_output([sys.executable, "-c", script])) == 6
