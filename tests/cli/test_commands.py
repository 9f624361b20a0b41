import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import crossbreed as cb
from crossbreed.cli import main
from crossbreed.compiling import events
from crossbreed.framework.parts.display import tree

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(INPUTS)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "value", "fields"),
    [
        ("box points.csv", 7.875, "center axes extents volume"),
        ("box points.csv --method exact --objective surface --up z", 27.25, "exact"),
        ("jsr pair.txt", 1.5 * 1.6180339887, "lower upper exact product"),
        ("jsr pair.txt --bound lr", 1.5 * 1.6180339887, "estimate"),
        ("jsr pair.txt --subradius --evaluations 300", 1.5, "product"),
        ("jsr --pattern ++- --bound sos --order 1 --seconds 1e6", 1.7548776662, "log2"),
        ("columns covariance.csv --k 1 --exclude North", 1.1816049198, "columns log_volume names"),
        ("entropy covariance.csv --s 2 --prove", 2.4796847, "subset log_det upper_bound"),
        ("rank-sparsity covariance.csv --gamma 0.1 --evaluations 200", 0.9, "lower_bound"),
        ("lp plan.mps", -6.5, "x"),
        ("sdp disc.dat-s", -3, "x"),
        ("tsp square.tsp", 40, "tour"),
        ("qap three.dat", 218, "assignment"),
        ("queens --n 10", 0, "columns"),
        ("function --name himmelblau --evaluations 900", 0, "x"),
        (f"{EXAMPLES / 'knapsack.py'} --items 4 --method tabu --evaluations 99", 123, "feasible"),
    ],
)
def test_every_problem_gives_json_and_a_picture(run, line, value, fields, tmp_path):
    status, out, err = run(f"solve {line} --json --seed 1 --plot", tmp_path / "a.png")
    answer = json.loads(out)
    assert (status, err, answer["seed"]) == (0, "", 1)
    assert answer["value"] == pytest.approx(value, abs=1e-5)
    assert {"evaluations", "stopped_by", *fields.split()} <= set(answer)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve boks", "did you mean 'box'"),
        ("solve box missing.stl", "no such file"),
        ("solve box plan.mps", "plan.mps"),
        ("solve box --sede 1", "--seed"),
        ("solve box --seed -1", "at least 0"),
        ("solve box --plot a.bmp", ".png"),
        ("solve columns covariance.csv", "--k"),
        ("solve queens --method de", "needs the encoding"),
        ("solve sdp three.dat", "three.dat"),
        ("solve lp three.dat", "MPS"),
        ("solve jsr --pattern 000000+", "GB"),
        ("describe nothing.toml", "no such file"),
        ("describe tabu --seconds 2", "not a problem"),
        ("describe queens --seconds -1", "seconds"),
        ("study covariance.csv", "TOML"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_huge_dimension_is_refused(run, tmp_path):
    text = (INPUTS / "square.tsp").read_text().replace(": 5", ": 99999999999")
    (tmp_path / "huge.tsp").write_text(text)
    assert "DIMENSION 99,999,999,999 needs" in run("solve tsp", tmp_path / "huge.tsp")[2]


def test_the_reference_meshes(run, data):
    with (data / "box" / "reference.csv").open() as file:
        best = {Path(row["path"]).name: float(row["best_volume"]) for row in csv.DictReader(file)}
    meshes = list((data / "box" / "meshes").iterdir())
    volumes = [json.loads(run("solve box --json --seed 1", mesh)[1])["volume"] for mesh in meshes]
    assert len(meshes) == 6 and volumes == pytest.approx([best[m.name] for m in meshes], rel=1e-9)


def test_a_plugin_can_register_the_problem(run, tmp_path):
    code = (
        "import crossbreed as cb\ncb.register_problem('ones')(lambda: cb.Problem(cb.Bits(3), sum))"
    )
    (tmp_path / "mine.py").write_text(code)
    assert json.loads(run("solve ones --json --plugin", tmp_path / "mine.py")[1])["value"] == 0
    assert "problem first" in run("solve --seed 1 queens")[2]


def test_describe_and_list(run):
    out = run("describe hybbrid")[1]
    assert "LTH(Genetic(NelderMead))" in out and "steps = 20" in out
    assert "HTH(" in run("describe", EXAMPLES / "gilli" / "high-level-teamwork.toml")[1]
    assert all(name in run("list")[1] for name in ("rank-sparsity", "mwss", "TwoOpt", "Stall"))


def test_list_shows_each_part_under_its_role(run):
    listed = {}
    for line in run("list")[1].splitlines():
        if not line.startswith(" "):
            names = listed[line] = set()
        else:
            names.add(line.split()[0].rstrip(","))
    assert listed["Acceptance"] == {"Late", "Metropolis", "Thresholds"}
    assert "StringRuin" in listed["Ruin"] and "RegretRecreate" in listed["Recreate"]
    assert {"Annealing", "LateAcceptance"} <= listed["Method"]


@pytest.mark.parametrize(
    ("name", "inside"),
    [("anneal", "Annealing"), ("anneal-and-tabu", "Tabu"), ("ruin-and-anneal", "LargeNeigh")],
)
def test_describe_shows_the_default_recipes(run, name, inside):
    status, out, _ = run("describe", name)
    assert status == 0 and inside in out.splitlines()[0]


OWN = """
import numpy as np
import crossbreed as cb
from crossbreed import clock
from tests.clock import CLOCK

class Hurried(cb.Problem):
    def default_method_for(self, evaluations, seconds):
        return cb.Tabu(tenure=int(min(evaluations, seconds, 77)))

order = cb.Problem(cb.Permutations(40), lambda x: x[0])
hurried = Hurried(cb.Bits(3), sum)
forbidden = cb.Problem(cb.Groups(3), cb.SumOverGroups(lambda group: np.inf))

def compile_for(seconds):
    with clock.paused():
        CLOCK.sleep(seconds)

def slow():
    compile_for(5)
    waits = [2]
    return cb.Problem(cb.Bits(3), lambda x: compile_for(waits.pop() if waits else 0) or x.sum())

def loud():
    cb.compiled(cache=False)(lambda: 1)()
    return hurried
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    return tmp_path / "own.py"


def test_describe_shows_a_problems_default_as_it_is_fitted(run, own):
    used = cb.solve(cb.Problem(cb.Permutations(40), lambda x: x[0]), evaluations=9).method
    out = run(f"describe {own}:order --evaluations 9")[1]
    assert f"{tree(used)}\n" in out and out != run("describe anneal")[1]
    for budget, tenure in [("", 77), ("--evaluations 12", 12), ("--seconds 3", 3)]:
        assert f"tenure = {tenure}\n" in run(f"describe {own}:hurried {budget}")[1]


@pytest.mark.parametrize("line", ["queens --n 6", "tsp square.tsp", "box points.csv"])
def test_describe_takes_the_options_of_a_registered_problem(run, line):
    used = json.loads(run(f"solve {line} --evaluations 9 --json")[1])["method"]
    assert run(f"describe {line} --evaluations 9")[1].splitlines()[0] == used


def test_an_answer_that_a_structure_forbids_is_called_infeasible(run, own):
    answer = json.loads(run(f"solve {own}:forbidden --evaluations 20 --json")[1])
    assert (answer["feasible"], answer["violation"], answer["value"]) == (False, 3, None)


def test_compiling_is_reported_apart_and_costs_no_budget(run, own):
    line = f"solve {own}:slow --method random --seconds 1 --evaluations 50"
    answer = json.loads(run(line, "--json")[1])
    assert (answer["compile_seconds"], answer["evaluations"]) == (7, 50)
    assert "compile_seconds 7\n" in run(line)[1]
    assert "compile_seconds" not in run(f"solve {own}:hurried --evaluations 5")[1]


@pytest.mark.parametrize("terminal", [False, True])
def test_a_terminal_hears_of_compiling_while_a_problem_loads(run, own, terminal, monkeypatch):
    events._announce.cache_clear()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert run(f"describe {own}:loud")[2].startswith("compiling") == terminal


def test_a_study_and_a_tuning_write_their_files(run, tmp_path):
    shutil.copy(INPUTS / "square.tsp", tmp_path)
    common = 'seeds = 2\nevaluations = 60\n[problems.towns]\ntype = "tsp"\nfile = "*.tsp"\n'
    methods = '[methods]\nmix = { type = "Relay", members = ["Greedy", "Tabu"] }'
    (tmp_path / "a.toml").write_text(f'ablate = "mix"\n{common}{methods}')
    assert "mix without 2:Tabu" in run("study", tmp_path / "a.toml")[1]
    assert {f.name for f in (tmp_path / "a-results").iterdir()} == {
        "runs",
        "results.csv",
        "report.html",
    }
    marked = '[method]\ntype = "Tabu"\ntenure = { range = [1, 9] }\n[held_out.q]\ntype = "queens"'
    (tmp_path / "b.toml").write_text(f"trials = 3\n{common}{marked}")
    assert "spe)" in run("tune", tmp_path / "b.toml")[1]
    assert 1 <= cb.load_spec(tmp_path / "b-tuned.toml").tenure <= 9


def test_the_installed_command_resumes_a_users_problem_on_workers(tmp_path):
    command = [Path(sys.executable).with_name("crossbreed"), "solve", EXAMPLES / "knapsack.py"]
    command += ["--evaluations", "300", "--method", "ga", "--checkpoint", tmp_path / "run"]
    first, again = (
        json.loads(subprocess.check_output([*command, "--json", *more]))
        | {"compile_seconds": None}  # a real time, which varies
        for more in (["--workers", "2"], [])
    )
    assert first["evaluations"] == 300 and again == first
