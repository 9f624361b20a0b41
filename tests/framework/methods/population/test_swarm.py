"""The three terms of a particle's velocity, one at a time."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import Stepper, logged

START = np.random.default_rng(0).random((3, 200))


def swarm(inertia=0, own=0, social=0, size=3, **settings):
    return cb.ParticleSwarm(size, inertia, own, social, **settings)


def flight(*methods, start=START, costs=(2, 1, 3)):
    """The places after a step under each of the methods. No new place is better than an old."""
    costs = itertools.chain(costs, itertools.repeat(99))
    problem = logged(cb.Reals(-9, 9, size=start.shape[1]), lambda x: next(costs))
    search = Stepper(problem, methods[0], start)
    for search.method in methods:
        search.step()
    return np.reshape(problem.seen, (-1, *start.shape))[1:]


def assert_uniform_up_to(top, shares):
    assert np.quantile(shares, [0, 0.5, 1]) == pytest.approx([0, top / 2, top], abs=0.06 * top)


def test_each_coordinate_is_pulled_a_random_share_of_the_way_to_the_leader():
    (there,) = flight(swarm(inertia=1, own=1, social=1.5))
    assert (there[1] == START[1]).all()
    assert_uniform_up_to(1.5, (there - START)[[0, 2]] / (START[1] - START[[0, 2]]))


def test_a_particle_is_pulled_back_to_its_own_best_place():
    away, back = flight(swarm(social=1), swarm(own=0.6))[:, [0, 2]]
    assert_uniform_up_to(0.6, (back - away) / (START[[0, 2]] - away))


def test_a_particle_keeps_a_share_of_its_velocity():
    first, second, third = flight(swarm(social=1), swarm(inertia=0.5), swarm(inertia=0.5))
    assert second - first == pytest.approx((first - START) / 2)
    assert third - second == pytest.approx((first - START) / 4)


@pytest.mark.parametrize(("topology", "leaders"), [("all", [4] * 5), ("ring", [4, 2, 2, 4, 4])])
def test_the_leader_is_the_best_of_all_or_of_the_neighbours(topology, leaders):
    method = swarm(social=1, size=5, topology=topology)
    (there,) = flight(method, start=np.eye(5), costs=[3, 4, 2, 5, 1])
    assert (there - 0.999999 * np.eye(5)).argmax(axis=1).tolist() == leaders


def test_the_swarm_hands_on_each_particles_best_place():
    costs = iter([2, 1, 3, 0, 5, 3])
    problem = logged(cb.Reals(-9, 9, size=200), lambda x: next(costs))
    search = Stepper(problem, swarm(social=1), START).step()
    assert search.costs == [0, 1, 3]
    assert (search.population.x == [problem.seen[3], START[1], START[2]]).all()


def test_the_defaults_are_the_constriction_of_clerc_and_kennedy():
    phi, usual = 4.1, cb.ParticleSwarm()
    chi = 2 / (phi - 2 + (phi**2 - 4 * phi) ** 0.5)
    assert (usual.inertia, usual.own_pull, usual.social_pull) == pytest.approx(
        (chi, chi * phi / 2, chi * phi / 2), abs=1e-4
    )
