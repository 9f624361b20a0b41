"""A round trip that is both short and cheap: each road has a length and a toll.

python examples/problems/two_cost_tour.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def length_and_toll(tour, distance, toll):
    length = paid = 0.0
    for place in range(len(tour)):
        length += distance[tour[place - 1], tour[place]]
        paid += toll[tour[place - 1], tour[place]]
    return length, paid


def model(distance, toll):
    space = cb.Permutations(len(distance))
    return cb.Problem(space, length_and_toll, data=(distance, toll), objectives=["length", "toll"])


def instance():
    """Two matrices for 100 cities, each from a random layout of its own."""
    places = np.random.default_rng(1).random((2, 100, 1, 2))
    return tuple(np.linalg.norm(places - places.swapaxes(1, 2), axis=-1))


def draw(axes, front, distance, toll):
    axes.plot(*front.values.T, ".", label="the front")
    axes.plot(*front.knee().values, "r*", markersize=14, label="its knee")
    axes.legend()
    axes.set(xlabel="length", ylabel="toll")


if __name__ == "__main__":
    data = instance()
    front = cb.solve(model(*data), evaluations=500_000, seed=1).front
    print(len(front), "tours; the length and the toll at the knee:", front.knee().values.round(2))
    draw(plt.gca(), front, *data)
    plt.savefig("two_cost_tour.png")
