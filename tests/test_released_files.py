"""The data promise for the second release: each of its files opens, and each run goes on."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.cli import main
from crossbreed.experiments import trials
from crossbreed.files import read_matrix
from crossbreed.problems import jsr
from crossbreed.problems.functions.problem import Landscape
from tests import released_files as released
from tests.marks import mostly_thorough
from tests.released_files import PROBLEMS, RUNS, solve
from tests.released_runs import DE, ISLANDS, rugged

FOLDER = Path(__file__).parent / "fixtures" / "formats" / "release-2"
SAVED = json.loads((FOLDER / "checkpoints" / "saved.json").read_text())


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FOLDER, tmp_path / "copy", ignore=shutil.ignore_patterns("checkpoints"))


@pytest.mark.parametrize("name", mostly_thorough(RUNS, 5))
def test_a_half_finished_run_goes_on_to_a_true_value(name, tmp_path):
    file, seen = shutil.copy(FOLDER / "checkpoints" / f"{name}.checkpoint", tmp_path), []
    result = solve(name, file, observers=[lambda now: seen.append(now.evaluations)])
    then, problem, budget = SAVED[name], PROBLEMS[RUNS[name][0]](), RUNS[name][3]
    assert seen[0] == then["evaluations"] <= result.evaluations
    if then["ends_by"] == "evaluations" and budget is not None:
        assert result.evaluations == budget or result.stopped_by == "optimal"

    if result.front is not None:
        x = problem.encoding.encode(list(result.front.x))
        assert problem.evaluate(x) == pytest.approx(result.front.values)
        assert not problem.violation(x).any() and result.value >= 0.99 * then["value"]
        return
    x = problem.encoding.encode([result.x])
    if problem.noisy:
        assert result.value == pytest.approx(rugged(result.x), abs=6 * result.standard_error)
        return
    assert result.value == pytest.approx(problem.evaluate(x)[0])
    assert result.violation == pytest.approx(problem.violation(x)[0])
    if then["violation"]:
        assert result.violation <= then["violation"]
    else:
        assert result.feasible and problem.sign * (result.value - then["value"]) <= 1e-9


def test_specs_open():
    for name in ("spec.toml", "spec.json"):
        assert cb.load_spec(FOLDER / name) == cb.Relay(ISLANDS, cb.Penalized(DE))
    assert isinstance(cb.load_spec(next((FOLDER / "design").glob("*.toml"))), cb.Method)


def test_a_study_does_none_of_its_runs_again(folder):
    stored = [json.loads(each.read_text()) for each in (folder / "study" / "runs").iterdir()]
    whole = {each["seconds"] for each in stored if each["error"] is None}
    assert len(whole) == 11  # one run failed, and is tried again
    for _ in range(2):
        runs = released.study().run(folder / "study").runs
        assert whole <= {each.seconds for each in runs}


def test_the_runs_of_a_design_are_known(folder):
    lines = [json.loads(line) for line in (folder / "race.jsonl").read_text().splitlines()[1:]]
    released.design(folder / "race.jsonl")
    after = [json.loads(line) for line in (folder / "race.jsonl").read_text().splitlines()[1:]]
    keys = [each[0] for each in after if isinstance(each, list)]
    assert after[: len(lines)] == lines and len(keys) == len(set(keys))

    problems = {"ackley": Landscape("ackley", dim=3)}
    race = cb.Study({"default": None}, problems, evaluations=40)
    assert len(trials.Trials(race, None, folder / "design" / "runs.jsonl")._known) == 30


def test_a_design_file_runs(folder):
    assert main(["design", str(folder / "design.toml"), "--out", str(folder / "design")]) == 0


def test_a_journal_goes_on(folder):
    told = [json.loads(line) for line in (folder / "journal.jsonl").read_text().split("\n") if line]
    search, count = released.ask_tell(folder / "journal.jsonl"), len(told) - 1
    while not search.done:
        count += len(asked := search.ask())
        search.tell([released.mixed(x) for x in asked])
    assert count <= 30 and search.finish().value <= min(each["value"] for each in told[1:])
    assert search.finish().value == released.mixed(search.finish().x)


def test_a_lab_goes_on(folder):
    before = (folder / "lab.csv").read_text("utf-8-sig").splitlines()
    released.fill_in(folder / "lab.toml")
    after = (folder / "lab.csv").read_text("utf-8-sig").splitlines()
    assert after[: len(before)] == before and len(after) > len(before)


def test_a_half_finished_proof_goes_on(folder):
    whole = cb.branch_and_bound((), released.pack, maximize=True)
    call = {"maximize": True, "checkpoint": folder / "knapsack.proof"}
    assert cb.branch_and_bound((), released.pack, nodes=1, **call).nodes == 21
    rest = cb.branch_and_bound((), released.pack, **call)
    assert rest.proved and rest.value == whole.value


@pytest.mark.parametrize("name", ["entropy", "rank-sparsity"])
def test_an_adapters_proof_opens(name, folder, tmp_path):
    assert (folder / f"{name}.proof").exists()
    resumed, fresh = (released.proofs(each)[name]().summary() for each in (folder, tmp_path))
    assert resumed["value"] == pytest.approx(fresh["value"])


def test_a_certificate_verifies():
    certificate = jsr.Certificate.load(FOLDER / "certificate.json")
    assert jsr.verify(jsr.read_matrices(released.INPUTS / "pair.txt"), certificate)


def test_a_front_is_read_and_a_log_goes_on(folder):
    front = read_matrix(folder / "front.csv").values
    assert front[:, 4:] == pytest.approx(np.array([released.two_bowls(x) for x in front[:, :4]]))
    before = (folder / "log.csv").read_text()
    cb.solve(released.reals(rugged), DE, seed=2, evaluations=8, log=folder / "log.csv")
    after = (folder / "log.csv").read_text()
    assert after.startswith(before) and after.count("\n") == before.count("\n") + 8
