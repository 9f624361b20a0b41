"""The length of a timed step, on a clock that the test moves."""

import math
from types import SimpleNamespace

import pytest

from crossbreed import clock
from crossbreed.framework.methods.trajectory.base import TrajectoryState, pacing


@pytest.mark.parametrize(
    ("overhead", "aim", "moves"), [(0.0, None, 2000), (0.003, None, 12_000), (0.0, "slice", 16_000)]
)
def test_a_step_leaves_most_of_its_time_to_the_moves(monkeypatch, overhead, aim, moves):
    job, now = SimpleNamespace(stop=None, in_one_go=False, seconds=0, evaluations=0), [0.0]
    run = SimpleNamespace(job=job, parent=None, slack=0, deadline=math.inf, overhead=0.0)
    run.seconds_left, run.remaining, state = 0.6, math.inf, TrajectoryState([], 32)
    run.slice = aim
    monkeypatch.setattr(clock, "now", lambda: now[0])
    for _ in range(50):
        with pacing(run, state):
            now[0] += overhead + 1e-6 * state.block
            run.overhead += overhead
    assert state.block == pytest.approx(moves, rel=0.05)
