"""Each landmark hybrid is a short spec of public parts, and composes like any other method."""

import re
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


PROBLEMS = {
    "coloring": lambda: cb.Problem(
        cb.Integers(0, 2, size=16),
        cb.SumOfTerms(lambda x, t: x[EDGES[t, 0]] == x[EDGES[t, 1]], EDGES),
    ),
    "routes": lambda: cb.Problem(
        cb.Groups(14, ordered=True), cb.SumOverGroups(lambda route: 2 + tour(route) ** 2)
    ),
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
    "brkga": ("tour", None),
    "cmsa": ("knapsack", "HRH"),
    "grasp-pr": ("tour", "LTH"),
    "guided-local-search": ("tour", "LRH"),
    "hea": ("coloring", "LTH"),
    "hgs": ("routes", "LTH"),
    "iterated-greedy": ("tour", "LRH"),
    "l-shade": ("reals", None),
    "lns-set-partitioning": ("routes", "HRH"),
    "scatter-search": ("tour", "LTH"),
}
"""A problem of the paper's kind, and the class that Talbi's definitions give."""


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
    assert cb.classify(name).kind == LANDMARKS[name][1]


@pytest.mark.parametrize("name", mostly_thorough(LANDMARKS, 3))
def test_it_resumes_from_a_checkpoint_as_if_it_had_never_paused(name, tmp_path):
    problem, options = PROBLEMS[LANDMARKS[name][0]], {"seed": 1, "evaluations": 6000}
    whole, file = cb.solve(problem(), name, **options), tmp_path / "run"
    for pause in (0, 2000):
        stop = [lambda now, pause=pause: now.evaluations > pause]
        paused = cb.solve(problem(), name, checkpoint=file, observers=stop, **options)
    resumed = cb.solve(problem(), name, checkpoint=file, **options)
    assert paused.stopped_by == "observer" or whole.stopped_by != "evaluations"
    assert (resumed.history, resumed.evaluations) == (whole.history, whole.evaluations)


@pytest.mark.parametrize("name", mostly_thorough(LANDMARKS, 5))
def test_on_any_encoding_it_gives_a_true_value_or_a_clear_refusal(name):
    for problem in map(toy, TOYS):
        try:
            found = cb.solve(problem, name, seed=1, evaluations=300)
        except cb.UnsuitableError as error:
            assert "needs" in str(error)
        else:
            assert found.value == problem.function(found.x) and found.evaluations <= 300
