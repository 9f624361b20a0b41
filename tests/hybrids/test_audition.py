import numpy as np
import pytest

import crossbreed as cb


class Fixed(cb.Method):
    """Evaluates the same number for as long as it may."""

    number: int = 0

    def start(self, run, population):
        return population

    def step(self, run, state):
        return run.assess(np.array([[self.number]]))


@pytest.mark.parametrize(
    ("numbers", "maximize", "spent"),
    [
        ((5, 2, 7), False, [10, 80, 10]),
        ((5, 2, 7), True, [10, 10, 80]),
        ((2, 2, 7), False, [80, 10, 10]),
    ],
)
def test_the_best_trial_gets_the_rest_of_the_budget(numbers, maximize, spent):
    problem = cb.Problem(cb.Integers(0, 9, 1), sum, maximize=maximize)
    found = cb.solve(problem, cb.Audition(*map(Fixed, numbers), share=0.3), evaluations=100)
    assert [account.evaluations for account in found.components.values()] == spent


def test_trials_start_from_what_was_given_and_the_winner_from_its_own_outcome():
    starts = []

    class Noting(Fixed):
        def start(self, run, population):
            starts.append(population.x.item())
            return population

    problem = cb.Problem(cb.Integers(0, 9, 1), sum)
    cb.solve(problem, cb.Audition(Noting(3), Noting(4)), initial=[9], evaluations=100)
    assert starts == [9, 9, 3]


def test_it_is_a_relay_that_is_saved_and_resumed(tmp_path):
    method, problem = (
        cb.Audition(cb.Tabu(), cb.Annealing(), share=0.5),
        cb.Problem(cb.Bits(60), sum),
    )
    assert cb.classify(method).notation == "HRH(Tabu + Annealing)"
    assert cb.from_spec(cb.to_spec(method)) == method
    call = {"seed": 1, "evaluations": 900, "checkpoint": tmp_path / "run"}
    cb.solve(problem, method, **call, observers=[lambda now: now.evaluations > 300])
    whole = cb.solve(problem, method, seed=1, evaluations=900)
    assert cb.solve(problem, method, **call).history == whole.history


def test_shares_make_some_trials_longer():
    method = cb.Audition(*[cb.RandomSearch(10)] * 3, share=0.5, shares=[3, 1, 1])
    result = cb.solve(cb.Problem(cb.Bits(5), lambda x: 0), method, evaluations=1000)
    assert [each.evaluations for each in result.components.values()] == [800, 100, 100]
