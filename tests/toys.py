"""A small problem on each encoding, with its optimum known."""

import numpy as np

import crossbreed as cb

TARGET = np.array([2, 0, 1, 1])


class Counted:
    """An objective that counts its calls."""

    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, x):
        self.calls += 1
        return self.function(x)


class Cheapest(cb.Members):
    def values(self, problem, partial, components):
        return components.astype(float)


class SmallSum(cb.Problem):
    def construction(self):
        return Cheapest()


def sphere(x):
    return float(np.sum((x - 0.3) ** 2))


def word_distance(word):
    shared = min(len(word), len(TARGET))
    return abs(len(word) - len(TARGET)) + int((word[:shared] != TARGET[:shared]).sum())


def mixed(x):
    return (x["rate"] - 0.3) ** 2 + (x["kind"] != "b") + abs(x["order"] - np.arange(3)).sum()


def toy(name):
    """The problem of that name; its optimum is 0. Its objective is ``problem.counter``."""
    lists = cb.Objects(
        lambda rng: [int(rng.integers(10))] * 2,
        lambda x, rng: [x[1], x[0] + int(rng.integers(-1, 2))],
    )
    product = cb.Product(rate=cb.Reals(0, 1), kind=cb.Categories("abc"), order=cb.Permutations(3))
    encoding, function = {
        "reals": (cb.Reals(-1, 2, size=3), sphere),
        "rotations": (cb.OnManifold(cb.SO3()), lambda q: 1 - q[0] ** 2),
        "integers": (cb.Integers([0, -5, 0], [9, 5, 500]), lambda x: abs(x - 3).sum()),
        "bits": (cb.Bits(8), lambda x: x.sum()),
        "categories": (cb.Categories("abc", size=4), lambda x: 4 - x.count("b")),
        "permutations": (cb.Permutations(5), lambda x: abs(x - np.arange(5)).sum()),
        "subsets": (cb.Subsets(9, 3), lambda x: x.sum() - 3),
        "words": (cb.Words(3, 6), word_distance),
        "product": (product, mixed),
        "objects": (lists, lambda x: abs(x[0] - 4) + abs(x[1] - 5)),
    }[name]
    counter = Counted(function)
    problem = (SmallSum if name == "subsets" else cb.Problem)(encoding, counter)
    problem.counter, problem.function = counter, function
    return problem


TOYS = "reals rotations integers bits categories permutations subsets words product objects".split()  # noqa: SIM905
