"""Vehicle routing: serve all customers on round trips from a depot, none of them overloaded.

python examples/problems/routing.py [FILE]      (FILE as in CVRPLIB; needs vrplib)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

DEPOT = -1  # the customers are numbered from 0, so the depot is stored last


@cb.compiled
def route_cost(route, distance, demand, capacity):
    at, length, load = DEPOT, 0.0, 0.0
    for customer in route:
        length, load, at = length + distance[at, customer], load + demand[customer], customer
    return length + distance[at, DEPOT] if load <= capacity else np.inf


def model(places, demand, capacity):
    distance = np.linalg.norm(places[:, None] - places, axis=2).round()
    routes = cb.Groups(len(places) - 1, ordered=True)
    return cb.Problem(routes, cb.SumOverGroups(route_cost), data=(distance, demand, capacity))


def instance(file=None):
    """The places, their demands, and what a vehicle can carry."""
    if file is None:
        rng = np.random.default_rng(1)
        return np.vstack([rng.uniform(0, 1000, (80, 2)), [500, 500]]), rng.integers(1, 20, 81), 100
    import vrplib

    read = vrplib.read_instance(file, compute_edge_weights=False)
    return np.roll(read["node_coord"], -1, 0), np.roll(read["demand"], -1), read["capacity"]


def draw(axes, routes, places, *_):
    for route in routes:
        axes.plot(*places[[DEPOT, *route, DEPOT]].T, marker=".")
    axes.plot(*places[DEPOT], "ks", label="depot")
    axes.set(xlabel="x", ylabel="y", aspect="equal")
    axes.legend()


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print(len(result.x), "routes of length", result.value)
    draw(plt.gca(), result.x, *data)
    plt.savefig("routing.png")
