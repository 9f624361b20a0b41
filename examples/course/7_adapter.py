# %% [markdown]
# # 7. Your own adapter
#
# Split a graph's nodes in two, so that the edges between the halves weigh most: the maximum cut.
# An encoding and a function are enough.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb

upper = np.triu(np.random.default_rng(0).random((80, 80)) < 0.1, 1)
weights = (upper | upper.T).astype(float)


def cut(x):
    return x @ weights @ (1 - x)


plain = cb.solve(
    cb.Problem(cb.Bits(80), cut, maximize=True), "annealing", seed=1, evaluations=20_000
)

# %% [markdown]
# Moving one node changes only its own edges. A neighbourhood with a `delta` says so, and spares the
# full evaluation. `check_problem` tests it against the objective.


# %%
class MoveNode(cb.Flip):
    def delta(self, x, cache, node):
        return (1 - 2 * x[node]) * (weights[node] @ (1 - 2 * x))


problem = cb.Problem(cb.Bits(80), cut, maximize=True, neighborhoods=[MoveNode()])
cb.check_problem(problem)
fast = cb.solve(problem, "annealing", seed=1, evaluations=20_000)
print(f"cuts {plain.value} and {fast.value}; speed-up {plain.seconds / fast.seconds:.0f}")

figure, axes = plt.subplots()
axes.spy(weights[np.ix_(fast.x.argsort(), fast.x.argsort())])
axes.set_title("the edges, with nodes sorted by their half")
figure.savefig("7-cut.png")

# %% [markdown]
# ## Exercise
#
# Make the delta take constant time. Let `prepare` return each node's *pull*, the weight of its
# edges to half 0 less that to half 1, and let `apply` keep it up to date.
#
# ## Solution


# %%
class CachedMove(cb.Flip):
    def prepare(self, problem, x):
        return weights @ (1 - 2 * x)

    def delta(self, x, pull, node):
        return (1 - 2 * x[node]) * pull[node]

    def apply(self, x, pull, node):
        pull -= 2 * (1 - 2 * x[node]) * weights[node]
        x[node] ^= 1


cached = cb.Problem(cb.Bits(80), cut, maximize=True, neighborhoods=[CachedMove()])
cb.check_problem(cached)
assert cb.solve(cached, "annealing", seed=1, evaluations=20_000).history == fast.history
