"""The data promise for checkpoints: every run that a release saved goes on."""

import json
import shutil
from pathlib import Path

import pytest

import crossbreed as cb
from tests.released_runs import RUNS, ending, solve

FOLDER = Path(__file__).parents[3] / "fixtures" / "formats" / "checkpoints-1"
ENDINGS = json.loads((FOLDER / "endings.json").read_text())


@pytest.mark.parametrize("name", RUNS)
def test_a_version_1_run_resumes_and_ends_as_it_did(name, tmp_path):
    file, seen = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path), []
    result = solve(name, file, observers=[lambda now: seen.append(now.evaluations)])
    found, then = {"saved_at": seen[0], **ending(result)}, dict(ENDINGS[name])
    for number in ("value", "violation"):
        assert found.pop(number) == pytest.approx(then.pop(number), rel=1e-6)
    assert found == then


@pytest.mark.parametrize("name", RUNS)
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
