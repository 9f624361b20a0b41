"""A small problem on each encoding, with its optimum known."""

import numpy as np

import crossbreed as cb

TARGET = np.array([2, 0, 1, 1])


class Counted:
    """An objective that counts its calls."""

    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, *arguments):
        self.calls += 1
        return self.function(*arguments)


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


def bin_cost(group):
    """Bins hold the items 0 to 5, and should each have a load of 5. One over 9 is forbidden."""
    load = sum(group.tolist())
    return (load - 5) ** 2 if load <= 9 else np.inf


def route_cost(route):
    """Zero for the routes 0, 1, 2 and 3, 4."""
    return (route[0] % 3 + abs(len(route) - 3 + route[0] // 3)) + abs(np.diff(route) - 1).sum()


RING = np.array([[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0], [0, 3]])


def clash(colors, edge, edges=RING):
    return 1.0 if colors[edges[edge, 0]] == colors[edges[edge, 1]] else 0.0


def structured(name):
    """A toy whose objective is called piece by piece, so that its ``counter`` is None."""
    if name == "bins":
        problem = cb.Problem(cb.Groups(6), cb.SumOverGroups(bin_cost))
        problem.function = lambda groups: sum(map(bin_cost, groups))
    else:
        problem = cb.Problem(cb.Integers(0, 2, size=6), cb.SumOfTerms(clash, RING))
        problem.function = lambda x: (x[RING[:, 0]] == x[RING[:, 1]]).sum()
    problem.counter = None
    return problem


def toy(name):
    """The problem of that name; its optimum is 0. Its objective is ``problem.counter``."""
    if name in ("bins", "terms"):
        return structured(name)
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
        "subsets-up-to": (cb.SubsetsUpTo(7, 3), lambda x: len({1, 4} ^ set(x.tolist()))),
        "sequences": (cb.Sequences([2, 1, 2]), lambda x: abs(x - [0, 0, 1, 2, 2]).sum()),
        "routes": (cb.Groups(5, ordered=True), lambda x: sum(map(route_cost, x))),
        "words": (cb.Words(3, 6), word_distance),
        "product": (product, mixed),
        "objects": (lists, lambda x: abs(x[0] - 4) + abs(x[1] - 5)),
    }[name]
    counter = Counted(function)
    problem = (SmallSum if name == "subsets" else cb.Problem)(encoding, counter)
    problem.counter, problem.function = counter, function
    return problem


TOYS = [
    *("reals", "rotations", "integers", "bits", "categories", "permutations", "subsets", "words"),
    *("product", "objects", "subsets-up-to", "sequences", "routes", "bins", "terms"),
]
