"""A saved run outlives changes to the code: a better default, a moved class, a new field."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pytest

import crossbreed as cb
from tests.toys import sphere

PAUSE = [lambda now: now.steps == 3]


def problem_with(method, budget):
    class Mine(cb.Problem):
        def default_method(self):
            return method

        def default_budget(self):
            return cb.Evaluations(budget)

    return Mine(cb.Reals(-1, 1, size=3), sphere)


def test_a_run_goes_on_under_the_default_that_it_began_with(tmp_path):
    then = problem_with(cb.Relay(cb.Genetic(size=6), cb.Annealing()), 300)
    now, file = problem_with(cb.ParticleSwarm(), 900), tmp_path / "run"
    cb.solve(then, seed=1, checkpoint=file, observers=PAUSE)
    cb.solve(now, checkpoint=file, observers=[lambda now: now.steps == 6])
    resumed, whole = cb.solve(now, checkpoint=file), cb.solve(then, seed=1)
    assert (resumed.method, resumed.history) == (whole.method, whole.history)
    with pytest.raises(cb.InputError, match="another budget"):
        cb.solve(now, checkpoint=file, evaluations=50)
    with pytest.raises(cb.InputError, match="another method"):
        cb.solve(now, "de", checkpoint=file)


def test_a_named_method_is_not_resumed_as_a_default(tmp_path):
    problem, options = problem_with("pso", 300), {"checkpoint": tmp_path / "run", "evaluations": 99}
    cb.solve(problem, "ga", **options)
    with pytest.raises(cb.InputError, match="another method"):
        cb.solve(problem, **options)


class Holder(cb.Method):
    """Keeps whatever `make` returns, and shows it at each step."""

    make: object
    show: object

    def start(self, run, population):
        return self.make()

    def step(self, run, state):
        self.show(state)
        run.sample(1)
        return state

    def population(self, run, state):
        return run.sample(0)


def state_after_a_change(old, new, file):
    """Save ``old(1)``, put the class `new` in its place, and resume."""
    problem, seen = cb.Problem(cb.Bits(3), sum), []
    options = {"evaluations": 9, "checkpoint": file}
    method = Holder(lambda: old(1), lambda state: seen.append(state))
    cb.stored(f"test.{old.__base__.__name__}")(old)
    cb.solve(problem, method, observers=PAUSE, **options)
    new.__module__, new.__qualname__ = "elsewhere", old.__qualname__
    cb.stored(f"test.{old.__base__.__name__}")(new)
    cb.solve(problem, method, **options)
    return seen[-1]


def test_a_moved_dataclass_with_new_fields_restores(tmp_path):
    @dataclass
    class Old:
        kept: int

    @dataclass
    class New:
        kept: int
        plain: int = 7
        made: list = field(default_factory=list)

    assert state_after_a_change(Old, New, tmp_path / "run") == New(1, 7, [])


def test_a_moved_named_tuple_with_a_new_field_restores(tmp_path):
    class Old(NamedTuple):
        kept: int

    class New(NamedTuple):
        kept: int
        added: int = 7

    assert state_after_a_change(Old, New, tmp_path / "run").added == 7


def test_a_stored_name_is_given_once():
    with pytest.raises(cb.SettingError, match="taken"):
        cb.stored("job")(Holder)
