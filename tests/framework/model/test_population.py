import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crossbreed as cb

MEMBERS = st.lists(
    st.tuples(st.integers(-9, 9), st.sampled_from([0, 0, 1e-12, 0.5, 3, 1e9])), min_size=1
)


def population(members):
    objective, violation = np.array(members, float).T.copy()
    return cb.Population(np.arange(len(members))[:, None], objective, violation)


def debs_rule(member):
    objective, violation = member
    return (violation, 0) if violation else (0, objective)


@given(MEMBERS)
def test_members_are_ordered_by_debs_rule(members):
    expected = sorted(range(len(members)), key=lambda row: debs_rule(members[row]))
    found = population(members)
    assert found.order().tolist() == found.best(len(members)).x.ravel().tolist() == expected
    for numbers in (found.cost, found.fitness):
        assert numbers.argsort(kind="stable").tolist() == expected
    beats = [debs_rule(a) < debs_rule(b) for a, b in zip(members, members[::-1], strict=True)]
    assert found.beats(found[::-1]).tolist() == beats


def test_fitness_puts_the_infeasible_just_behind_the_worst_feasible():
    assert population([(2, 0), (6, 0), (-50, 1e9), (0, 1)]).fitness.tolist() == [2, 6, 10, 8]
    assert population([(2, 4), (6, 1)]).fitness == pytest.approx([4, 1])


def test_a_run_hands_methods_the_objective_and_the_violation_apart():
    seen = []
    problem = cb.Problem(
        cb.Reals(0, 9, size=1),
        lambda x: np.nan if x[0] == 9 else x[0],
        maximize=True,
        constraints=lambda x: x - 2,
    )
    watch = [lambda now: seen.append(now.population())]
    cb.solve(problem, "random", [[1], [9], [5]], stop=cb.Steps(0), observers=watch)
    assert seen[0].objective.tolist() == [-1, np.inf, -5]
    assert seen[0].violation.tolist() == [0, np.inf, 3 / 7]  # in units of the first, 9 - 2


def test_a_selection_can_do_arithmetic_under_constraints():
    class Boltzmann(cb.Selection):
        def select(self, run, cost, count):
            assert abs(cost).max() < 100
            odds = np.exp(-3 * (cost - cost.mean()) / (cost.std() + 1e-12))
            return run.rng.choice(len(cost), count, p=odds / odds.sum())

    disc = cb.Problem(cb.Reals(-3, 3, size=2), sum, constraints=lambda x: x @ x - 1)
    assert cb.solve(disc, cb.Genetic(select=Boltzmann()), seed=1, evaluations=3000).value < -1.4


def test_a_method_that_knows_only_costs_still_respects_constraints():
    class Climber(cb.Method):
        def start(self, run, population):
            return run.fill(population, 4)

        def step(self, run, state):
            x = run.encoding.mutation().mutate(run, state.x)
            trial = cb.Population(x, run.evaluate(x))
            won = trial.cost < state.cost
            state.x[won], state.cost[won] = trial.x[won], trial.cost[won]
            assert (state.cost[won] == trial.cost[won]).all()
            return state

    ball = cb.Problem(cb.Reals(-9, 9, size=3), sum, constraints=lambda x: (x - 5) @ (x - 5) - 0.03)
    found = cb.solve(ball, Climber(), seed=1, evaluations=6000)
    assert found.feasible and found.value == pytest.approx(14.7, abs=0.05)


def test_a_population_of_simplices_has_one_candidate_and_one_cost_a_member():
    seen = []

    class Watching(cb.Generational):
        def survive(self, run, parents, children):
            seen.append(children)
            return children

    method = cb.Genetic(size=5, individuals=cb.Simplices(), survive=Watching())
    cb.minimize(sum, [(0, 1)] * 2, method=method, seed=1, stop=cb.Steps(1))
    (children,) = seen
    assert children.x.shape == (5, 2) and children.vertices.shape == (5, 3, 2)
    assert children.cost == pytest.approx(children.vertices.sum(axis=2).min(axis=1))
    assert children.cost == pytest.approx(children.x.sum(axis=1))
