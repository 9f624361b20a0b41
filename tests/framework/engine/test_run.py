"""Plans under two limits, and methods that serve as operators."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, members, number_line, run_on

TARGET = np.arange(40) % 5
PLANNERS = [
    None,
    cb.Annealing(),
    cb.ThresholdAccepting(),
    cb.Relay(cb.RandomSearch(), cb.Keep(1), cb.Annealing(), shares=[1, 0.001, 9]),
    cb.Audition(cb.RandomSearch(), cb.Annealing()),
    cb.Portfolio(cb.RandomSearch(), cb.Annealing()),
    cb.Islands(cb.RandomSearch(), cb.Annealing()),
]


def costing(clock, seconds, at_first=0.0):
    """A problem whose evaluations each take so long, and the first one longer."""
    delays = [at_first]

    def misses(x):
        clock.sleep(seconds + (delays.pop() if delays else 0))
        return (x != TARGET).sum()

    return cb.Problem(cb.Integers(0, 4, len(TARGET)), misses)


@pytest.mark.parametrize("method", PLANNERS)
def test_plans_follow_the_clock_if_it_will_end_the_run(method, clock):
    limits = {"seconds": 8, "evaluations": 10**10}
    found = cb.solve(costing(clock, 1e-3), method, seed=1, cache=False, **limits)
    assert found.value <= 2 and found.seconds < 8.1  # random search misses about 20


def test_late_acceptance_shortens_a_memory_that_it_has_no_time_for(clock):
    budget = cb.Seconds(1) | cb.Evaluations(10**9)
    late = Stepper(costing(clock, 1e-3), cb.LateAcceptance(), budget=budget)
    assert len(late.job.state.memory.past[0].costs) > 10**5
    assert len(late.to_the_end().job.state.memory.past[0].costs) == 1000


@pytest.mark.parametrize("method", [*PLANNERS, cb.LateAcceptance()])
def test_a_time_limit_that_is_not_reached_changes_nothing(method, clock):
    def course(**limits):
        problem = costing(clock, 1e-3, at_first=0.3)
        found = cb.solve(problem, method, seed=1, cache=False, evaluations=1000, **limits)
        return found.x.tolist(), [(each.evaluations, each.value) for each in found.history]

    assert course(seconds=4) == course()


class Lowering(cb.Transform):
    """Hands back its best `size` candidates, each lowered by a half."""

    size: int = 1

    def transform(self, run, population):
        return run.assess(population.best(self.size).x - 0.5)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_an_embedded_method_that_takes_few_candidates_is_run_on_all(size):
    found = run_on(number_line()).embed(Lowering(size), members(4, 1, 5, 2, 3))
    assert found.cost.tolist() == [3.5, 0.5, 4.5, 1.5, 2.5]
