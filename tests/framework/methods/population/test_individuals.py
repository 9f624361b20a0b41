"""Simplices as the members of a population."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, run_on

PLANE = cb.Problem(cb.Reals(-10, 10, size=2), np.sum)
TRIANGLES = np.array([[[5, 5], [1, 2], [4, 0]], [[0, 0], [7, 1], [2, 6]]], float)


def test_a_simplex_is_as_fit_as_its_best_vertex():
    simplices = cb.Simplices().assess(run_on(PLANE), TRIANGLES)
    assert simplices.cost.tolist() == [3, 0] and simplices.x.tolist() == [[1, 2], [0, 0]]
    assert (cb.Simplices().genes(simplices) == TRIANGLES).all()


def test_a_new_simplex_has_perpendicular_edges_of_the_size_asked_for():
    run = run_on(PLANE)
    corners = np.array([[1.0, 2], [-3, 0], [0, 5]])
    simplices = cb.Simplices(size=0.1).form(run, run.assess(corners))
    edges = simplices.vertices[:, 1:] - corners[:, None]
    assert (simplices.vertices[:, 0] == corners).all()
    assert edges @ edges.mT == pytest.approx(np.array([2**2 * np.eye(2)] * 3))
    assert simplices.vertex_cost == pytest.approx(simplices.vertices.sum(axis=2))


def test_with_no_size_the_other_vertices_are_drawn_from_the_whole_space():
    run = run_on(PLANE)
    others = cb.Simplices().form(run, run.assess(np.zeros((50, 2)))).vertices[:, 1:]
    assert others.min() < -9 and others.max() > 9


def test_uniform_crossover_hands_down_whole_vertices():
    better, worse = np.zeros((50, 3, 2)), np.ones((50, 3, 2))
    young = cb.Simplices().cross(run_on(PLANE), cb.UniformCrossover(), better, worse)
    assert (young[..., 0] == young[..., 1]).all() and np.ptp(young[..., 0], axis=1).any()


def test_other_operators_work_vertex_by_vertex():
    run, (better, worse) = run_on(PLANE), TRIANGLES[:, None]
    assert (cb.Simplices().cross(run, cb.Blend(0.5), better, worse) == (better + worse) / 2).all()
    moved = cb.Simplices().mutate(run, cb.Gaussian(1e-3, decades=0), TRIANGLES) - TRIANGLES
    assert 0 < abs(moved).min() < abs(moved).max() < 0.1


def test_a_genetic_algorithm_over_simplices_takes_in_and_hands_on_points():
    search = Stepper(PLANE, cb.Genetic(4, cb.Simplices())).step().receive([-10, -10])
    assert type(search.population) is cb.Population and len(search.population) == 4
    assert min(search.costs) == -20
