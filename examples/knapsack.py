"""A problem of your own, with deltas, solved by one hybrid of each of Talbi's classes.

Run it, or: crossbreed solve examples/knapsack.py --items 100 --method tabu
"""

import numpy as np

import crossbreed as cb


class Toggle(cb.Flip):
    """Pack or unpack one item. The cache is the room that is left."""

    takes_problem = True

    def prepare(self, problem, x):
        return [problem.capacity - problem.weights @ x]

    def delta(self, x, cache, item):
        (problem, room), sign = cache, 1 - 2 * x[item]
        return sign * problem.values[item] if sign * problem.weights[item] <= room[0] else np.nan

    def apply(self, x, cache, item):
        (problem, room), sign = cache, 1 - 2 * x[item]
        x[item] += sign
        room[0] -= sign * problem.weights[item]


@cb.register_problem("knapsack")
class Knapsack(cb.Problem):
    """Pack the most value into half of the total weight."""

    def __init__(self, items: int = 30, instance: int = 0):
        self.values, self.weights = np.random.default_rng(instance).integers(10, 100, (2, items))
        self.capacity = self.weights.sum() // 2
        super().__init__(cb.Bits(items), maximize=True, neighborhoods=[Toggle()])

    def evaluate(self, x):
        return x @ self.values

    def violation(self, x):
        return np.maximum(x @ self.weights - self.capacity, 0)


HYBRIDS = [
    cb.Annealing(cb.Mutated(cb.Resample(0.08)), improve=cb.Descent()),
    cb.Genetic(size=20, mutate=[cb.Resample(), cb.Descent()]),
    cb.Relay(cb.Genetic(), cb.Keep(1), cb.Tabu()),
    cb.Islands(cb.Genetic(size=20), cb.Annealing(), cb.Tabu()),
]

if __name__ == "__main__":
    for hybrid in HYBRIDS:
        print(cb.solve(Knapsack(), hybrid, seed=1, evaluations=30_000).value, cb.classify(hybrid))
