import pytest

import crossbreed as cb
from tests.probes import Spy, number_line, spent
from tests.toys import toy


def brief(evaluations):
    return Spy(stop=cb.Evaluations(evaluations))


def test_each_stage_starts_from_what_the_one_before_ended_with():
    stages = [Spy(gain=gain, stop=cb.Steps(2)) for gain in (1, 10, 100)]
    assert cb.solve(number_line(), cb.Relay(*stages), [0]).value == -222
    assert [stage.given for stage in stages] == [[[0]], [[-2]], [[-22]]]


@pytest.mark.parametrize(
    ("stages", "shares", "expected"),
    [
        ([Spy(), Spy(), Spy()], [1, 3, 2], [35, 105, 70]),
        ([brief(10), Spy(), Spy()], [1, 3, 2], [10, 120, 80]),
        ([Spy(), Spy(), Spy()], None, [70, 70, 70]),
        ([brief(150), Spy(), Spy()], None, [150, 30, 30]),
        ([Spy(), brief(99)], None, [200, 10]),  # a twentieth as much is set aside for a polish
    ],
)
def test_the_budget_is_divided_and_what_a_stage_leaves_goes_on(stages, shares, expected):
    found = cb.solve(number_line(), cb.Relay(*stages, shares=shares), evaluations=210)
    assert list(spent(found).values()) == expected


def test_time_is_divided_as_evaluations_are(clock):
    problem = cb.Problem(cb.Reals(0, 200), lambda x: clock.sleep(1) or 0)
    found = cb.solve(problem, cb.Relay(Spy(), Spy(), shares=[1, 3]), seconds=39.5, cache=False)
    assert spent(found) == {"1:Spy": 10, "2:Spy": 30}


def test_each_stage_has_its_own_books():
    relay = cb.Relay(cb.RandomSearch(), cb.Annealing(), shares=[1, 3])
    result = cb.solve(toy("reals"), relay, seed=1, evaluations=1000)
    books = {path: each.evaluations for path, each in result.components.items()}
    assert books == {"Relay/1:RandomSearch": 250, "Relay/2:Annealing": 750}
    gained = sum(each.gain for each in result.components.values())
    assert gained == pytest.approx(result.history[0].value - result.value)


@pytest.mark.parametrize("shares", [[1], [1, 1, 1]])
def test_there_is_one_share_a_stage(shares):
    with pytest.raises(cb.SettingError, match="each of the 2 methods"):
        cb.Relay(Spy(), Spy(), shares=shares)
