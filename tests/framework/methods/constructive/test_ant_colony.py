"""Ants that choose one item among a few."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, assert_odds, logged, numbers
from tests.toys import Cheapest


def one_of(*costs):
    return logged(cb.Subsets(len(costs), 1), lambda x: costs[x[0]])


def test_all_pheromone_evaporates_down_to_a_floor_and_the_best_ant_lays_more():
    colony = Stepper(one_of(5, 6, 1, 7), cb.AntColony(30, evaporation=0.6))
    for others in (0.4, 0.16, 0.5 / 4, 0.5 / 4):
        assert colony.step().job.state.pheromone == pytest.approx([others, others, 1, others])


def test_every_fourth_deposit_is_that_of_the_best_candidate_ever():
    class OnlyTheFirst(cb.Members):
        def allowed(self, problem, partial):
            return np.array([0])

    method = cb.AntColony(2, evaporation=0.2, construction=OnlyTheFirst())
    colony = Stepper(one_of(5, 1, 9, 9), method, [1])
    assert colony.step(3).job.state.pheromone[:2] == pytest.approx([1, 0.8**3])
    assert colony.step().job.state.pheromone[:2] == pytest.approx([0.8, 0.8**4 + 0.2])
    assert colony.step().job.state.pheromone[:2] == pytest.approx([0.84, 0.8**5 + 0.16])
    assert colony.costs == [1, 5]


def test_ants_follow_the_pheromone_to_the_power_alpha():
    problem = one_of(5, 1, 7)
    colony = Stepper(problem, cb.AntColony(20, evaporation=0.5)).step()
    colony.method = cb.AntColony(500, alpha=3)
    colony.step()
    assert_odds(numbers(problem.seen[20:]), {0: 1, 1: 2**3, 2: 1})


def test_ants_follow_the_constructions_ranks_to_the_power_minus_beta():
    problem = one_of(0, 0, 0)
    Stepper(problem, cb.AntColony(600, beta=2, construction=Cheapest())).step()
    assert_odds(numbers(problem.seen), {0: 1, 1: 1 / 4, 2: 1 / 9})


def test_candidates_are_improved_before_they_lay_pheromone():
    method = cb.AntColony(
        1, evaporation=0.5, beta=99, construction=Cheapest(), improve=cb.Descent()
    )
    problem = one_of(5, 6, 1)
    colony = Stepper(problem, method).step()
    assert problem.seen[0] == [0] and colony.job.state.pheromone.tolist() == [0.5, 0.5, 1]


def test_in_the_ant_system_every_ant_lays_pheromone_in_inverse_proportion_to_its_cost():
    problem = one_of(1, 2, 4)
    pheromone = Stepper(problem, cb.AntSystem(30, evaporation=0.6)).step().job.state.pheromone
    visits = np.bincount(numbers(problem.seen))
    assert pheromone == pytest.approx(0.4 + 0.6 * visits / 30 / [1, 2, 4])


def test_the_ant_systems_ants_see_the_inverse_of_a_components_cost():
    class Dear(cb.Members):
        def values(self, problem, partial, components):
            return 3.0**components

    problem = one_of(0, 0, 0)
    Stepper(problem, cb.AntSystem(600, beta=1, construction=Dear())).step()
    assert_odds(numbers(problem.seen), {0: 9, 1: 3, 2: 1})
