import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import assert_odds, children, mutants, spelt


def offspring(crossover, better, worse):
    parents = ([int(digit) for digit in parent] for parent in (better, worse))
    return list(map(spelt, children(crossover, cb.Permutations(len(better)), *parents, count=1500)))


def odds(by_stretch):
    """Both ends of a stretch are drawn, so one of a single position is half as likely."""
    total = dict.fromkeys(by_stretch.values(), 0)
    for stretch, child in by_stretch.items():
        total[child] += 1 if len(stretch.strip(".")) == 1 else 2
    return total


def test_order_crossover_keeps_a_stretch_and_fills_in_in_the_other_parents_order():
    by_stretch = {
        **{"0...": "0231", ".1..": "2103", "..2.": "0321", "...3": "2013"},
        **{"01..": "0123", ".12.": "0123", "..23": "0123"},
        **{"012.": "0123", ".123": "0123", "0123": "0123"},
    }
    assert_odds(offspring(cb.OrderCrossover(), "0123", "2031"), odds(by_stretch))


def test_partially_mapped_crossover_swaps_a_stretch_into_the_other_parent():
    by_stretch = {
        **{"0...": "0231", ".1..": "2130", "..2.": "3021", "...3": "2013"},
        **{"01..": "0132", ".12.": "3120", "..23": "1023"},
        **{"012.": "0123", ".123": "0123", "0123": "0123"},
    }
    assert_odds(offspring(cb.PartiallyMapped(), "0123", "2031"), odds(by_stretch))


def test_cycle_crossover_takes_each_cycle_from_either_parent():
    """The cycles are the first two positions, the next five, and the last."""
    expected = map("".join, itertools.product(["31", "13"], ["70524", "05247"], ["6"]))
    assert_odds(offspring(cb.CycleCrossover(), "31705246", "13052476"), expected)


def test_a_double_bridge_exchanges_two_adjacent_stretches():
    kicked = mutants(cb.DoubleBridge(), cb.Permutations(3), [0, 1, 2], count=400)
    assert_odds(map(spelt, kicked), ["102", "021", "120", "201"])


@pytest.mark.parametrize("n", [1, 2])
def test_a_double_bridge_of_very_few_items(n):
    kicked = mutants(cb.DoubleBridge(), cb.Permutations(n), range(n), count=20)
    assert (kicked == np.arange(n)[::-1]).all()
