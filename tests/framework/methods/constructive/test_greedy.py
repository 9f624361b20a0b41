"""With the construction `Cheapest`, each item is worth its own number."""

import pytest

import crossbreed as cb
from tests.probes import Stepper, assert_odds, children, logged, numbers, spelt
from tests.toys import Cheapest, SmallSum


@pytest.mark.parametrize(("maximize", "order"), [(False, "012"), (True, "876")])
def test_greedy_adds_the_component_that_looks_best(maximize, order):
    problem = SmallSum(cb.Subsets(9, 3), sum, maximize=maximize)
    built = Stepper(problem, cb.Greedy(count=2), [3, 4, 5]).to_the_end().population
    assert list(map(spelt, built.x)) == ["345", order, order]


@pytest.mark.parametrize(("randomness", "allowed"), [(0.25, 3), (0.49, 4), (1, 9)])
def test_randomness_allows_any_component_within_that_share_of_the_range(randomness, allowed):
    problem = logged(cb.Subsets(9, 1))
    cb.solve(problem, cb.Greedy(120, randomness, Cheapest()), seed=1)
    assert_odds(numbers(problem.seen), range(allowed))


def test_greedy_refuses_a_construction_that_knows_no_values():
    with pytest.raises(cb.UnsuitableError, match=r"what each component is worth.*RandomSearch"):
        cb.solve(cb.Problem(cb.Subsets(9, 3), sum), cb.Greedy())


def test_the_crossover_keeps_what_the_parents_share_and_completes_it_greedily():
    crossover = cb.GreedyCrossover(0, Cheapest())
    young = children(crossover, cb.Subsets(9, 4), [8, 3, 5, 6], [4, 5, 7, 8], count=2)
    assert [sorted(child) for child in young.tolist()] == [[0, 1, 5, 8]] * 2
