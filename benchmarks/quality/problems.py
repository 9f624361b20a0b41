"""Small problems of each kind. A release that lacks what one needs has no rows for it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

import crossbreed as cb


class Case(NamedTuple):
    make: Callable[[], Any]
    negligible: float
    """A difference of values that does not matter."""
    evaluations: int = 1000
    truth: Callable[[Any], float] | None = None
    """The objective without its noise."""


def numbers(*shape: int) -> Any:
    """Always the same ones, from 0 to 1. NumPy's legacy generator never changes."""
    return np.random.RandomState(sum(shape)).random_sample(shape)


def adapter(folder: str, name: str, *arguments: Any) -> Any:
    return getattr(import_module(f"crossbreed.problems.{folder}"), name)(*arguments)


GAINS, WEIGHTS, WORTHS = np.arange(1.0, 6), 1 + 9 * numbers(30), 1 + 9 * numbers(1, 30)[0]
CITIES, PAIRS = numbers(16, 2), numbers(30, 30) - 0.5
ROADS = np.linalg.norm(CITIES[:, None] - CITIES, axis=2)
EDGES = np.argwhere(np.triu(numbers(24, 24) < 0.3, 1))
TURN = np.array([0.5, 0.1, -0.7, 0.5])


def valley(x: Any) -> Any:
    return (np.cumsum(x - 1) ** 2).sum()


def rastrigin(x: Any) -> Any:
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum()


def tour(order: Any) -> Any:
    return ROADS[order[:-1], order[1:]].sum() + ROADS[order[-1], order[0]]


def settings(x: Any) -> Any:
    penalty = {"a": 1.0, "b": 0.0, "c": 0.5}[x["kind"]]
    return penalty + ((x["rates"] - 0.6) ** 2).sum() + 0.05 * abs(x["count"][0] - 7)


def clash(colors: Any, edge: int) -> float:
    return 1.0 if colors[EDGES[edge, 0]] == colors[EDGES[edge, 1]] else 0.0


def route(stops: Any) -> float:
    """From the depot, city 0, and back. A van takes five stops."""
    path = [0, *(stops + 1).tolist(), 0]
    return float(ROADS[path[:-1], path[1:]].sum()) if len(stops) <= 5 else np.inf


def site(customers: Any, number: int) -> float:
    """A larger site costs more to open, but less for each customer that it holds."""
    serving = float(ROADS[customers + 1, number].sum())
    return np.sqrt(1 + number) + serving if len(customers) <= 1 + number else np.inf


def zdt1(x: Any) -> Any:
    g = 1 + 9 * x[1:].mean()
    return x[0], g * (1 - np.sqrt(x[0] / g))


def spelling(word: Any) -> Any:
    target = (4 * numbers(14)).astype(int)[: len(word)]
    return abs(len(word) - 14) + (word[:14] != target).sum()


def noisy(space: Any, truth: Any) -> Any:
    rng = np.random.default_rng(0)
    return cb.Problem(space, lambda x: truth(x) + rng.normal(), noisy=True)


def mixed(**options: Any) -> Any:
    parts = {
        "rates": cb.Reals(0, 1, 4),
        "count": cb.Integers(0, 20, 2),
        "kind": cb.Categories("abc"),
    }
    return cb.Problem(cb.Product(**parts), settings, **options)


def polytope() -> Any:
    sides = numbers(20, 4) - 0.5
    body = adapter("convex", "Polytope", np.vstack([sides, -sides]), np.ones(40))
    return adapter("convex", "LinearProgram", body, GAINS[:4])


def low_rank_and_sparse() -> Any:
    return numbers(6, 1) @ numbers(1, 7) + (numbers(6, 7) < 0.12)


def assignment() -> Any:
    loads = 1 + 9 * numbers(16, 4)
    rule = cb.Capacities(loads, 18)
    return cb.Problem(
        cb.Integers(0, 3, 16), cb.SumOfCosts(12 - loads + numbers(4, 16).T), constraints=rule
    )


def covering() -> Any:
    from scipy.optimize import LinearConstraint

    rule = LinearConstraint(numbers(40, 30) < 0.2, 1)
    return cb.Problem(cb.Bits(30), cb.SumOfCosts(WORTHS), constraints=rule)


def exams() -> Any:
    costs, rule = cb.SumOfCosts(numbers(24, 6)), cb.SumOfTerms(clash, EDGES)
    return cb.Problem(cb.Integers(0, 5, 24), costs, constraints=rule)


