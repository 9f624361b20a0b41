"""Which moves annealing and threshold accepting make, of those that they are offered."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import LINE, Lower, Shift, number_line, numbers


def offers(method, changes, evaluations=4000, **settings):
    """Offer moves that change the cost by one of `changes`; say of each whether it was made."""
    offered, made = [], []

    class Offer(Shift):
        stable = True

        def delta(self, x, cache, move):
            offered.append(move)
            made.append(False)
            return move

        def apply(self, x, cache, move):
            made[-1] = True
            x[0] += move

    problem = cb.Problem(LINE, lambda x: x[0])
    cb.solve(problem, method(Offer(changes), **settings), [0], seed=1, evaluations=evaluations)
    return np.array(offered[:-1]), np.array(made[:-1])  # the last move is evaluated in full


def in_parts(count, offered, made):
    return zip(np.array_split(offered, count), np.array_split(made, count), strict=True)


STEADY = cb.Geometric(1)


def test_annealing_follows_the_rule_of_metropolis():
    changes = [-1.0, 0.0, 1.0, 4.0]
    offered, made = offers(cb.Annealing, changes, temperature=2, schedule=STEADY)
    assert made[offered <= 0].all()
    for uphill in (1, 4):
        assert made[offered == uphill].mean() == pytest.approx(np.exp(-uphill / 2), abs=0.04)


def test_annealing_with_no_heat_never_climbs():
    offered, made = offers(cb.Annealing, [-1.0, 1e-6], 200, temperature=0)
    assert (made == (offered < 0)).all()


def test_annealing_cools_by_its_schedule_over_the_budget():
    class Halving(cb.Schedule):
        def cooling(self, progress, steps):
            return 1 if progress < 0.5 else 0.5

    _, made = offers(cb.Annealing, [3.0], temperature=3, schedule=Halving())
    assert made[:2000].mean() == pytest.approx(np.exp(-1), abs=0.04)
    assert made[2000:].mean() == pytest.approx(np.exp(-2), abs=0.04)


@pytest.mark.parametrize(("scale", "chance"), [(1e-3, 0.2), (50, 0.7)])
def test_a_fitted_temperature_gives_the_median_step_the_chance_asked_for(scale, chance):
    changes = scale * np.array([0, 0, 1, 3, 9])  # moves along a plateau have no size
    offered, made = offers(cb.Annealing, changes, 6000, acceptance=chance, schedule=STEADY)
    assert made[offered == 3 * scale][100:].mean() == pytest.approx(chance, abs=0.05)


def test_annealing_at_one_temperature_samples_boltzmanns_law():
    ones = []

    class Watched(cb.Flip):
        def delta(self, x, cache, move):
            ones.append(x.sum())
            return 1 - 2 * x[move]

    method = cb.Annealing(Watched(), schedule=STEADY, temperature=1)
    cb.solve(cb.Problem(cb.Bits(10), np.sum), method, seed=1, evaluations=30_000)
    assert np.mean(ones) / 10 == pytest.approx(1 / (1 + np.e), abs=0.015)


def test_a_neighbour_is_improved_before_it_is_judged():
    problem = number_line()
    method = cb.Annealing(Shift([2.0]), improve=Lower(3), temperature=0)
    cb.solve(problem, method, [0], seed=1, evaluations=7)
    assert numbers(problem.seen) == [0, 2, -1, 1, -2, 0, -3]


def test_given_thresholds_rule_in_turn_for_equal_shares_of_the_budget():
    rounds = in_parts(
        4, *offers(cb.ThresholdAccepting, np.arange(6.0), 1000, sequence=[4, 1, 2, 0])
    )
    for threshold, (offered, made) in zip([4, 1, 2, 0], rounds, strict=True):
        assert (made == (offered <= threshold))[20:-20].all()


def test_fitted_thresholds_fall_by_even_quantiles_to_zero():
    changes = np.linspace(0, 10, 101)
    rounds = in_parts(4, *offers(cb.ThresholdAccepting, changes, 6000, rounds=4, quantile=0.9))
    highest = [offered[100:-100][made[100:-100]].max() for offered, made in rounds]
    assert highest == pytest.approx([9, 6, 3, 0], abs=0.8) and highest[-1] == 0


def test_a_sequence_of_no_thresholds_is_refused():
    with pytest.raises(cb.SettingError, match="at least one threshold"):
        cb.ThresholdAccepting(sequence=[])
