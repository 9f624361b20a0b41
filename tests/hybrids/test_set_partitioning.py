"""The solver's choice is compared with brute force over the same groups."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest

import crossbreed as cb

N = 6


def splits(items):
    if not items:
        yield []
    for size in range(len(items)):
        for others in itertools.combinations(items[1:], size):
            rest = [item for item in items[1:] if item not in others]
            yield from ([[items[0], *others], *split] for split in splits(rest))


@dataclass(frozen=True)
class Shown:
    candidates: list


class Show(cb.Transform):
    """Evaluates the given candidates, one at a time."""

    shown: Shown | None = None

    def transform(self, run, population):
        for candidate in self.shown.candidates:
            run.assess(run.encoding.encode([candidate]))
        return run.job.best


def pooled(problem, candidates, **settings):
    method = cb.SetPartitioning(Show(Shown(candidates)), rounds=1, **settings)
    return cb.solve(problem, method, seed=1, evaluations=10**6)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("most", [3, N])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_best_split_into_groups_that_were_met(seed, most, maximize):
    rng = np.random.default_rng(seed)
    table = rng.integers(1, 100, 2**N)
    cost = lambda group: float(table[sum(1 << int(item) for item in group)])  # noqa: E731
    problem = cb.Problem(cb.Groups(N, most), cb.SumOverGroups(cost), maximize=maximize)
    value = lambda split: problem.sign * sum(map(cost, split))  # noqa: E731
    every = sorted((each for each in splits([*range(N)]) if len(each) <= most), key=value)
    shown = list({value(each): each for each in every[30:]}.values())
    met = [group for split in shown for group in split]
    best = min(value(each) for each in every if all(group in met for group in each))
    found = pooled(problem, shown)
    assert problem.sign * found.value == best
    assert best < value(shown[0]) or most == 3


def test_it_takes_each_route_in_its_best_order():
    cost = lambda route: float(route @ np.arange(len(route))) + 10 * abs(len(route) - 2)  # noqa: E731
    problem = cb.Problem(cb.Groups(4, ordered=True), cb.SumOverGroups(cost))
    found = pooled(problem, [[[0, 1], [2, 3]], [[1, 0], [2], [3]], [[3, 2], [0], [1]]])
    assert sorted(map(list, found.x)) == [[1, 0], [3, 2]]


def test_a_number_is_used_once_and_an_item_may_be_left_out():
    """Both pairs are cheapest in group 0. Item 4 costs more anywhere than its price."""
    cost = lambda group, number: (len(group) - 2) ** 2 * 9.0 + number * group[0] + 5 * (4 in group)  # noqa: E731
    space = cb.Groups(5, 3, numbered=True, optional=True)
    parts = {"groups": cb.SumOverGroups(cost), "missed": cb.LeftOut([50, 50, 50, 50, 2])}
    shown = [[[0, 1], [2], [3, 4]], [[2, 3], [0], [1, 4]], [[2, 3, 4], [0, 1], []]]
    found = pooled(cb.Problem(space, parts), shown)
    assert [each.tolist() for each in found.x] == [[2, 3], [0, 1], []]
    assert (found.value, found.left_out) == (2, [4])


def pairs(**rules):
    return cb.Problem(cb.Groups(4), cb.SumOverGroups(lambda g: (len(g) - 2) ** 2 + g[0]), **rules)


HALVES = [[[0, 3], [1], [2]], [[0], [3], [1, 2]]]


def test_a_rule_that_the_program_does_not_see_still_holds():
    assert pooled(pairs(), HALVES).value == 1
    found = pooled(pairs(constraints=lambda groups: 3 - len(groups)), HALVES)
    assert found.feasible and found.value == 5


@pytest.mark.parametrize("answer", [np.zeros, np.ones, lambda _: None])
def test_a_users_solver_that_errs_does_no_harm(answer):
    sizes = []

    def solver(program, seconds):
        sizes.append(program.matrix.shape)
        return answer(len(program.costs))

    found = pooled(pairs(), HALVES, solver=solver)
    assert sizes == [(5, 6)] and sorted(np.concatenate(found.x)) == [0, 1, 2, 3]
    assert found.value == sum((len(g) - 2) ** 2 + g[0] for g in found.x)


def test_the_places_of_a_walker_reach_the_pool():
    places = np.random.default_rng(1).uniform(0, 12, 20)
    problem = cb.Problem(cb.Groups(20), cb.SumOverGroups(lambda g: 1 + np.ptp(places[g]) ** 2))
    sizes = []
    solver = lambda program, seconds: sizes.append(len(program.costs))  # noqa: E731
    method = cb.SetPartitioning(cb.Annealing(), 1, size=100, solver=solver)
    cb.solve(problem, method, seed=1, evaluations=20_000)
    assert sizes == [80, 100]
    assert str(cb.classify(method)) == "HRH(Annealing + SetPartitioning) (het, glo, gen)"


def test_it_needs_a_sum_over_groups():
    with pytest.raises(cb.UnsuitableError, match="SumOverGroups"):
        cb.solve(cb.Problem(cb.Groups(4), len), cb.SetPartitioning(cb.Annealing()))
