import numpy as np
import pytest

import crossbreed as cb


def noisy(space, truth, seed=0, **options):
    rng = np.random.default_rng(seed)
    return cb.Problem(space, lambda x: truth(x) + rng.normal(), noisy=True, **options)


@pytest.mark.parametrize("maximize", [False, True])
def test_pure_noise_is_not_flattered_and_the_interval_covers_it(maximize):
    """The luckiest of 200 draws would be about 2.7 away from the true 0."""
    problem = noisy(cb.Reals(0, 1, 2), lambda x: 0, maximize=maximize)
    runs = [cb.solve(problem, "random", seed=seed, evaluations=200) for seed in range(60)]
    assert abs(np.mean([run.value for run in runs])) < 0.1
    assert 52 <= sum(run.interval[0] <= 0 <= run.interval[1] for run in runs) < 60
    assert np.mean([run.standard_error * run.samples**0.5 for run in runs]) == pytest.approx(
        1, abs=0.1
    )


def test_the_race_finds_the_best_of_candidates_that_one_draw_cannot_tell_apart():
    problem = noisy(cb.Integers(0, 7), lambda x: 0.6 * (x[0] != 5))
    runs = [cb.solve(problem, "random", seed=seed, evaluations=1500) for seed in range(8)]
    assert [run.x[0] for run in runs] == [5] * 8 and {run.evaluations for run in runs} == {1500}


@pytest.mark.parametrize("space", [cb.Reals(-5, 5, 3), cb.Bits(12)])
def test_the_default_gets_below_the_noise(space):
    found = cb.solve(noisy(space, lambda x: x @ x), seed=1, evaluations=3000)
    assert (
        found.x @ found.x < 0.2 and abs(found.value - found.x @ found.x) < 4 * found.standard_error
    )


def test_a_noisy_run_that_is_cut_short_reports_no_lucky_draw():
    found = cb.solve(noisy(cb.Bits(9), sum), evaluations=900, observers=[lambda now: True])
    assert np.isnan(found.value) and found.samples == 0
