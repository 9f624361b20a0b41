import math

import pytest

import crossbreed as cb
from tests.probes import Shift, Stepper, number_line


@pytest.mark.parametrize(
    ("schedule", "progress", "steps", "expected"),
    [
        (cb.Geometric(final=0.01), 0.5, 7, 0.1),
        (cb.Geometric(final=0.01), 1.0, 7, 0.01),
        (cb.Geometric(rate=0.5), 0.9, 3, 0.125),
        (cb.Linear(), 0.25, 7, 0.75),
        (cb.Linear(), 1.0, 7, 0),
        (cb.Logarithmic(speed=3), 0.9, 9, 1 / (1 + 3 * math.log(10))),
        # Four cycles, each half as hot as the last.
        (cb.Reheating(cb.Linear(), 4, 0.5), 0.125, 10, 1 / 2),
        (cb.Reheating(cb.Linear(), 4, 0.5), 0.25, 20, 1 / 2),
        (cb.Reheating(cb.Linear(), 4, 0.5), 0.8125, 65, 1 / 8 * 3 / 4),
        (cb.Reheating(cb.Linear(), 4, 0.5), 1.0, 80, 0),
        # A cycle is 20 steps long, so step 45 is the fifth of the third cycle.
        (cb.Reheating(cb.Geometric(rate=0.9), 4, 0.5), 45 / 80, 45, 1 / 4 * 0.9**5),
    ],
)
def test_the_temperature_as_a_share_of_the_first(schedule, progress, steps, expected):
    assert schedule.cooling(progress, steps) == pytest.approx(expected)


@pytest.mark.parametrize(
    "schedule", [cb.Geometric(), cb.Linear(), cb.Logarithmic(), cb.Reheating()]
)
def test_every_schedule_starts_at_one_and_cools(schedule):
    heat = [schedule.cooling(step / 100, step) for step in range(101)]
    rises = sum(heat[step + 1] > heat[step] for step in range(100))
    assert heat[0] == 1 and heat[-1] < 0.03
    assert rises == (3 if isinstance(schedule, cb.Reheating) else 0)


def test_a_schedule_unfolds_even_where_no_budget_says_how_long_the_run_is():
    asked = []

    class Watched(cb.Schedule):
        def cooling(self, progress, steps):
            asked.append(progress)
            return 1

    method = cb.Annealing(Shift([1.0]), schedule=Watched(), temperature=1, stop=cb.Stall(9))
    Stepper(number_line(), method, [0]).step(3)
    assert 0 == asked[0] < asked[1] == pytest.approx(asked[2] / 2) and asked[2] < 0.1
