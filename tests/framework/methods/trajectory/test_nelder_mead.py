import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, logged, run_on

PLANE = cb.Reals(-10, 10, size=2)
BEST, MIDDLE, WORST = (0, 0), (2, 0), (1, 2)
# The line from the worst vertex through (1, 0), the centre of the others:
INSIDE, MIRRORED, FURTHER = (1, 1), (1, -2), (1, -4)
HALFWAY = {(1, 0): 15, (0.5, 1): 5}


@pytest.mark.parametrize(
    ("tried", "after"),
    [
        pytest.param({MIRRORED: 15}, [BEST, MIRRORED, MIDDLE], id="reflect"),
        pytest.param({MIRRORED: 10}, [BEST, MIRRORED, MIDDLE], id="reflect, level with the best"),
        pytest.param({MIRRORED: 5, FURTHER: 4}, [FURTHER, BEST, MIDDLE], id="expand"),
        pytest.param({MIRRORED: 5, FURTHER: 5}, [MIRRORED, BEST, MIDDLE], id="expand in vain"),
        pytest.param({MIRRORED: 40, INSIDE: 25}, [BEST, MIDDLE, INSIDE], id="contract"),
        pytest.param({MIRRORED: 20, INSIDE: 25}, [BEST, MIDDLE, MIRRORED], id="contract in vain"),
        pytest.param({MIRRORED: 40, INSIDE: 30, **HALFWAY}, [(0.5, 1), BEST, (1, 0)], id="shrink"),
    ],
)
def test_one_step_on_a_triangle(tried, after):
    costs = {BEST: 10, MIDDLE: 20, WORST: 30} | tried
    problem = logged(PLANE, lambda x: costs[tuple(x)])
    run = run_on(problem)
    triangle = cb.Simplices().assess(run, np.array([[WORST, BEST, MIDDLE]], float))
    moved = run.improve(cb.NelderMead(steps=1), triangle)
    assert list(map(tuple, problem.seen[3:])) == list(tried)
    assert list(map(tuple, moved.vertices[0])) == after
    assert moved.vertex_cost[0].tolist() == [costs[vertex] for vertex in after]


def test_simplices_in_lockstep_move_as_each_would_alone():
    run = run_on(cb.Problem(cb.Reals(-9, 9, size=3), lambda x: (x * x - np.cos(9 * x)).sum()))
    simplices = cb.Simplices().form(run, run.sample(4))
    method = cb.NelderMead(steps=15)
    alone = [run.improve(method, simplices[[row]]).vertices[0] for row in range(4)]
    assert run.improve(method, simplices).vertices == pytest.approx(np.array(alone))


def test_the_worst_of_four_vertices_is_mirrored_in_the_centre_of_the_other_three():
    problem = logged(cb.Reals(-10, 10, size=3))
    run = run_on(problem)
    vertices = np.array([[[0, 0, 0], [3, 0, 0], [0, 6, 0], [1, 1, 9]]], float)
    run.improve(cb.NelderMead(steps=1), cb.Simplices().assess(run, vertices))
    assert problem.seen[4] == pytest.approx([1, 3, -9])


def test_given_points_it_hands_on_points_and_ends_when_all_simplices_are_flat():
    bowl = cb.Problem(PLANE, lambda x: 1 + (x - 3) @ (x - 3))
    search = Stepper(bowl, cb.NelderMead(), [[3, 3], [-9, 9]]).to_the_end()
    assert search.job.stopped_by == "finished" and type(search.population) is cb.Population
    assert search.population.x == pytest.approx(np.full((2, 2), 3), abs=1e-6)


def test_a_migrant_gets_a_simplex_in_place_of_the_worst_if_it_is_better():
    problem = logged(PLANE, lambda x: x @ x)
    search = Stepper(problem, cb.NelderMead(size=1e-6), [[2, 0], [5, 0]])
    problem.seen.clear()
    assert search.receive([[9, 0], [3, 0]]).costs == pytest.approx([4, 9], abs=1e-3)
    assert len(problem.seen) == 2 + 2  # the migrants, and two more vertices for one of them


def test_a_simplex_is_not_flat_while_its_best_vertex_stands_out():
    problem = cb.Problem(PLANE, lambda x: x.any())
    assert not Stepper(problem, cb.NelderMead(), [0, 0]).step().job.stopped_by


def test_it_ends_after_so_many_steps():
    assert Stepper(logged(PLANE), cb.NelderMead(steps=5)).to_the_end().job.steps == 5
