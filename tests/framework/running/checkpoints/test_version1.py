"""The data promise for checkpoints: every run that a release saved goes on."""

import json
import shutil
from pathlib import Path

import pytest

import crossbreed as cb
from crossbreed.hybrids.recipes.defaults import breed_and_anneal, continuous
from tests.marks import mostly_thorough
from tests.released_runs import RUNS, ending, solve

FOLDER = Path(__file__).parents[3] / "fixtures" / "formats" / "checkpoints-1"
ENDINGS = json.loads((FOLDER / "endings.json").read_text())

CHANGED = {
    # Annealing and threshold accepting walk in all the neighbourhoods, and reals have `Nudge`.
    *("annealing-improved", "constrained-annealing", "thresholds", "tuned"),
    *("islands", "constrained-islands", "pickled-islands"),
    *("default-integers", "default-orders", "default-product"),
    # Tabu search draws a number to break ties.
    *("constrained-tabu", "portfolio", "relay", "pickled-relay"),
    # SciPy's methods work in units that suit each variable.
    "default-reals",
    # A penalty grows only while it is too low, and the population is then renewed.
    "penalized",
}
"""Runs whose methods make other moves today than they did in version 1."""
BY_DELTAS = {"default-entropy", "default-qap", "default-queens"}


@pytest.mark.one_in(3)
@pytest.mark.parametrize("name", [name for name in RUNS if name not in CHANGED])
def test_a_version_1_run_resumes_and_ends_as_it_did(name, tmp_path):
    file, seen = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path), []
    result = solve(name, file, observers=[lambda now: seen.append(now.evaluations)])
    found, then = {"saved_at": seen[0], **ending(result)}, dict(ENDINGS[name])
    for number in ("value", "violation"):
        assert found.pop(number) == pytest.approx(then.pop(number), rel=1e-6)
    if name in BY_DELTAS:  # version 1 saw a new best, and so an optimum, only at the end of a block
        assert found.pop("evaluations") <= then.pop("evaluations")
        now, before = found.pop("improved_at"), then.pop("improved_at")
        assert len(now) >= len(before) and now[-1] <= before[-1]
    assert found == then


@pytest.mark.parametrize("name", sorted(CHANGED))
def test_a_version_1_run_of_a_changed_method_goes_on_from_where_it_was(name, tmp_path):
    file, then = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path), ENDINGS[name]
    saved = solve(name, file, observers=[lambda now: True])
    assert (saved.evaluations, saved.stopped_by) == (then["saved_at"], "observer")
    so_far = [at for at in then["improved_at"] if at <= then["saved_at"]]
    assert ending(saved)["improved_at"] == so_far

    result = solve(name, shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path))
    assert result.history[: len(so_far)] == saved.history
    assert result.method == (
        RUNS[name][1] or (continuous if "reals" in name else breed_and_anneal)()
    )
    assert (result.violation, result.value) <= (saved.violation, saved.value)
    assert result.evaluations > saved.evaluations and result.stopped_by == then["stopped_by"]
    if RUNS[name][3] is not None and then["stopped_by"] == "evaluations":
        assert result.evaluations == RUNS[name][3]


@pytest.mark.parametrize("name", mostly_thorough(RUNS, 3))
def test_a_run_saved_today_names_none_of_our_modules_and_resumes(name, tmp_path):
    file, step = tmp_path / "run", RUNS[name][2]
    solve(name, file, observers=[lambda now: now.steps == step])
    assert b"crossbreed" not in file.read_bytes()
    assert ending(solve(name, file)) == ending(solve(name, None))


@pytest.mark.parametrize("name", ["default-integers", "default-reals", "default-rotations"])
def test_a_version_1_run_keeps_its_default_when_that_has_changed(name, tmp_path, monkeypatch):
    monkeypatch.setattr(cb.Problem, "default_method_for", lambda *_: "random")
    monkeypatch.setattr(cb.Problem, "default_method", lambda _: "random")
    result = solve(name, shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path))
    assert not isinstance(result.method, cb.RandomSearch)
    assert result.evaluations == ENDINGS[name]["evaluations"]
