import importlib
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


MODEL = """
import functools, sqlite3, crossbreed as cb
K, BASE = 1, {"connection": sqlite3.connect(":memory:"), "fee": 0}
LAZY = None
class Rates:
    fee = 0
@functools.cache
def rate():
    return K
def cost(x):
    global LAZY
    LAZY = LAZY or sqlite3.connect(":memory:")
    return rate() + Rates.fee + BASE["fee"]
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    (tmp_path / "priced.py").write_text(MODEL)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("priced")
    sys.modules.pop("priced").BASE["connection"].close()


@pytest.mark.parametrize("way", ["workers", "timeout", "scheduler", "scheduler timeout"])
def test_a_setting_in_a_module_reaches_the_workers(way, model, scheduler, tmp_path):
    if "scheduler" in way:
        from distributed import Client

        with Client(scheduler) as client:
            client.run(lambda folder=str(tmp_path): sys.path.insert(0, folder))
    where = {
        key: {"workers": 2, "timeout": 600, "scheduler": scheduler}[key] for key in way.split()
    }
    problem = cb.Problem(cb.Reals(0, 1), model.cost)
    for model.K, model.Rates.fee in [(1, 0), (5, 0), (7, 20), (1, 0)]:
        model.rate.cache_clear()
        found = cb.solve(problem, "random", evaluations=8, **where)
        assert found.value == model.K + model.Rates.fee
    model.BASE["fee"] = 3
    with pytest.raises(cb.InputError, match=r"priced\.BASE .* cannot be sent"):
        cb.solve(problem, "random", evaluations=8, **where)


def test_workers_run_the_code_that_was_imported_and_open_their_own_handles(model, tmp_path):
    (tmp_path / "priced.py").write_text(MODEL.replace("return ", "return 1000 + "))
    model.LAZY = model.BASE["connection"]
    found = cb.solve(cb.Problem(cb.Reals(0, 1), model.cost), "random", evaluations=8, workers=2)
    assert found.value == 1


@pytest.mark.thorough
@pytest.mark.parametrize("way", ["workers", "timeout", "scheduler"])
def test_a_compiled_function_on_a_warm_worker_sees_a_new_global(way, scheduler):
    where = {
        key: {"workers": 2, "timeout": 600, "scheduler": scheduler}[key] for key in way.split()
    }
    fee = np.zeros(1)
    helper = cb.compiled(lambda: fee[0])
    problem = cb.Problem(cb.Reals(0, 1), cb.compiled(lambda x: helper()))
    for fee[0] in (1, 100):
        assert cb.solve(problem, "random", evaluations=8, **where).value == fee[0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, and CPU affinity")
def test_a_bare_linux_kills_what_a_worker_began_and_heeds_affinity(tmp_path):
    script = """
import os, subprocess, sys, time
sys.modules["psutil"], os.environ["PATH"] = None, ""
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
import crossbreed as cb
def cost(x):
    if x[0] > 0.5:
        subprocess.run([sys.executable, "-c", "import time; time.sleep(90); print('alive')"])
    return int(os.environ["OMP_NUM_THREADS"])
options = {"evaluations": 2, "timeout": 1, "on_error": "skip"}
found = cb.solve(cb.Problem(cb.Reals(0, 1, 1), cost), "random", [[0.9], [0.1]], **options)
print(found.value, found.failures)
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"1.0", b"1"]


def searches(found):
    return {path.split("/")[1] for path in found.components if path.startswith("Islands/")}


@pytest.mark.parametrize("where", ["processes", pytest.param("dask", marks=pytest.mark.thorough)])
def test_under_seconds_a_cheap_default_runs_on_each_worker(where, request, tmp_path):
    """The time is never used up: the bound ends the run."""
    options = (
        {"workers": 2}
        if where == "processes"
        else {"scheduler": request.getfixturevalue("scheduler")}
    )
    terms = cb.SumOfTerms(lambda x, t: x[t], np.arange(30)[:, None])
    problem, file = cb.Problem(cb.Bits(30), terms, bound=0), tmp_path / "run"
    found = cb.solve(problem, seed=1, seconds=3600, checkpoint=file, **options)
    assert found.value == 0 and len(searches(found)) == 2
    assert cb.classify(found.method).kind == "HTH"
    assert cb.solve(problem, seconds=3600, checkpoint=file).method == found.method
    assert not searches(cb.solve(problem, seed=1, seconds=3600, evaluations=99, **options))


@pytest.mark.thorough
@pytest.mark.parametrize(("seconds", "count"), [(0, 2), (0.25, 0)])
def test_a_plain_objective_is_cheap_if_its_first_calls_are(seconds, count):
    def objective(x):
        return (seconds and time.sleep(seconds)) or float(x.sum())

    problem = cb.Problem(cb.Bits(8), objective)
    found = cb.solve(problem, seed=1, seconds=3600, target=2 if seconds else 0, workers=2)
    assert isinstance(found.method, cb.Islands) == bool(count)
