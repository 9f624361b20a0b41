import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.moves import drawn, reached
from tests.probes import Around


def relocations(groups, space):
    groups = groups + [[]] * (space.most - len(groups))
    for item, target in itertools.product(range(space.items), range(space.most)):
        for place in range(space.items):
            changed = [[other for other in each if other != item] for each in groups]
            changed[target].insert(place, item)
            yield changed


def swaps(groups, space):
    for a, b in itertools.combinations(range(space.items), 2):
        yield [[{a: b, b: a}.get(item, item) for item in each] for each in groups]


def reconnections(groups, space):
    places = [(k, i) for k, each in enumerate(groups) for i in range(len(each))]
    for (k, i), (m, j) in itertools.combinations(places, 2):
        changed, ours, theirs = list(groups), groups[k], groups[m]
        if k == m:
            changed[k] = ours[:i] + ours[i : j + 1][::-1] + ours[j + 1 :]
        else:
            changed[k] = ours[: i + 1] + theirs[j + 1 :]
            changed[m] = theirs[: j + 1] + ours[i + 1 :]
        yield changed


def regroupings(groups, space):
    groups = [each if space.ordered else sorted(each) for each in groups]
    groups += [[]] * (space.most - len(groups))
    for k, m in itertools.permutations(range(space.most), 2):
        changed, ours, theirs = list(groups), groups[k], groups[m]
        for cut in range(1 if theirs else len(ours)):  # a merger, or a split
            changed[k], changed[m] = ours[:cut], theirs + ours[cut:]
            yield list(changed)
        changed[k], changed[m] = theirs, ours
        yield changed


BY_BRUTE_FORCE = {cb.Relocate: relocations, cb.SwapItems: swaps, cb.Reconnect: reconnections}
BY_BRUTE_FORCE[cb.Regroup] = regroupings


@pytest.mark.parametrize("groups", [[[3, 0, 2], [4], [1]], [[2, 4, 0, 1, 3]], [[0]]], ids=str)
@pytest.mark.parametrize(("most", "numbered"), [(None, False), (3, False), (4, True)])
@pytest.mark.parametrize("ordered", [False, True])
def test_all_neighbours_are_listed_and_drawn_and_no_others(groups, most, numbered, ordered):
    space = cb.Groups(sum(map(len, groups)), most, ordered, numbered)

    def form(split):
        tidy = (tuple(each if ordered else sorted(each)) for each in split)
        return frozenset((k * numbered, each) for k, each in enumerate(tidy) if each)

    here = {form(groups)}
    for near in space.neighborhoods():
        around = Around(near, space, groups)
        expected = set(map(form, BY_BRUTE_FORCE[type(near)](groups, space))) - here
        assert reached(around, around.moves(), form) - here == expected
        assert reached(around, np.unique(drawn(around, 2000), axis=0), form) - here == expected


def test_only_ordered_groups_can_be_reconnected():
    with pytest.raises(cb.UnsuitableError, match="ordered groups"):
        cb.solve(cb.Problem(cb.Groups(4), len), cb.Descent(cb.Reconnect()), evaluations=9)
