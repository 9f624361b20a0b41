"""One generation on the number line, from members that cost 40, 10, 30 and 20."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Lower, Stepper, number_line, numbers

START = [[40], [10], [30], [20]]


class Couples(cb.Selection):
    """Marries 40 to 10, 10 to 30, 30 to 20 and 20 to 40, over and over."""

    def select(self, run, cost, count):
        first = np.arange(count // 2) % 4
        return np.concatenate([first, (first + 1) % 4])


def the_better(better, worse, rng):
    return better


def generation(**settings):
    """The children that were evaluated, and the costs of the next generation."""
    plain = {"crossover": the_better, "mutate": [], "survive": cb.Generational()}
    problem = number_line()
    search = Stepper(problem, cb.Genetic(4, select=Couples(), **plain | settings), START).step()
    return numbers(problem.seen[4:]), search.costs


def test_the_crossover_is_told_which_parent_is_better():
    children, costs = generation(crossover=lambda better, worse, rng: 100 * better + worse)
    assert children == costs == [1040, 1030, 2030, 2040]


def test_several_crossovers_share_the_children_evenly():
    children, _ = generation(crossover=[the_better, lambda better, worse, rng: -worse])
    assert children == [10, -30, 20, -40]


def test_several_mutations_apply_in_turn_and_only_the_outcome_is_evaluated():
    children, _ = generation(mutate=[lambda x, rng: x + 1, lambda x, rng: 2 * x])
    assert children == [22, 22, 42, 42]


def test_the_mutation_rate_is_the_share_of_children_that_are_varied():
    children, _ = generation(mutate=lambda x, rng: -x, mutation_rate=0.3, children=600)
    assert len(children) == 600 and np.mean(np.less(children, 0)) == pytest.approx(0.3, abs=0.06)


def test_a_method_as_mutation_improves_every_child_and_nothing_is_evaluated_twice():
    children, costs = generation(mutate=[Lower(1), Lower(2)], mutation_rate=0.1)
    assert children == [10, 10, 20, 20, 9, 9, 19, 19, 7, 7, 17, 17] and costs == children[-4:]


@pytest.mark.parametrize("rate", [1, 0.999])
def test_an_operator_after_a_method_varies_the_improved_children(rate):
    _, costs = generation(mutate=[Lower(1), lambda x, rng: 2 * x], mutation_rate=rate)
    assert costs == [18, 18, 38, 38]


def test_survival_chooses_among_parents_and_children():
    assert generation(survive=cb.FittestOverall())[1] == [10, 10, 10, 20]


def test_by_default_the_operators_are_the_encodings():
    problem = cb.Problem(cb.Permutations(6), lambda x: x[0])
    named = cb.Genetic(
        8, crossover=problem.encoding.crossover(), mutate=problem.encoding.mutation()
    )
    usual, same = (Stepper(problem, each).step().population.x for each in (cb.Genetic(8), named))
    assert (usual == same).all()


def test_migrants_replace_the_worst_members_where_they_are_better():
    assert Stepper(number_line(), cb.Genetic(4), START).receive([[35], [5]]).costs == [
        5,
        10,
        30,
        20,
    ]