CASES = {
    "valley": Case(lambda: cb.Problem(cb.Reals(-5, 5, 5), valley), 0.01),
    "rastrigin": Case(lambda: cb.Problem(cb.Reals(-4, 6, 4), rastrigin), 0.3),
    "ball": Case(
        lambda: cb.Problem(
            cb.Reals(0, 3, 5), lambda x: -GAINS @ x, constraints=lambda x: x @ x - 4
        ),
        0.01,
        2500,
    ),
    "half-space": Case(
        lambda: cb.Problem(cb.Reals(-5, 5, 4), lambda x: x @ x, constraints=lambda x: 4 - x.sum()),
        0.01,
    ),
    "equality": Case(
        lambda: cb.Problem(cb.Reals(-2, 2, 3), sum, equalities=lambda x: x @ x - 1, tolerance=1e-3),
        0.01,
        2000,
    ),
    "rotation": Case(
        lambda: cb.Problem(cb.OnManifold(cb.SO3()), lambda q: -abs(q @ TURN)), 1e-4, 300
    ),
    "bits": Case(lambda: cb.Problem(cb.Bits(30), lambda x: x @ PAIRS @ x), 0.2, 600),
    "knapsack": Case(
        lambda: cb.Problem(
            cb.Bits(30), lambda x: -WORTHS @ x, constraints=lambda x: WEIGHTS @ x - 50
        ),
        1,
    ),
    "integers": Case(lambda: cb.Problem(cb.Integers(-20, 20, 6), valley), 1, 600),
    "order": Case(lambda: cb.Problem(cb.Permutations(16), tour), 0.05),
    "subset": Case(lambda: cb.Problem(cb.Subsets(30, 8), lambda x: PAIRS[x][:, x].sum()), 0.1, 600),
    "word": Case(lambda: cb.Problem(cb.Words(4, 20), spelling), 0.5, 400),
    "mixed": Case(mixed, 0.01, 400),
    "mixed-limited": Case(lambda: mixed(constraints=lambda x: x["rates"].sum() - 1.2), 0.01, 600),
    "coloring": Case(lambda: cb.Problem(cb.Integers(0, 2, 24), cb.SumOfTerms(clash, EDGES)), 0.5),
    "assignment": Case(assignment, 0.3, 3000),
    "covering": Case(covering, 0.5, 3000),
    "exams": Case(exams, 0.1, 3000),
    "routes": Case(lambda: cb.Problem(cb.Groups(15, ordered=True), cb.SumOverGroups(route)), 0.05),
    "sites": Case(
        lambda: cb.Problem(cb.Groups(15, 8, numbered=True), cb.SumOverGroups(site)), 0.05
    ),
    "noisy-reals": Case(lambda: noisy(cb.Reals(-5, 5, 5), valley), 0.05, 600, valley),
    "noisy-bits": Case(lambda: noisy(cb.Bits(30), np.sum), 0.5, 600, np.sum),
    "costly": Case(lambda: cb.Problem(cb.Reals(-5, 5, 3), valley), 0.02, 25),
    "costly-limited": Case(lambda: CASES["half-space"].make(), 0.05, 25),
    "front": Case(
        lambda: cb.Problem(cb.Reals(0, 1, 5), zdt1, objectives=2, reference=[1.1, 4]), 0.01
    ),
    "front-limited": Case(
        lambda: cb.Problem(
            cb.Bits(30),
            lambda x: (-WORTHS @ x, -WORTHS[::-1] @ x),
            constraints=lambda x: WEIGHTS @ x - 70,
            objectives=2,
            reference=[0, 0],
        ),
        100,
    ),
    "tsp": Case(lambda: adapter("tsp", "TravelingSalesman", 1000 * numbers(40, 2)), 20, 2000),
    "qap": Case(
        lambda: adapter("qap", "QuadraticAssignment", *(9 * numbers(2, 12, 12)).round()), 5, 3000
    ),
    "queens": Case(lambda: adapter("queens", "Queens", 30), 0.5, 2000),
    "columns": Case(lambda: adapter("columns", "ColumnSelection", numbers(12, 40), 8), 0.01),
    "entropy": Case(lambda: adapter("entropy", "EntropySampling", PAIRS @ PAIRS.T, 10), 0.01),
    "box": Case(lambda: adapter("box", "BoundingBox", numbers(14, 3) @ PAIRS[:3, :3]), 1e-6),
    "box-4d": Case(lambda: adapter("box", "BoundingBox", numbers(12, 4)), 1e-3, 500),
    "jsr": Case(lambda: adapter("jsr", "ProductGrowth", numbers(3, 4, 4) - 0.5), 1e-4, 500),
    "lp": Case(polytope, 0.01, 2000),
    "rank-sparsity": Case(
        lambda: adapter("rank_sparsity", "RankSparsity", low_rank_and_sparse(), 0.3), 0.01, 60
    ),
}
