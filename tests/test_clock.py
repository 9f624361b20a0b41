import numba.extending
import pytest

import crossbreed as cb
from crossbreed import clock as ours


def test_the_clock_stands_still_until_the_outermost_pause_ends(clock):
    start, compiling = ours.now(), ours.compile_seconds()
    clock.sleep(1)
    with ours.paused():
        with pytest.raises(KeyError), ours.paused():
            clock.sleep(10)
            raise KeyError
        clock.sleep(100)
        assert ours.now() - start == pytest.approx(1, abs=1e-3)
    clock.sleep(2)
    assert ours.now() - start == pytest.approx(3, abs=1e-3)
    assert ours.compile_seconds() - compiling == pytest.approx(110, abs=1e-3)


def test_compiling_in_the_middle_of_a_run_is_reported_and_takes_none_of_its_seconds(clock):
    def slow_to_compile():
        raise NotImplementedError

    @numba.extending.overload(slow_to_compile)
    def _():
        clock.sleep(60)
        return lambda: 0

    helper = numba.njit(lambda: slow_to_compile())

    def objective(x):
        clock.sleep(0.1)
        return helper() + x[0]

    result = cb.solve(cb.Problem(cb.Reals(0, 1), objective), "anneal", seconds=2, seed=0)
    assert result.evaluations == 20 and result.seconds == pytest.approx(2, abs=0.01)
    assert result.compile_seconds >= 60
