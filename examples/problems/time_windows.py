"""Vehicle routing with time windows: each customer must also be reached within given hours.

python examples/problems/time_windows.py [FILE]      (FILE as Solomon wrote them; needs vrplib)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

DEPOT = -1  # the customers are numbered from 0, so the depot is stored last


@cb.compiled
def route_cost(route, distance, demand, capacity, window, service):
    at, length, load, now = DEPOT, 0.0, 0.0, 0.0
    for to in route:
        now = max(now + service[at] + distance[at, to], window[to, 0])
        length, load, at = length + distance[at, to], load + demand[to], to
        if now > window[to, 1] or load > capacity:
            return np.inf
    in_time = now + service[at] + distance[at, DEPOT] <= window[DEPOT, 1]
    return length + distance[at, DEPOT] if in_time else np.inf


def model(places, *rules):
    distance = np.floor(10 * np.linalg.norm(places[:, None] - places, axis=2)) / 10
    routes = cb.Groups(len(places) - 1, ordered=True)
    return cb.Problem(routes, cb.SumOverGroups(route_cost), data=(distance, *rules))


def instance(file=None):
    """The places, their demands, what a vehicle can carry, the windows and the service times."""
    if file is None:
        rng = np.random.default_rng(1)
        places = np.vstack([rng.uniform(0, 100, (50, 2)), [50, 50]])
        windows = np.vstack([rng.uniform(50, 350, (50, 1)) + np.array([0, 60]), [0, 500]])
        return places, rng.integers(1, 20, 51), 150, windows, np.append(np.full(50, 10), 0)
    import vrplib

    read = vrplib.read_instance(file, "solomon", compute_edge_weights=False)
    names = "node_coord", "demand", "time_window", "service_time"
    places, demand, windows, service = (np.roll(read[name], -1, 0) for name in names)
    return places, demand, read["capacity"], windows, service


def draw(axes, routes, places, demand, capacity, windows, service):
    for route in routes:
        axes.plot(*places[[DEPOT, *route, DEPOT]].T, linewidth=1)
    dots = axes.scatter(*places.T, c=windows[:, 0], zorder=3)
    axes.figure.colorbar(dots, label="when the window opens")
    axes.set(xlabel="x", ylabel="y", aspect="equal")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print(len(result.x), f"routes of length {result.value:.1f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("time_windows.png")
