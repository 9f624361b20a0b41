"""Optional visits: each has a prize, and two vans have too little time to collect them all.

python examples/problems/visits.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

DEPOT = -1  # the places are numbered from 0, so the depot is stored last


@cb.compiled
def tour_cost(route, distance, longest):
    at, length = DEPOT, 0.0
    for to in route:
        at, length = to, length + distance[at, to]
    length += distance[at, DEPOT]
    return length if length <= longest else np.inf


def model(places, prize, vans, longest):
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    routes = cb.Groups(len(prize), most=vans, ordered=True, optional=True)
    costs = {"driving": cb.SumOverGroups(tour_cost), "lost prizes": cb.LeftOut(prize)}
    return cb.Problem(routes, costs, data=(distance, longest))


def instance():
    """The places, their prizes, the number of vans, and the longest tour."""
    rng = np.random.default_rng(1)
    return np.vstack([rng.uniform(0, 100, (70, 2)), [50, 50]]), rng.integers(2, 30, 70), 2, 200.0


def draw(axes, routes, places, prize, vans, longest):
    for route in routes:
        axes.plot(*places[[DEPOT, *route, DEPOT]].T, linewidth=1)
    axes.scatter(*places[:DEPOT].T, s=3 * prize, color="grey", zorder=3)
    axes.set(xlabel="x", ylabel="y", aspect="equal", title="A dot's area is its prize")


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), seconds=2, seed=1)
    print(f"cost {result.value:.1f}; left out:", *result.left_out)
    draw(plt.gca(), result.x, *data)
    plt.savefig("visits.png")
