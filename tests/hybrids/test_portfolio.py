import pytest

import crossbreed as cb
from tests.probes import Spy, Stepper, number_line, spent


def turns(portfolio, count):
    """Who has each turn: "1" for the first member, and so on."""
    search, order = Stepper(number_line(), portfolio), ""
    for _ in range(count):
        search.step()
        order += str(int(abs(search.run.problem.seen[-1][0]) // 1000))
    return order


def test_members_that_do_equally_well_take_turns():
    idlers = (Spy(first=first) for first in (1000, 2000, 3000))
    order = turns(cb.Portfolio(*idlers, turn=1, exchange=False), 60)
    assert order[:3] == "123" and all(19 <= order.count(member) <= 22 for member in "123")


@pytest.mark.parametrize("floor", [0.1, 0.5])
@pytest.mark.parametrize("own_gain", [0, 1])
def test_a_member_that_does_not_improve_the_best_of_all_keeps_only_the_floor(floor, own_gain):
    behind, ahead = Spy(first=2900, gain=own_gain), Spy(first=1900, gain=1)
    order = turns(cb.Portfolio(behind, ahead, turn=1, floor=floor, exchange=False), 300)[100:]
    assert order.count("2") / order.count("1") == pytest.approx(floor, abs=0.02)


def test_credit_fades_over_a_few_turns_and_not_at_once():
    order = turns(cb.Portfolio(Spy(1900, gain=1), Spy(2900), turn=1, exchange=False), 60)
    waits = [len(stretch) for stretch in order.split("2")[1:-1]]
    assert waits[0] <= 2 and waits[:4] == sorted(set(waits[:4])) and waits[-1] == 10


def test_a_portfolio_favours_what_improves():
    portfolio = cb.Portfolio(cb.RandomSearch(10), cb.AdaptiveEvolution(10))
    problem = cb.Problem(cb.Reals(-1, 1, 8), lambda x: (x * x).sum(axis=1), vectorized=True)
    assert (
        spent(cb.solve(problem, portfolio, seed=1, evaluations=3000))["2:AdaptiveEvolution"] > 2200
    )


@pytest.mark.parametrize(("turn", "evaluations"), [(7, 7), (None, 5)])
def test_a_turn_lasts_so_many_evaluations_or_a_hundredth_of_the_budget(turn, evaluations):
    search = Stepper(number_line(), cb.Portfolio(Spy(), turn=turn), budget=cb.Evaluations(500))
    assert search.step(3).job.evaluations == 3 * evaluations


@pytest.mark.parametrize(("exchange", "offered"), [(True, [1]), (False, [])])
def test_a_member_that_is_behind_is_offered_the_best_so_far(exchange, offered):
    ahead, behind = Spy(first=1), Spy(first=2)
    search = Stepper(number_line(), cb.Portfolio(ahead, behind, turn=1, exchange=exchange)).step(3)
    assert (ahead.arrivals, behind.arrivals) == ([], offered)
    assert search.costs == [1, 2]


def test_a_member_that_has_ended_leaves_the_budget_to_the_others():
    portfolio = cb.Portfolio(Spy(gain=1, stop=cb.Steps(3)), Spy(), turn=2)
    assert spent(cb.solve(number_line(), portfolio, evaluations=50)) == {"1:Spy": 3, "2:Spy": 47}


def test_with_no_limit_on_evaluations_a_turn_grows_with_the_problem():
    def turn(size):
        problem, portfolio = cb.Problem(cb.Bits(size), sum), cb.Portfolio(cb.RandomSearch(1))
        return Stepper(problem, portfolio, budget=cb.Steps(5)).step().job.evaluations

    assert turn(3) == 3 * turn(1) > 3
