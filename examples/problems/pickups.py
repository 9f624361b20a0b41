"""Pickup and delivery: a van must collect each parcel before it delivers it, and both in time.

python examples/problems/pickups.py [FILE]      (FILE as Li and Lim wrote them)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

DEPOT = -1  # the stops are numbered from 0, so the depot is stored last
VAN = 1000.0


@cb.compiled
def van_cost(route, distance, load, capacity, window, service, other_end):
    at, length, aboard, now, delivered = DEPOT, 0.0, 0.0, 0.0, 0
    for turn, to in enumerate(route):
        now = max(now + service[at] + distance[at, to], window[to, 0])
        length, aboard, at = length + distance[at, to], aboard + load[to], to
        if now > window[to, 1] or aboard > capacity:
            return np.inf
        if load[to] < 0:
            if other_end[to] not in route[:turn]:
                return np.inf
            delivered += 1
    in_time = now + service[at] + distance[at, DEPOT] <= window[DEPOT, 1]
    return VAN + length + distance[at, DEPOT] if in_time and 2 * delivered == len(route) else np.inf


def model(places, *rules):
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    routes = cb.Groups(len(places) - 1, ordered=True)
    return cb.Problem(routes, cb.SumOverGroups(van_cost), data=(distance, *rules))


def instance(file=None):
    """The places, the change of load at each, a van's capacity, the windows, the service times,
    and for each stop the other end of its parcel's way."""
    if file is None:
        rng = np.random.default_rng(1)
        places = np.vstack([rng.uniform(0, 100, (40, 2)), [50, 50]])
        parcels, ready = rng.integers(5, 30, 20), rng.uniform(50, 450, 20)
        windows = np.concatenate([ready, ready + 100])[:, None] + np.array([0, 100])
        load, service = np.concatenate([parcels, -parcels, [0]]), np.append(np.full(40, 10), 0)
        return places, load, 60, np.vstack([windows, [0, 750]]), service, (np.arange(40) + 20) % 40
    capacity, rows = np.loadtxt(file, max_rows=1)[1], np.roll(np.loadtxt(file, skiprows=1), -1, 0)
    other_end = rows[:, 7:].sum(axis=1).astype(int) - 1
    return rows[:, 1:3], rows[:, 3], capacity, rows[:, 4:6], rows[:, 6], other_end


def draw(axes, routes, places, load, *rules):
    for route in routes:
        axes.plot(*places[[DEPOT, *route, DEPOT]].T, linewidth=1)
    axes.scatter(*places[load > 0].T, marker="^", color="black", zorder=3, label="pickup")
    axes.scatter(*places[load < 0].T, marker="v", color="grey", zorder=3, label="delivery")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    axes.set(xlabel="x", ylabel="y", aspect="equal")


if __name__ == "__main__":
    data = instance(*sys.argv[1:])
    result = cb.solve(model(*data), seconds=2, seed=1)
    print(len(result.x), f"vans, which drive {result.value - VAN * len(result.x):.1f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("pickups.png", bbox_inches="tight")
