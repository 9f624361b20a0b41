import numpy as np
import pytest

import crossbreed as cb
from tests.probes import assert_odds, children, run_on, spelt


def offspring(crossover, genes):
    """A 1 is a gene of the better parent."""
    return map(spelt, children(crossover, cb.Bits(genes), [1] * genes, [0] * genes, count=1500))


def test_uniform_crossover_draws_each_gene_on_its_own():
    assert_odds(offspring(cb.UniformCrossover(0.75), 2), {"11": 9, "10": 3, "01": 3, "00": 1})


@pytest.mark.parametrize(
    ("points", "genes", "odds"),
    [
        (1, 4, {"1000": 1, "1100": 1, "1110": 1}),
        (2, 4, {"1011": 2, "1001": 2, "1101": 2, "1111": 3}),  # two cuts at one place undo it
        (1, 2, {"10": 1}),
        (1, 1, {"1": 1}),
    ],
)
def test_point_crossover_changes_parent_at_each_cut(points, genes, odds):
    assert_odds(offspring(cb.PointCrossover(points), genes), odds)


def test_uniform_crossover_hands_down_whole_rows_of_a_matrix():
    better, worse = np.ones((200, 2, 3)), np.zeros((200, 2, 3))
    young = cb.UniformCrossover().mix(run_on(cb.Bits(1)), better, worse).astype(int)
    assert_odds(map(spelt, young), ["000000", "000111", "111000", "111111"])
