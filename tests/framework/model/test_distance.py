"""How far apart candidates are, against brute force and cases on paper."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.spaces.shared import distances
from crossbreed.problems.tsp import TravelingSalesman
from tests.probes import run_on
from tests.toys import RING, TOYS, clash, toy

SPACES = [
    *(toy(name).encoding for name in TOYS),
    cb.Groups(5, optional=True),
    cb.Groups(5, 2, ordered=True, optional=True),
    cb.Groups(4, 3, numbered=True),
    cb.Groups(4, 2, ordered=True, numbered=True, optional=True),
    cb.Product(kind=cb.Categories("ab"), more=cb.When("kind", ["a"], cb.Bits(2))),
]


@pytest.mark.parametrize("space", SPACES, ids=lambda space: type(space).__name__)
def test_each_distance_is_a_metric_and_the_plain_one_is_zero_only_for_the_same(space):
    x = space.sample(25, np.random.default_rng(0))
    for name in [*space.symmetries(), "decisions"]:
        run = run_on(cb.Problem(space, len, distance=name))
        apart = run.distances(x, x)
        assert apart == pytest.approx(apart.T) and apart.any() and not apart.diagonal().any()
        assert (apart[:, None] <= apart[:, :, None] + apart + 1e-9).all()
        assert run.distances(x[:0], x).shape == run.distances(x, x[:0]).shape[::-1] == (0, 25)
    assert (apart == 0).tolist() == [[space.key(a) == space.key(b) for a in x] for b in x]


ROUTES = cb.Groups(5, ordered=True)


@pytest.mark.parametrize(
    ("space", "name", "a", "b", "expected"),
    [
        (cb.Integers(1, 3, 4), None, [1, 1, 2, 3], [2, 2, 3, 3], 3),
        (cb.Integers(1, 3, 4), "classes", [1, 1, 2, 3], [2, 2, 3, 3], 1),
        (cb.Integers(0, 999, 2), None, [0, 5], [250, 5], 0.25),
        (cb.Reals([0, 0], [1, 10]), None, [0, 1], [0.5, 2], 0.6),
        (cb.Permutations(5), None, [0, 1, 2, 3, 4], [2, 3, 4, 0, 1], 5),
        (cb.Permutations(5), "arcs", [0, 1, 2, 3, 4], [2, 3, 4, 0, 1], 0),
        (cb.Permutations(5), "arcs", [0, 1, 2, 3, 4], [1, 0, 4, 3, 2], 5),
        (cb.Permutations(5), "edges", [0, 1, 2, 3, 4], [1, 0, 4, 3, 2], 0),
        (cb.Permutations(5), "edges", [0, 1, 2, 3, 4], [0, 3, 2, 1, 4], 2),
        (cb.Subsets(9, 3), None, [1, 2, 3], [3, 1, 7], 1),
        (cb.SubsetsUpTo(9, 4), None, [1, 2], [2, 5, 6, 7], 3),
        (cb.Words(4, 6), None, [0, 1, 2, 3], [1, 2, 3, 3, 0], 3),
        (cb.Groups(5), None, [[0, 1], [2, 3, 4]], [[4, 3], [2, 1, 0]], 1),
        (cb.Groups(5, 2, numbered=True), None, [[0, 1], [2, 3, 4]], [[4, 3], [2, 1, 0]], 4),
        (cb.Groups(5, optional=True), None, [[0, 1]], [[2, 3, 4]], 5),
        (ROUTES, None, [[0, 1], [2, 3, 4]], [[4, 3, 2], [0, 1]], 3),
        (ROUTES, "edges", [[0, 1], [2, 3, 4]], [[4, 3, 2], [0, 1]], 0),
        (ROUTES, "edges", [[0, 1], [2, 3, 4]], [[0, 1, 2, 3, 4]], 1),
        (cb.Objects(len, len), None, ["add", ["x", 2]], ["add", ["y", 2], 7], 2),
        (cb.Bits(3), lambda a, b: abs(a.sum() - b.sum()), [1, 1, 0], [0, 0, 1], 1),
    ],
)
def test_on_paper(space, name, a, b, expected):
    assert cb.Problem(space, len, distance=name).distance_between(a, b) == pytest.approx(expected)


@pytest.mark.parametrize("largest_table", [0, 100])
def test_classes_are_matched_in_the_best_way(largest_table, monkeypatch):
    monkeypatch.setattr(distances, "_LARGEST_TABLE", largest_table)
    renamings = np.array(list(itertools.permutations(range(5))))
    for a, b in np.random.default_rng(0).integers(5, size=(60, 2, 12)):
        assert distances.most_kept(a, b) == (renamings[:, a] == b).sum(axis=1).max()


def test_a_users_encoding_has_a_distance():
    class Pairs(cb.Encoding):
        shape, dtype = (2, 2), np.dtype(float)
        sample = crossover = mutation = None

        def valid(self, x):
            return np.ones(len(x), bool)

    class Unsigned(Pairs):
        def key(self, row):
            return abs(row).tobytes()

    a = np.array([[0, 1], [2, 3]])
    assert cb.Problem(Pairs(), len).distance_between(a, [[0, 3], [2, -1]]) == 1.5
    assert cb.Problem(Unsigned(), len).distance_between(a, -a) == 0


LEGS = np.random.default_rng(0).random((6, 6))
NEXT = np.array([np.arange(6), np.roll(np.arange(6), -1)]).T


def tour(legs, count=6):
    terms = cb.SumOfTerms(lambda x, k: legs[x[k], x[NEXT[k, 1]]], NEXT[:count])
    return cb.Problem(cb.Permutations(6), terms)


def routes(legs):
    cost = cb.SumOverGroups(lambda route: legs[[5, *route], [*route, 5]].sum())
    return cb.Problem(ROUTES, cost)


def coloring(**more):
    return cb.Problem(cb.Integers(0, 2, 6), cb.SumOfTerms(clash, RING), **more)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (coloring(), "classes"),
        (coloring(constraints=cb.SumOfTerms(lambda x, _: x[4] == 2, [[4]])), "decisions"),
        (coloring(constraints=lambda x: 0), "decisions"),
        (cb.Problem(cb.Integers(0, 5, 6), cb.SumOfCosts(LEGS)), "decisions"),
        (tour(LEGS + LEGS.T), "edges"),
        (tour(LEGS), "arcs"),
        (tour(LEGS + LEGS.T, 5), "decisions"),
        (routes(LEGS + LEGS.T), "edges"),
        (routes(LEGS), "decisions"),
        (TravelingSalesman(LEGS + LEGS.T, "matrix"), "edges"),
        (TravelingSalesman(LEGS, "matrix"), "arcs"),
    ],
)
def test_what_means_nothing_is_read_off_the_model(problem, expected):
    assert problem.default_distance() == expected


def test_bad_distances_are_refused():
    with pytest.raises(cb.InputError, match="one of 'decisions', 'classes', not 'edges'"):
        cb.Problem(cb.Bits(3), sum, distance="edges")
    for answer in (-1, np.nan, None):
        problem = cb.Problem(cb.Bits(1), sum, data=(answer,), distance=lambda a, b, it: it)
        with pytest.raises(cb.InputError, match="a distance is a finite number of at least 0"):
            problem.distance_between([0], [1])
