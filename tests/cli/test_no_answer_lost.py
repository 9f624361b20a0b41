"""The command says what it read, and loses no answer to a path, a console or a damaged file."""

import io
import json
import sys
from pathlib import Path

import pytest

import crossbreed as cb
from crossbreed.cli import main

GALLERY = Path(__file__).parents[2] / "examples" / "problems"
MODEL = """import numpy as np
import crossbreed as cb
def instance(file=None, k=1):
    return np.loadtxt(file), k
def model(weights, k):
    return cb.Problem(cb.Subsets(len(weights), k), lambda x: weights[x].sum())
"""
STUDY = """seeds = 2
evaluations = 30
[methods]
any = "random"
[problems.towns]
type = "columns"
file = "data.csv"
k = 1
decimal = ","
"""


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("plot.csv").write_text("id,x,y\n1,0,0\n2,3,0\n3,3,4\n4,0,4\n")
    Path("data.csv").write_text("名前;高さ;b\noak;9,000;1\nelm;0;2\n", encoding="utf-8")
    Path("study.toml").write_text(STUDY)

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def test_the_command_says_what_it_read(run):
    said = "4 points; columns x, y; `id` ignored"
    assert run("solve box plot.csv")[2] == f"read plot.csv: {said}\n"
    answer = json.loads(run("solve box plot.csv --json")[1])
    assert (answer["read"], answer["value"]) == ([said], pytest.approx(12))


def test_the_options_that_messages_name_exist(run):
    line = "solve columns data.csv --k 1 --json"
    assert "--decimal" in run(line)[2]
    out = run(f"{line} --decimal , --header --no-totals --no-comments --columns 2")[1]
    assert json.loads(out)["names"] == ["b"]
    assert "no workbook" in run(f"{line} --sheet May")[2]
    assert "none is given" in run("solve box --no-header")[2]


def test_a_console_that_lacks_a_letter_shows_its_code(run, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert run("solve columns data.csv --k 1 --decimal ,")[0] == 0
    assert rb"\u9ad8\u3055" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(
    "line",
    [
        "solve box plot.csv --export plot.csv/box.stl",
        "solve box plot.csv --plot plot.csv/box.png",
        "solve box plot.csv --checkpoint plot.csv/run",
        "solve box plot.csv --export a.stl --checkpoint a.stl",
        "solve jsr --pattern 0+ --certificate .",
        "study study.toml --out plot.csv",
        "tune study.toml --out plot.csv/best.toml",
    ],
)
def test_an_output_is_checked_before_the_search(run, line, monkeypatch):
    monkeypatch.setattr(cb, "solve", lambda *_, **__: pytest.fail("the search began"))
    status, out, err = run(line)
    assert (status, out) == (2, "") and "written" in err


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:40],
        lambda data: b"",
        lambda data: bytes(len(data)),
        lambda data: b"[]",
        lambda data: data.replace(b'"value"', b'"valve"'),
        lambda data: data.replace(b'"history": [', b'"history": ["x", '),
        lambda data: data.replace(b'"seed": ', b'"seed": 7'),
    ],
)
def test_a_damaged_run_is_set_aside_and_run_again(run, damage, caplog):
    study = cb.load_study("study.toml")
    before = study.run("out").runs
    file = next(Path("out", "runs").iterdir())
    file.write_bytes(damaged := damage(file.read_bytes()))
    assert study.run("out").runs == before and "set aside" in caplog.text
    assert file.with_suffix(".damaged").read_bytes() == damaged and json.loads(file.read_text())


def test_a_later_releases_run_is_left_alone(run):
    study = cb.load_study("study.toml")
    study.run("out")
    (file := next(Path("out", "runs").iterdir())).write_text('{"version": 99}')
    with pytest.raises(cb.InputError, match="version 99"):
        study.run("out")
    assert file.exists()


def test_a_file_like_the_gallerys_is_a_problem(run):
    Path("lightest.py").write_text(MODEL)
    Path("weights").write_text("3 5 4")
    assert (
        json.loads(run("solve lightest.py weights --k 2 --evaluations 50 --json")[1])["value"] == 7
    )
    assert "no such file" in run("solve lightest.py absent")[2]
    assert "--colors" in run(f"solve {GALLERY / 'coloring.py'} --help")[1]
