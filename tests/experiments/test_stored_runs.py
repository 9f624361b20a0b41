"""A study and a design use a stored run only if they know that nothing has been edited."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import crossbreed as cb
from crossbreed.experiments.trials import Task, Trials
from crossbreed.framework.engine.executor import Executor
from tests import released_files

ONES = cb.Problem(cb.Bits(30), sum)


def drawing(count):
    class Mine(cb.Method):
        def start(self, run, population):
            return run.sample(count)

        def step(self, run, state):
            return state

        def finished(self, state):
            return True

    return Mine()


def study(problem, method="random"):
    return cb.Study({"m": method}, {"p": problem}, 1, evaluations=20)


def race(problem, method, file):
    return Trials(study(problem), Executor(), file).run([Task(method, "p", 0)])[0]


def test_the_runs_of_an_edited_method_are_done_again(tmp_path):
    for count in (3, 5, 3):
        assert study(ONES, drawing(count)).run(tmp_path).runs[0].evaluations == count
        assert race(ONES, drawing(count), tmp_path / "race").evaluations == count
    assert len(list((tmp_path / "runs").iterdir())) == 2


def test_a_race_on_another_table_is_refused(tmp_path):
    def problem(fee):
        return cb.Problem(
            cb.Bits(3), lambda x, table: table.fee[0], data=(pd.DataFrame({"fee": [fee]}),)
        )

    assert race(problem(1), None, tmp_path / "race") == race(problem(1), None, tmp_path / "race")
    with pytest.raises(cb.InputError, match="name another file"):
        race(problem(2), None, tmp_path / "race")


def test_what_the_runs_themselves_alter_is_no_edit(tmp_path):
    calls = []
    problem = cb.Problem(cb.Reals(0, 1), lambda x: calls.append(1) or x[0])
    for _ in range(2):
        study(problem).run(tmp_path)
    assert len(calls) == 20
    for _ in range(2):
        race(problem, cb.RandomSearch(), tmp_path / "race")
    assert len(calls) == 40


def test_no_run_on_an_object_that_is_not_understood_is_used(tmp_path, caplog):
    with closing(sqlite3.connect(":memory:")) as base:
        problem = cb.Problem(
            cb.Bits(3), lambda x: base.execute("pragma user_version").fetchone()[0]
        )
        for value in (1, 2):
            base.execute(f"pragma user_version = {value}")
            assert study(problem).run(tmp_path).runs[0].value == value
            assert race(problem, None, tmp_path / "race").cost == value
    assert "holds a Connection" in caplog.text


def test_an_earlier_releases_run_serves_only_the_first_study_that_finds_it(tmp_path, monkeypatch):
    stored = Path(__file__).parents[1] / "fixtures" / "formats" / "release-2" / "study"
    folder = shutil.copytree(stored, tmp_path / "study")

    def evaluations():
        methods, problems = {"own": released_files.Guessing()}, released_files.study().problems
        once = cb.Study(methods, {"plain": problems["plain"]}, 1, evaluations=40)
        return once.run(folder).runs[0].evaluations

    assert evaluations() == 40
    monkeypatch.setattr(released_files.Guessing, "finished", lambda self, state: True)
    assert evaluations() == 1
