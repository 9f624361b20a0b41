"""The members are unit vectors, so a trial's entries show which members it was made of."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, assert_odds, logged

COSTS = np.array([3.0, 4, 1, 5, 2])


def trials(method, start, objective, seed=0):
    problem = logged(cb.Reals(-9, 9, size=start.shape[1]), objective)
    search = Stepper(problem, method, start, seed).step()
    return np.array(problem.seen[len(start) :]), search


def test_a_trial_is_made_of_three_other_members_each_as_likely_as_the_next():
    method, bases = cb.DifferentialEvolution(5, weight=0.25, crossover_rate=1), []
    for seed in range(40):
        made, _ = trials(method, np.eye(5), COSTS.dot, seed)
        assert (np.sort(made) == [-0.25, 0, 0, 0.25, 1]).all() and not made.diagonal().any()
        bases.append(made[0].argmax())
    assert_odds(bases, [1, 2, 3, 4])


def test_with_the_best_as_base_every_trial_starts_from_the_best_member():
    method = cb.DifferentialEvolution(5, weight=0.25, crossover_rate=1, base="best")
    made, _ = trials(method, np.eye(5), COSTS.dot)
    assert (np.sort(made - np.eye(5)[COSTS.argmin()]) == [-0.25, 0, 0, 0, 0.25]).all()


@pytest.mark.parametrize("rate", [0, 0.3])
def test_each_coordinate_is_crossed_at_the_rate_and_one_for_sure(rate):
    start = np.random.default_rng(0).random((200, 10))
    made, _ = trials(cb.DifferentialEvolution(200, crossover_rate=rate), start, np.sum)
    crossed = made != start
    assert crossed.any(axis=1).all() and crossed.any(axis=0).all()
    assert crossed.sum(axis=1).mean() == pytest.approx(1 + 9 * rate, abs=rate)


@pytest.mark.parametrize("kind", [cb.DifferentialEvolution, cb.AdaptiveEvolution])
def test_a_trial_replaces_its_own_member_unless_it_is_worse(kind):
    costs = iter([1, 2, 3, 4] + [0, 2, 3.5, 3.5])  # noqa: RUF005 (the members, and their trials)
    start = np.random.default_rng(0).random((4, 3))
    made, search = trials(kind(4), start, lambda x: next(costs))
    assert search.costs == [0, 2, 3, 3.5]
    assert (search.population.x == [made[0], made[1], start[2], made[3]]).all()


def adaptive_generation(size, trial_costs, seed=0, **settings):
    """Each trial's weight, crossover rate and direction, and the search after one generation.

    Member i costs i. Each entry of its unit vector is repeated, so that some copies are crossed.
    """
    start, costs = np.repeat(np.eye(size), 300, axis=1), iter([*range(size), *trial_costs])
    made, search = trials(
        cb.AdaptiveEvolution(size, **settings), start, lambda x: next(costs), seed
    )
    steps = (made - start).reshape(size, size, 300)
    weights = -steps.min(axis=(1, 2))
    crossed = (steps != 0).mean(axis=2)
    rates = crossed.sum(axis=1) / (crossed > 0).sum(axis=1)
    directions = np.round((steps.max(axis=2) + steps.min(axis=2)) / weights[:, None], 6)
    return weights, rates, directions, search


def test_adaptive_trials_lead_from_each_member_to_one_of_the_best():
    """A direction is ``leader - member + b - c``. Over a generation, all b and c cancel out."""
    leaders = np.zeros(10)
    for seed in range(6):
        leaders += adaptive_generation(10, [99] * 10, seed, greed=0.3)[2].sum(axis=0) + 1
    assert (leaders[:3] > 10).all() and leaders[:3].sum() == 60 and not leaders[3:].any()


def test_adaptive_settings_are_at_first_drawn_around_a_half():
    drawn = [adaptive_generation(10, [99] * 10, seed)[:2] for seed in range(12)]
    weights, rates = np.concatenate(drawn, axis=1)
    assert np.quantile(weights, [0.25, 0.5, 0.75]) == pytest.approx([0.4, 0.5, 0.6], abs=0.06)
    assert weights.max() == 1
    assert (rates.mean(), rates.std()) == pytest.approx((0.5, 0.1), abs=0.03)


def test_the_memory_takes_the_means_of_the_successful_settings_weighted_by_their_gains():
    gains = np.array([1, 0, 0, 6, 0, 3])
    weights, rates, _, search = adaptive_generation(6, np.arange(6) - gains)
    memory = search.job.state
    lehmer_mean = (gains @ weights**2) / (gains @ weights)
    assert memory.weights == pytest.approx([lehmer_mean, 0.5, 0.5, 0.5, 0.5])
    assert memory.rates == pytest.approx([gains @ rates / 10, 0.5, 0.5, 0.5, 0.5], abs=0.025)


def test_each_generation_writes_the_next_place_of_the_memory():
    costs = iter(range(0, -99, -1))
    problem = cb.Problem(cb.Reals(0, 1, size=2), lambda x: next(costs))
    search = Stepper(problem, cb.AdaptiveEvolution(4))
    for place in (0, 1, 2, 3, 4, 0):
        before = search.job.state.weights.copy()
        assert np.flatnonzero(search.step().job.state.weights != before).tolist() == [place]


def test_l_shade_shrinks_in_a_straight_line_from_18_members_a_variable_to_four():
    seen = []
    watch = [lambda now: seen.append((now.evaluations, len(now.population())))]
    cb.minimize(np.sum, [(0, 1)] * 5, method="l-shade", seed=1, evaluations=4000, observers=watch)
    assert [size for _, size in seen[-40:]] == [round(90 - 86 * n / 4000) for n, _ in seen[-40:]]
    assert seen[0][1] > 85 and seen[-1][1] == 4


def test_the_worst_members_leave_and_a_small_budget_starts_with_fewer():
    method = cb.AdaptiveEvolution(4, last_size=4, per_variable=18)
    problem = logged(cb.Reals(0, 1, size=9), lambda x: len(problem.seen))  # no trial wins
    search = Stepper(problem, method, budget=cb.Evaluations(600))
    assert len(search.costs) == 20 and search.to_the_end().costs == [1, 2, 3, 4]


def test_beaten_members_enter_the_archive_up_to_its_size():
    costs, start = iter([5] * 4 + [1, 9, 1, 5] + [0] * 4), np.random.default_rng(0).random((4, 3))
    _, search = trials(cb.AdaptiveEvolution(4, archive=1), start, lambda x: next(costs))
    assert sorted(search.job.state.archive.tolist()) == sorted(start[[0, 2]].tolist())
    assert len(search.step().job.state.archive) == 4


def test_steps_lead_away_from_the_archive_as_often_as_its_size_says():
    problem = logged(cb.Reals(-9, 9, size=1))
    search = Stepper(problem, cb.AdaptiveEvolution(500, archive=3), np.zeros((500, 1)))
    search.job.state.archive = np.ones((1500, 1))
    search.step()
    assert_odds(np.sign(problem.seen[500:]).flat, {-1: 3, 0: 1})
