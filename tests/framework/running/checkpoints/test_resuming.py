import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.problems.queens import Queens
from tests.toys import TOYS, sphere, toy

HYBRIDS = {
    "LRH": "cb.Annealing(improve=cb.NelderMead(steps=3))",
    "LTH": "cb.Genetic(size=6, mutate=cb.NelderMead(steps=2))",
    "HRH": "cb.Relay(cb.ParticleSwarm(8), cb.Tabu(), cb.AdaptiveEvolution(8))",
    "HTH": "cb.Islands(cb.Genetic(size=8), cb.Annealing(), interval=30)",
}
SCRIPT = """
import sys, time, numpy as np, crossbreed as cb
from crossbreed.framework.running.checkpoints import checkpoint
checkpoint.INTERVAL = 0
def f(x):
    time.sleep(float(sys.argv[2]))
    return (x * x - np.cos(7 * x)).sum()
r = cb.minimize(f, [(-3, 3)] * 3, method={}, seed=4, evaluations=900, checkpoint=sys.argv[1])
print(r.stopped_by, r.x.tolist(), [(h.evaluations, h.value) for h in r.history], r.components)
"""


def launch(kind, file, delay):
    command = [sys.executable, "-c", SCRIPT.format(HYBRIDS[kind]), str(file), str(delay)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def wait_for_a_new_save(file, process):
    before = file.read_bytes() if file.exists() else None
    while process.poll() is None and (file.read_bytes() if file.exists() else None) == before:
        time.sleep(0.005)


@pytest.mark.parametrize("kind", HYBRIDS)
def test_a_run_killed_at_random_moments_ends_as_if_it_never_was(kind, tmp_path):
    whole = launch(kind, tmp_path / "whole", 0).communicate()[0]
    for pause in np.random.default_rng(0).uniform(0.1, 0.3, 3):
        process = launch(kind, tmp_path / "cut", 0.002)
        wait_for_a_new_save(tmp_path / "cut", process)
        time.sleep(pause)
        process.kill()
        assert process.communicate()[0] == ""
    assert whole.startswith("evaluations")
    assert launch(kind, tmp_path / "cut", 0).communicate()[0] == whole


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_returns(number, tmp_path):
    process = launch("HRH", tmp_path / "cut", 0.005)
    wait_for_a_new_save(tmp_path / "cut", process)
    os.kill(process.pid, number)
    assert process.communicate()[0].startswith("interrupt")
    whole, resumed = (launch("HRH", tmp_path / name, 0) for name in ("whole", "cut"))
    assert whole.communicate()[0] == resumed.communicate()[0]


def paused_and_resumed(problem, method, file, **options):
    options |= {"seed": 1, "checkpoint": file}
    first = cb.solve(problem, method, observers=[lambda now: now.steps == 3], **options)
    assert first.stopped_by == "observer"
    return cb.solve(problem, method, **options)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *[(name, cb.Portfolio(cb.Tabu(), cb.Genetic(size=5))) for name in TOYS],
        *[
            ("reals", method)
            for method in ("cma", "continuous", "sobol", "Penalized", cb.hybbrid(4, 2))
        ],
        *[("subsets", "aco"), ("subsets", cb.rmwss(trials=9)), ("words", "word-genetic")],
    ],
)
def test_built_in_state_needs_no_pickle(name, method, tmp_path):
    resumed = paused_and_resumed(toy(name), method, tmp_path / "run", evaluations=400)
    assert resumed.history == cb.solve(toy(name), method, seed=1, evaluations=400).history


def test_a_compiled_walker_resumes(tmp_path):
    resumed = paused_and_resumed(Queens(60), "annealing", tmp_path / "run", evaluations=9000)
    assert resumed.history == cb.solve(Queens(60), "annealing", seed=1, evaluations=9000).history


def test_a_pickle_needs_consent(tmp_path):
    with pytest.raises(cb.InputError, match="allow_pickle"):
        paused_and_resumed(toy("reals"), "Pymoo", tmp_path / "run", evaluations=700)
    options = {"seed": 1, "evaluations": 700}
    resumed = cb.solve(
        toy("reals"), "Pymoo", checkpoint=tmp_path / "run", allow_pickle=True, **options
    )
    assert resumed.history == cb.solve(toy("reals"), "Pymoo", **options).history


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "pso"}, "another method"),
        ({"bounds": [(0, 2)] * 2}, "another problem"),
        ({"f": lambda x: sphere(x) + 1}, "another objective"),
        ({"seed": 2}, "the seed 1"),
        ({"evaluations": 300}, "another budget"),
        ({}, "damaged"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_left_alone(change, message, tmp_path):
    file = tmp_path / "run"
    call = {"f": sphere, "bounds": [(0, 1)] * 2, "method": "de", "seed": 1, "evaluations": 200}
    cb.minimize(**call, checkpoint=file)
    if not change:
        file.write_bytes(file.read_bytes()[:-40])
    before = file.read_bytes()
    with pytest.raises(cb.InputError, match=message):
        cb.minimize(**call | change, checkpoint=file)
    assert file.read_bytes() == before
