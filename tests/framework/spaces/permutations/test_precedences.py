import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crossbreed as cb
from tests.moves import drawn, listing, reached
from tests.probes import DRAWS, Around, assert_odds, offered, run_on, spelt


@st.composite
def spaces(draw):
    """Up to six items, numbered in any way, with the orders that brute force allows."""
    some = draw(st.permutations(range(draw(st.integers(1, 6)))))
    pairs = [pair for pair in itertools.combinations(some, 2) if draw(st.integers(0, 3)) == 3]
    every = itertools.permutations(range(len(some)))
    allowed = {x for x in every if all(x.index(a) < x.index(b) for a, b in pairs)}
    return cb.Permutations(len(some), before=pairs), allowed


def rows(x):
    return set(map(tuple, x.tolist()))


@given(spaces())
def test_the_candidates_and_their_number_are_those_of_brute_force(case):
    space, allowed = case
    every = np.array(list(itertools.permutations(range(space.n))))
    valid, repaired = space.valid(every), space.repair(every)
    assert rows(every[valid]) == rows(repaired) == allowed
    assert (repaired[valid] == every[valid]).all()
    assert space.cardinality() == len(allowed)
    assert rows(space.sample(30, np.random.default_rng(0))) <= allowed


def test_too_many_orders_are_not_counted():
    assert cb.Permutations(60, before=[(0, 1)]).cardinality() == math.inf
    assert cb.Permutations(60, before=itertools.pairwise(range(59))).cardinality() == 60


def test_each_next_item_is_drawn_evenly_from_those_that_may_come():
    x = cb.Permutations(3, before=[(2, 0)]).sample(DRAWS, np.random.default_rng(0))
    assert_odds(map(spelt, x), {"120": 2, "201": 1, "210": 1})


def test_repair_holds_back_only_what_is_too_early():
    space = cb.Permutations(5, before=[(3, 0), (0, 1)])
    x = np.array([[0, 1, 2, 3, 4], [4, 3, 1, 2, 0], [7, 7, 7, 7, 7]])
    assert list(map(spelt, space.repair(x))) == ["23014", "43201", "23014"]


@pytest.mark.parametrize(
    "pairs",
    [
        [(2, 1), (0, 1), (2, 1)],
        {(0, 1), (2, 1)},
        zip([0, 2], [1, 1], strict=True),
        {0: 1, 2: 1}.items(),
        np.array([[0.0, 1], [2, 1]]),
        np.array([[0, 1], [2, 1]], np.uint8),
        pd.DataFrame({"task": [0, 2], "next": [1, 1]}),
    ],
    ids=lambda each: type(each).__name__,
)
def test_pairs_come_in_any_form(pairs):
    assert repr(cb.Permutations(3, before=pairs)) == "Permutations(3, before=[[0, 1], [2, 1]])"


@pytest.mark.parametrize("nothing", [None, [], set(), np.empty((0, 2))], ids=repr)
def test_with_no_pairs_it_has_the_attributes_by_which_stored_runs_are_found(nothing):
    space = cb.Permutations(3, before=nothing)
    assert (vars(space), repr(space)) == ({"n": 3, "shape": (3,)}, "Permutations(3)")


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ([(0, 1), (1, 4)], "before[1] is (1, 4), but the items are the whole numbers from 0 to 3"),
        ([(-1, 2)], "before[0] is (-1, 2)"),
        ([(0, 1.5)], "before[0] is (0.0, 1.5)"),
        ([(0, np.nan)], "before[0] is (0.0, nan)"),
        ((0, 1), "takes pairs"),
        (3, "takes pairs"),
        ([(0, 1, 2)], "takes pairs"),
        ([("a", "b")], "takes pairs"),
        ({0: [1, 2]}, "takes pairs"),
        ([(0, 1), (2,)], "differ in length"),
        ([(0, 1), (2, 2)], "a cycle: 2 before 2"),
        ([(0, 1), (1, 3), (3, 2), (2, 1)], "a cycle: 1 before 3 before 2 before 1"),
    ],
    ids=str,
)
def test_bad_pairs_are_named(pairs, words):
    with pytest.raises(cb.InputError, match=re.escape(words)):
        cb.Permutations(4, before=pairs)


def test_a_long_cycle_is_cut_short():
    with pytest.raises(cb.InputError, match=r"16 before \.\.\. before 4999 before 0$"):
        cb.Permutations(5000, before=[(i, (i + 1) % 5000) for i in range(5000)])


@given(spaces(), st.integers(1, 3), st.sampled_from([None, 1, 2]), st.data())
def test_the_shifts_are_all_those_that_keep_the_pairs(case, longest, reach, data):
    space, allowed = case
    x, expected = data.draw(st.sampled_from(sorted(allowed))), set()
    for a, b, c in itertools.combinations(range(space.n + 1), 3):
        for moved, passed in ((b - a, c - b), (c - b, b - a)):
            if moved <= longest and passed <= (reach or space.n):
                expected |= {x[:a] + x[b:c] + x[a:b] + x[c:]} & allowed
    around = Around(cb.Shift(longest, reach), space, x)
    around.walk.mover.mend = None  # which would hide a wrong move
    assert reached(around, listing(around)) == expected
    assert reached(around, drawn(around, 20)) <= expected | {x}


def test_an_item_is_drawn_evenly_and_then_a_place_for_it():
    """Of 0123, with 0 before 1 before 2, only 3 can pass the others, and 2 pass it."""
    around = Around(cb.Shift(), cb.Permutations(4, before=[(0, 1), (1, 2)]), range(4))
    assert_odds(map(spelt, around.after(drawn(around, DRAWS))), {"0132": 4, "0312": 1, "3012": 1})


SPACE = cb.Permutations(9, before=[(8, 0), (0, 4), (7, 4), (3, 2)])


@pytest.mark.parametrize("moves", [cb.Shift(3), cb.Swap(), cb.Reverse(), cb.Insert()], ids=str)
def test_derived_deltas_follow_the_mended_order(moves):
    cost = np.random.default_rng(0).random((9, 9))
    legs = cb.SumOfTerms(lambda x, t: cost[x[t], x[t + 1]], list(itertools.pairwise(range(9))))
    found = cb.solve(cb.Problem(SPACE, legs), cb.Annealing(moves), seed=1, evaluations=4000)
    orders = SPACE.sample(4000, np.random.default_rng(0))
    assert "derived deltas" in str(found.paths) and SPACE.valid(found.x[None]).all()
    assert found.value == pytest.approx(cost[found.x[:-1], found.x[1:]].sum())
    assert found.value < np.quantile(cost[orders[:, :-1], orders[:, 1:]].sum(axis=1), 0.01)


def test_the_default_operators_need_no_repair():
    run = run_on(SPACE)
    a, b = SPACE.sample(200, run.rng).reshape(2, 100, 9)
    for x in (SPACE.crossover().cross(run, a, b), SPACE.mutation().mutate(run, a)):
        assert SPACE.valid(x).all() and (x != a).any(axis=1).mean() > 0.5


def test_a_construction_offers_an_item_after_its_predecessors():
    problem = cb.Problem(cb.Permutations(3, before=[(0, 2)]), sum)
    assert offered(cb.Placements(), problem) == ([[0, 3], [1], [8]], [1, 0, 2])
    assert offered(cb.Placements(), problem, kept=[1]) == ([[3], [8]], [1, 0, 2])
    assert offered(cb.Placements(), problem, kept=[7]) == ([[0, 3], [2]], [1, 0, 2])
    assert offered(cb.Placements(), problem, kept=[2]) == ([[3], [7]], [1, 0, 2])
