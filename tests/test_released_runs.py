"""The data promise for checkpoints: every run that a release saved goes on."""

import json
import shutil
from pathlib import Path

import pytest

from tests.released_runs import RUNS, ending, solve

FOLDER = Path(__file__).parent / "fixtures" / "formats" / "checkpoints-1"
ENDINGS = json.loads((FOLDER / "endings.json").read_text())


@pytest.mark.parametrize("name", RUNS)
def test_a_version_1_run_resumes_and_ends_as_it_did(name, tmp_path):
    file, seen = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path), []
    result = solve(name, file, observers=[lambda now: seen.append(now.evaluations)])
    found, then = {"saved_at": seen[0], **ending(result)}, dict(ENDINGS[name])
    for number in ("value", "violation"):
        assert found.pop(number) == pytest.approx(then.pop(number), rel=1e-6)
    assert found == then
