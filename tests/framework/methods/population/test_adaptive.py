"""A genetic algorithm that learns which of its operators pay."""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.methods.population.adaptive import places_gained
from tests.probes import Lower, Stepper, members, number_line, numbers
from tests.toys import toy


def better_one(better, worse, rng):
    return better


def far_off(better, worse, rng):
    return better + 1000


def down(x, rng):
    return x - rng.random()


def up(x, rng):
    return x + rng.random()


def operators(result):
    return result.components["Genetic"].operators


def test_the_operators_that_pay_get_all_but_the_others_floor_and_all_the_credit():
    method = cb.Genetic(20, crossover=[far_off, better_one], mutate=[down, up], adaptive=True)
    result = cb.solve(number_line(), method, seed=1, evaluations=2020, initial=[[0]] * 20)
    used = operators(result)
    for good, bad in (("better_one", "far_off"), ("down", "up")):
        assert used[good].evaluations + used[bad].evaluations == 2000
        assert used[bad].evaluations == pytest.approx(2000 * 0.15 / 2, abs=15)
        assert used[good].gain == pytest.approx(-result.value) and not used[bad].gain


def test_the_choice_follows_when_another_operator_begins_to_pay():
    problem = number_line()
    step = lambda sign: lambda x, rng: x + sign * (1 if len(problem.seen) < 1000 else -1)  # noqa: E731
    method = cb.Genetic(20, crossover=better_one, mutate=[step(-1), step(1)], adaptive=True)
    half = cb.solve(problem, method, seed=1, evaluations=1000)
    assert operators(half)["<lambda> 1"].evaluations > 850
    problem.seen.clear()
    whole = cb.solve(problem, method, seed=1, evaluations=3000)
    assert operators(whole)["<lambda> 2"].evaluations > 1000  # of the last 2000


def test_each_child_gets_one_operator_at_the_rate_and_then_the_methods():
    mutate = [Lower(0.5), lambda x, rng: x + 1, lambda x, rng: x + 10]
    method = cb.Genetic(400, crossover=better_one, mutate=mutate, mutation_rate=0.5, adaptive=True)
    Stepper(problem := number_line(), method, [[0]] * 400).step()
    children, improved = np.reshape(numbers(problem.seen[400:]), (2, 400))
    values, counts = np.unique(children, return_counts=True)
    assert values.tolist() == [0, 1, 10] and counts == pytest.approx([200, 100, 100], abs=25)
    assert (improved == children - 0.5).all()


def test_a_child_earns_the_places_by_which_it_is_ahead_of_its_parent():
    gained = places_gained(members(1, 5, 9), members(0, 5, 7, 6), np.array([2, 1, 0, 2]))
    assert gained.tolist() == [6, 0, 0, 2]


ADAPTIVE = cb.Genetic(8, mutate=[cb.Gaussian(), cb.Gaussian(0.001)], adaptive=True)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *[("reals", each) for each in (ADAPTIVE, "l-shade", "eda")],
        *[("permutations", each) for each in (cb.RandomKeys(ADAPTIVE), "brkga", "eda")],
        ("product", "eda"),
    ],
)
def test_what_was_learnt_is_in_the_checkpoint(name, method, tmp_path):
    options = {"seed": 1, "evaluations": 600, "checkpoint": tmp_path / "run"}
    first = cb.solve(toy(name), method, observers=[lambda now: now.steps == 3], **options)
    resumed = cb.solve(toy(name), method, **options)
    whole = cb.solve(toy(name), method, seed=1, evaluations=600)
    assert first.evaluations < 600 and resumed.components == whole.components
    assert resumed.history == whole.history
