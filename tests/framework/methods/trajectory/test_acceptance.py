"""Late acceptance, and the temperature that steers itself."""

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.engine.walks.walk import Tally
from crossbreed.framework.methods.trajectory.acceptance import AcceptanceMemory
from crossbreed.framework.methods.trajectory.annealing import GAIN
from tests.framework.methods.trajectory.test_annealing import STEADY, in_parts, offers
from tests.probes import Lower, Shift, Stepper, number_line, run_on


def walked(method, steps, by, **settings):
    """Where a walker from 10 stands after each of these steps was offered to it."""
    script = iter(steps)

    class Scripted(Shift):
        def sample(self, run, walker, count):
            return np.array([next(script) for _ in range(count)], float)

    class WithDelta(Scripted):
        def delta(self, x, cache, move):
            return move

    near = (WithDelta if by == "deltas" else Scripted)(None)
    improve = Lower(0) if by == "improving" else None
    stepper = Stepper(number_line(), method(near, improve, **settings), [10])
    state = stepper.job.state
    state.block = 1
    return [stepper.step() and state.walkers[0].x[0] for _ in steps]


@pytest.mark.parametrize("by", ["deltas", "evaluations", "improving"])
def test_late_acceptance_compares_with_now_and_with_so_many_moves_ago(by):
    steps = [+1, -4, +3, +1, -1, +1, 0, -5, +5, +6, +1]
    # Three moves before each, the walker stood at 10, 10, 10, 10, 6, 9, 10, 9, 9, 9 and 4.
    expected = [10, 6, 9, 10, 9, 9, 9, 4, 9, 9, 9]
    assert walked(cb.LateAcceptance, steps, by, length=3) == expected


def test_late_acceptance_with_a_memory_of_one_never_climbs():
    offered, made = offers(cb.LateAcceptance, [-1.0, 0.0, 0.5], 300, length=1)
    assert (made == (offered <= 0)).all()


def test_each_walker_has_a_past_of_its_own():
    stepper = Stepper(number_line(), cb.LateAcceptance(Shift([1.0]), length=5), [[0], [100]]).step()
    assert [walker.cost for walker in stepper.job.state.walkers] == [0, 100]


@pytest.mark.parametrize(("budget", "length"), [(cb.Evaluations(6000), 200), (cb.Seconds(1), 1000)])
def test_the_length_of_the_memory_is_fitted_to_the_budget(budget, length):
    stepper = Stepper(number_line(), cb.LateAcceptance(), [7], budget=budget)
    assert stepper.job.state.memory.past[0].costs.tolist() == [7] * length


@pytest.mark.parametrize("first", [None, 1e-3, 300])
def test_an_adaptive_temperature_finds_the_share_asked_for_from_any_start(first):
    settings = {"acceptance": 0.3, "temperature": first, "schedule": STEADY, "adaptive": True}
    offered, made = offers(cb.Annealing, [-1.0, 0.0, 0.02, 0.1], 12_000, **settings)
    assert made[6000:][offered[6000:] > 0].mean() == pytest.approx(0.3, abs=0.04)


def test_the_share_of_uphill_moves_falls_by_the_schedule():
    settings = {"acceptance": 0.6, "schedule": cb.Geometric(0.1), "adaptive": True}
    parts = in_parts(4, *offers(cb.Annealing, [1.0, 2.0, 3.0], 12_000, **settings))
    middles = np.array([1, 3, 5, 7]) / 8
    assert [made.mean() for _, made in parts] == pytest.approx(0.6 * 0.1**middles, abs=0.03)


@pytest.mark.parametrize(
    ("uphill", "climbed", "factor"),
    [(0, 0, 1), (40, 10, 1), (40, 22, 0.5**GAIN), (40, 6, 1.5**GAIN), (10**6, 0, 1.25)],
)
def test_the_heat_is_corrected_by_the_climbs_wanted_over_those_made(uphill, climbed, factor):
    run, tally = run_on(cb.Bits(1), evaluations=9), Tally(uphill=uphill, climbed=climbed)
    for adaptive, heat in [(True, 3 * factor), (False, 3)]:
        memory = AcceptanceMemory(heat=3)
        cb.Metropolis(STEADY, 1, 0.25, adaptive=adaptive).learn(run, tally, memory)
        assert memory.heat == pytest.approx(heat)
