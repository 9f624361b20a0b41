"""The code in the README, the manual and the course runs, and its own assertions hold."""

import re
import runpy
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import crossbreed as cb

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if blocks(page, "python")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_code(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("page.py").write_text("\n".join(blocks(page, "python")))
    runpy.run_path("page.py", run_name="manual")
    for document in map(tomllib.loads, blocks(page, "toml")):
        if "method" in document:
            assert cb.classify(cb.from_spec(document)).kind


@pytest.mark.parametrize("lesson", sorted(ROOT.glob("examples/course/*.py")), ids=lambda p: p.stem)
def test_a_lesson(lesson, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(lesson))
    plt.close("all")
    assert list(tmp_path.glob("*.png"))
