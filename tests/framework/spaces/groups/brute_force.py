"""The best split of a few items, by dynamic programming over their subsets."""

import itertools
import math
from functools import cache

import numpy as np


def roads(items, seed):
    """Between random places. The depot is the last."""
    places = np.random.default_rng(seed).uniform(0, 100, (items + 1, 2))
    return np.linalg.norm(places[:, None] - places, axis=2).round()


def length(route, distance):
    return sum(distance[a, b] for a, b in itertools.pairwise([-1, *route, -1]))


def least_cost(items, cost, ordered=True, largest=6, prices=None, numbered=0):
    """With `prices`, items may be left out. There may be so many `numbered` groups."""

    @cache
    def one(group, *number):
        orders = itertools.permutations(group) if ordered else [group]
        return min(cost(np.array(each), *number) for each in orders)

    @cache
    def best(left, free):
        if not left:
            return 0.0
        first, *others = left
        found = math.inf if prices is None else prices[first] + best(tuple(others), free)
        for size in range(largest):
            for more in itertools.combinations(others, size):
                rest = tuple(each for each in others if each not in more)
                for number in [(each,) for each in free] if numbered else [()]:
                    if (own := one((first, *more), *number)) < found:
                        found = min(found, own + best(rest, free - set(number)))
        return found

    return best(tuple(range(items)), frozenset(range(numbered)))
