"""When each rule ends a method that evaluates one candidate a step."""

import itertools

import pytest

import crossbreed as cb
from tests.probes import LINE
from tests.toys import sphere

VALUES = [100, 90, 90, 89, 80, 79.5, 79, 79, 79, 79, 79, 50]


def ending(stop, clock, sign=1):
    values = itertools.chain(VALUES, itertools.repeat(50))

    def objective(x):
        clock.sleep(1)
        return sign * next(values)

    found = cb.solve(cb.Problem(LINE, objective, maximize=sign < 0), cb.RandomSearch(1), stop=stop)
    return found.evaluations, found.stopped_by


@pytest.mark.parametrize(
    ("stop", "steps", "reason"),
    [
        (cb.Evaluations(5), 5, "evaluations"),
        (cb.Steps(5), 5, "steps"),
        (cb.Seconds(4.5), 5, "seconds"),
        (cb.Target(89), 4, "target"),
        (cb.Target(88.9), 5, "target"),
        (cb.Stall(1), 3, "stall"),
        (cb.Stall(2), 9, "stall"),
        (cb.Stall(5), 17, "stall"),
        (cb.Stall(2, atol=1), 4, "stall"),
        (cb.Stall(2, atol=0.9), 7, "stall"),
        (cb.Stall(2, rtol=0.01), 7, "stall"),
        (cb.Stall(2, atol=0.5, rtol=0.01), 4, "stall"),
        (cb.Steps(3) | cb.Target(80), 3, "steps"),
        (cb.Steps(9) | cb.Target(80), 5, "target"),
        (cb.Target(50) | cb.Target(80), 5, "target"),
        (cb.Steps(3) & cb.Target(80), 5, "steps and target"),
        (cb.Steps(9) & cb.Evaluations(2), 9, "steps and evaluations"),
    ],
    ids=str,
)
def test_a_rule_ends_the_run_as_soon_as_it_is_met(stop, steps, reason, clock):
    assert ending(stop, clock) == (steps, reason)


def test_a_target_follows_the_problems_sense(clock):
    assert ending(cb.Target(-89), clock, sign=-1) == (4, "target")


def test_only_limits_that_must_hold_cut_a_generation_short():
    def run(stop):
        method = cb.DifferentialEvolution(10)
        return cb.minimize(sphere, [(-1, 2)] * 3, method=method, seed=1, stop=stop)

    assert run(cb.Steps(3) | cb.Evaluations(1000)).evaluations == 40
    assert run(cb.Steps(3) | cb.Evaluations(25)).evaluations == 25
    assert run(cb.Steps(3) & cb.Evaluations(95)).evaluations == 100
    reached = run(cb.Target(0.01))
    assert reached.stopped_by == "target" and reached.history[-2].value > 0.01 >= reached.value
    assert reached.evaluations == reached.history[-1].evaluations


def test_a_rule_counts_from_the_start_of_its_own_method():
    stages = [cb.RandomSearch(1, stop=stop) for stop in (cb.Evaluations(3), cb.Steps(4))]
    assert cb.solve(cb.Problem(LINE, sum), cb.Relay(*stages)).evaluations == 3 + 4


def test_a_target_alone_may_never_be_met():
    target, steps = cb.Target(0), cb.Steps(1)
    assert [rule.ends() for rule in (target, target | steps, target & steps)] == [0, 1, 0]


@pytest.mark.parametrize("kind", [cb.AnyOf, cb.AllOf])
def test_a_combination_of_no_rules_is_refused(kind):
    with pytest.raises(cb.SettingError, match="at least one rule"):
        kind([])
