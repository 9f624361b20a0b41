"""How a walk shares its moves among several neighbourhoods."""

from collections import Counter

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.engine.walks.walk import Tally
from crossbreed.framework.methods.trajectory.weights import FLOOR, REACTION, Weights
from tests.probes import Shift, number_line, numbers


def test_shares_go_by_the_reward_for_each_move_tried_above_a_floor():
    shares = Weights([6.0, 1.0, 0.0], [2.0, 1.0, 5.0], [0.0] * 3).shares()
    assert shares == pytest.approx(FLOOR / 3 + (1 - FLOOR) * np.array([0.75, 0.25, 0]))


@pytest.mark.parametrize(("rewards", "tried"), [([5, 0], [1, 0]), ([0, 0], [3, 4])])
def test_shares_are_even_until_all_were_tried_and_one_has_paid(rewards, tried):
    assert Weights(rewards, tried, [0.0, 0.0]).shares() == [0.5, 0.5]


def test_turns_are_dealt_by_the_shares():
    weights = Weights([3.0, 1.0], [1.0, 1.0], [0.0, 0.0])
    turns = Counter(weights.next() for _ in range(200))
    assert [turns[0], turns[1]] == pytest.approx(200 * np.array(weights.shares()), abs=1)


def test_a_turn_is_booked_to_its_neighbourhood_and_the_past_fades():
    weights, kept = Weights([2.0, 4.0], [10.0, 20.0], [0.0, 0.0], current=1), 1 - REACTION
    weights.learn(Tally(tried=7, made=2, moved=3.0))
    assert weights.rewards == pytest.approx([2 * kept, 4 * kept + 3])
    assert weights.tried == pytest.approx([10 * kept, 20 * kept + 7])


class Nowhere(Shift):
    def sample(self, run, walker, count):
        return np.empty(0)


@pytest.mark.parametrize("others", [[], [Nowhere(None)]], ids=["alone", "beside an empty one"])
@pytest.mark.parametrize("useless", [-0.001, 5000.0], ids=["gains little", "is refused"])
def test_a_useless_neighbourhood_gets_few_turns(useless, others):
    problem, moves = number_line(), []

    class Noted(Shift):
        def delta(self, x, cache, move):
            moves.append(move)
            return move

    near = [Noted([useless]), Noted([-50.0]), *others]
    cb.solve(problem, cb.ThresholdAccepting(near, sequence=[0]), [0], seed=1, evaluations=2000)
    assert FLOOR / len(near) <= moves.count(useless) / len(moves) < 0.12


def test_by_default_a_walk_tries_all_of_the_problems_neighbourhoods():
    problem = number_line(neighborhoods=[Shift([1.0]), Shift([2.0]), Shift([3.0])])
    cb.solve(problem, cb.Annealing(temperature=0), [0], seed=1, evaluations=30)
    assert set(numbers(problem.seen)) == {0, 1, 2, 3}
