import signal
import subprocess
import sys
from pathlib import Path

import pytest

import crossbreed as cb
from crossbreed.framework.running.checkpoints.witnesses import FEW
from crossbreed.problems.queens import Queens
from tests.marks import mostly_thorough
from tests.toys import TOYS, sphere, toy

HYBRIDS = {
    "LRH": "cb.Annealing(improve=cb.NelderMead(steps=3))",
    "LTH": "cb.Genetic(size=6, mutate=cb.NelderMead(steps=2))",
    "HRH": "cb.Relay(cb.ParticleSwarm(8), cb.Tabu(), cb.AdaptiveEvolution(8))",
    "HTH": "cb.Islands(cb.Genetic(size=8), cb.Annealing(), interval=30)",
}
SCRIPT = """
import os, numpy as np
from tests.clock import CLOCK
import crossbreed as cb

calls, save = [], np.savez

def count(event):
    calls.append(event)
    if (event, calls.count(event)) == {moment!r}:
        os.kill(os.getpid(), {number:d})

def f(x):
    count("evaluation")
    CLOCK.sleep(0.05)  # so that a save is due every 40 evaluations
    return (x * x - np.cos(7 * x)).sum()

def save_with_a_pause(file, *arrays, **named):
    file.write(b"half a file")
    file.flush()
    count("save")
    file.seek(0)
    save(file, *arrays, **named)

np.savez = save_with_a_pause
options = dict(seed=4, evaluations=900, checkpoint={file!r}, cache=False)
r = cb.minimize(f, [(-3, 3)] * 3, method={method}, **options)
print(r.stopped_by, r.x.tolist(), [(h.evaluations, h.value) for h in r.history], r.components)
print(calls.count("evaluation"))
"""


def launch(kind, file, moment=None, number=signal.SIGKILL):
    """A run in a process that gets a signal at some moment, such as its third save."""
    script = SCRIPT.format(method=HYBRIDS[kind], file=str(file), moment=moment, number=number)
    root = Path(__file__).parents[4]
    return subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)


@pytest.mark.parametrize("kind", mostly_thorough(HYBRIDS, 4))
def test_a_run_killed_at_any_moment_ends_as_if_it_never_was(kind, tmp_path):
    whole, _ = launch(kind, tmp_path / "whole").stdout.splitlines()
    for moment in [("evaluation", 237), ("save", 3), ("evaluation", 311)]:
        killed = launch(kind, tmp_path / "cut", moment)
        assert (killed.returncode, killed.stdout) == (-signal.SIGKILL, "")
    resumed, evaluations = launch(kind, tmp_path / "cut").stdout.splitlines()
    assert whole.startswith("evaluations") and resumed == whole
    assert int(evaluations) < 600  # it did not start again


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_returns(number, tmp_path):
    cut, before = launch("HRH", tmp_path / "cut", ("evaluation", 333), number).stdout.splitlines()
    resumed, after = launch("HRH", tmp_path / "cut").stdout.splitlines()
    whole, _ = launch("HRH", tmp_path / "whole").stdout.splitlines()
    assert cut.startswith("interrupt") and resumed == whole
    assert int(before) + int(after) == 900 + FEW  # the two scripts differ, so it is confirmed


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
        ({"evaluations": 100}, "another budget"),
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
