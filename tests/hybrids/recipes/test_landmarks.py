"""Each landmark hybrid is a short spec of public parts, and composes like any other method."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import crossbreed as cb
from crossbreed.hybrids.recipes.landmarks import SPECS
from tests.marks import mostly_thorough
from tests.toys import TOYS, toy

RNG = np.random.default_rng(1)
PLACES, EDGES = RNG.uniform(0, 4, (14, 2)), np.argwhere(np.triu(RNG.random((16, 16)) < 0.6, 1))
ROADS, WEIGHTS = np.linalg.norm(PLACES[:, None] - PLACES, axis=2), RNG.integers(1, 50, (4, 30))


def tour(order):
    return ROADS[order, np.roll(order, 1)].sum()


@cb.compiled
def clash(x, edge, edges):
    return x[edges[edge, 0]] == x[edges[edge, 1]]


def route(stops):
    return 2 + sum(ROADS[a, b] for a, b in pairwise(stops.tolist())) + len(stops) ** 2 / 4


PROBLEMS = {
    "coloring": lambda: cb.Problem(
        cb.Integers(0, 2, 16), cb.SumOfTerms(clash, EDGES), data=(EDGES,)
    ),
    "routes": lambda: cb.Problem(cb.Groups(8, ordered=True), cb.SumOverGroups(route)),
    "tour": lambda: cb.Problem(cb.Permutations(14), tour),
    "reals": lambda: cb.Problem(cb.Reals(-5, 5, size=3), lambda x: (x**2 - np.cos(6 * x)).sum()),
    "knapsack": lambda: cb.Problem(
        cb.Bits(30),
        cb.SumOfCosts(WEIGHTS[0]),
        constraints=LinearConstraint(WEIGHTS[1:], ub=250),
        maximize=True,
    ),
}
LANDMARKS = {
    "brkga": ("tour", 2000, None),
    "cmsa": ("knapsack", 200_000, "LTH"),
    "grasp-pr": ("tour", 20_000, "LTH"),
    "guided-local-search": ("tour", 4000, "LRH"),
    "hea": ("coloring", 8_000_000, "LTH"),
    "hgs": ("routes", 4500, "LTH"),
    "iterated-greedy": ("tour", 6000, "LRH"),
    "l-shade": ("reals", 2000, None),
    "lns-set-partitioning": ("routes", 3000, "HRH"),
    "scatter-search": ("tour", 40_000, "LTH"),
}
"""A problem of the paper's kind, a budget for some steps, and the class by Talbi's definitions."""


def test_all_are_listed_here_and_in_the_atlas():
    atlas = (Path(__file__).parents[3] / "docs" / "atlas.md").read_text()
    assert set(SPECS) == set(LANDMARKS) == set(re.findall(r"<!-- spec: (\S+) -->", atlas))


@pytest.mark.parametrize("name", LANDMARKS)
def test_it_is_a_short_spec_of_public_parts_that_round_trips(name, tmp_path):
    method, lines = cb.load_spec(SPECS[name]), SPECS[name].read_text().splitlines()
    assert len([line for line in lines if line and not line.startswith("#")]) <= 18
    cb.save_spec(method, tmp_path / "again.toml")
    assert cb.load_spec(tmp_path / "again.toml") == method
    assert set(re.findall(r'type = "(\w+)"', (tmp_path / "again.toml").read_text())) <= {
        *cb.__all__
    }
    assert cb.classify(name).kind == LANDMARKS[name][2]


@pytest.mark.parametrize("name", mostly_thorough(LANDMARKS, 7))
def test_it_resumes_from_a_checkpoint_as_if_it_had_never_paused(name, tmp_path):
    (kind, budget, _), file = LANDMARKS[name], tmp_path / "run"
    problem, options = PROBLEMS[kind], {"seed": 1, "evaluations": budget}
    whole = cb.solve(problem(), name, **options)
    halfway = [lambda now: now.steps > 0 and now.evaluations > whole.evaluations / 2]
    paused = cb.solve(problem(), name, checkpoint=file, observers=halfway, **options)
    resumed = cb.solve(problem(), name, checkpoint=file, **options)
    assert paused.stopped_by == "observer" and paused.evaluations < whole.evaluations
    assert (resumed.history, resumed.evaluations) == (whole.history, whole.evaluations)


@pytest.mark.parametrize("name", mostly_thorough(LANDMARKS, 7))
def test_on_any_encoding_it_gives_a_true_value_or_a_clear_refusal(name):
    for problem in map(toy, TOYS):
        try:
            found = cb.solve(problem, name, seed=1, evaluations=300)
        except cb.UnsuitableError as error:
            assert "needs" in str(error)
        else:
            assert found.value == problem.function(found.x) and found.evaluations <= 300
