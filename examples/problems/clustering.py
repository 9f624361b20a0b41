"""Clustering: split points into k groups, each as tight as can be.

python examples/problems/clustering.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


@cb.compiled
def scatter(cluster, points):
    """The sum of squared distances from the cluster's centre. Any other criterion would do."""
    total = 0.0
    for axis in range(points.shape[1]):
        first, second = 0.0, 0.0
        for item in cluster:
            first, second = first + points[item, axis], second + points[item, axis] ** 2
        total += second - first**2 / len(cluster)
    return total


def model(points, k):
    return cb.Problem(cb.Groups(len(points), most=k), cb.SumOverGroups(scatter), data=(points,))


def instance(count=150, k=6):
    """Points around k random centres."""
    rng = np.random.default_rng(1)
    return rng.normal(0, 4, (k, 2))[rng.integers(k, size=count)] + rng.normal(size=(count, 2)), k


def draw(axes, clusters, points, k):
    for cluster in clusters:
        axes.scatter(*points[cluster].T)
    axes.set(xlabel="x (a colour is a cluster)", ylabel="y", aspect="equal")


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=200_000, seed=1)
    print(f"the squared distances sum to {result.value:.1f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("clustering.png")
