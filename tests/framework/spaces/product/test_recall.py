import numpy as np
import pytest

import crossbreed as cb
from tests.framework.running.checkpoints.test_resuming import paused_and_resumed
from tests.moves import drawn
from tests.probes import DRAWS, Around, assert_odds, spelt

SPACE = cb.Product(order=cb.Permutations(3), choice=cb.Integers(0, 9, 2))


def test_a_value_comes_back_as_often_as_it_was_held():
    around = Around(cb.Recall(1.0), SPACE, {"order": [0, 1, 2], "choice": [0, 0]})
    around.place[1].past = np.array([[2, 1, 0, 5, 1], [2, 1, 0, 5, 2], [2, 1, 0, 7, 3]])
    x = around.after(drawn(around, DRAWS)).view(np.int64)
    odds = {"01250": 2, "01270": 1, "01201": 1, "01202": 1, "01203": 1}
    assert_odds(map(spelt, x), odds)


def test_it_is_the_default_for_an_order_beside_a_row_of_whole_numbers():
    one_number = cb.Product(order=cb.Permutations(3), choice=cb.Integers(0, 9))
    assert (SPACE.neighborhoods(), one_number.neighborhoods()) == ([cb.Recall()], [cb.FieldMoves()])
    with pytest.raises(cb.UnsuitableError, match="a field of whole numbers"):
        cb.solve(cb.Problem(cb.Product(x=cb.Reals(0, 1)), len), cb.Annealing(cb.Recall()))


def busiest(x):
    """Each of 60 steps takes 1 to 4 hours, and each of 12 machines does five of them."""
    return (x["choice"] + 1).reshape(12, 5).sum(axis=1).max()


PROBLEM = cb.Problem(cb.Product(choice=cb.Integers(0, 3, 60)), busiest)


def test_on_plateaus_it_does_better_than_moves_that_drift():
    def mean(moves):
        runs = [
            cb.solve(PROBLEM, cb.LocalSearch(moves), seed=s, evaluations=5000) for s in range(3)
        ]
        return np.mean([each.value for each in runs])

    assert mean(cb.Recall()) < mean(cb.FieldMoves())


def test_a_checkpoint_holds_the_past(tmp_path):
    method = cb.Annealing(cb.Recall())
    resumed = paused_and_resumed(PROBLEM, method, tmp_path / "run", evaluations=2000)
    assert resumed.history == cb.solve(PROBLEM, method, seed=1, evaluations=2000).history


def test_derived_deltas_follow_it():
    terms = cb.SumOfTerms(lambda x, t: x[t] * (t - 0.5), [[0], [1]], field="choice")
    found = cb.solve(cb.Problem(SPACE, terms), seed=1, evaluations=2000)
    assert found.value == -4.5 and "derived deltas" in str(found.paths)
