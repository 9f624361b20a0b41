"""The README's code runs, and the manual is complete. Building the site runs all its other code."""

import re
import runpy
import tomllib
from pathlib import Path

import nbformat
import pytest

import crossbreed as cb
from docs.building import cells

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def test_the_readmes_code(tmp_path, capsys):
    (file := tmp_path / "readme.py").write_text(
        code := "\n".join(blocks(ROOT / "README.md", "python"))
    )
    runpy.run_path(str(file), run_name="readme")
    assert f"# {capsys.readouterr().out.splitlines()[-1]}" in code


def test_every_spec_in_the_manual_is_a_hybrid():
    documents = [
        tomllib.loads(text) for page in ROOT.glob("docs/**/*.md") for text in blocks(page, "toml")
    ]
    specs = [each for each in documents if "method" in each]
    assert specs and all(cb.classify(cb.from_spec(each)).kind for each in specs)


def test_every_method_has_a_page():
    pages = "".join(page.read_text() for page in ROOT.glob("docs/methods/*.md"))
    kinds = {name: getattr(cb, name) for name in cb.__all__}
    methods = {
        name
        for name, kind in kinds.items()
        if isinstance(kind, type) and issubclass(kind, cb.Method)
    }
    assert methods - set(re.findall(r"<!-- settings: (\w+)", pages)) == {
        "Method",
        "Open",
        "Transform",
    }


@pytest.mark.parametrize(
    "example", sorted(ROOT.glob("examples/problems/*.py")), ids=lambda p: p.stem
)
def test_a_notebook_of_the_gallery_needs_no_command_line(example):
    notebook = nbformat.reads(cells.as_notebook(cells.of_example(example)), 4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert compile(code, "notebook", "exec") and "sys." not in code and "cb.solve" in code
