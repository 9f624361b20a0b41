# %% [markdown]
# # 7. Deltas, and your own adapter
#
# **Aim:** to make a search many times faster, by not working out what a move leaves alone.
#
# ## The idea
#
# Split a graph's nodes in two halves, so that the edges between the halves weigh most. That is the
# *maximum cut*. With $x_i = 0$ or $1$ for the half of node $i$, the objective is
#
# $$\sum_{i,j} w_{ij}\, x_i\,(1 - x_j).$$
#
# For $n$ nodes that takes $n^2$ steps. But moving one node changes only its own edges: those that
# were cut no longer are, and the others now are. The change, or *delta*, takes only $n$ steps.
#
# ```text
# delta = 0
# for each other node:
#     if it is in the same half: delta = delta + the weight of the edge
#     else: delta = delta - the weight of the edge
# ```
#
# A local search refuses most of its moves, so nearly all of its time goes on deltas. A wrong delta
# does not crash; it just leads the search astray. So always test it against the objective.
#
# ## See it run
#
# A neighbourhood with a method `delta` tells Crossbreed of it. This one has a mistake, which
# `check_problem` finds.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check

upper = np.triu(np.random.default_rng(0).random((80, 80)) < 0.1, 1)
weights = (upper | upper.T).astype(float)


def cut(x):
    return x @ weights @ (1 - x)


class Careless(cb.Flip):
    def delta(self, x, cache, node):
        return weights[node] @ (x == x[node])


try:
    cb.check_problem(cb.Problem(cb.Bits(80), cut, maximize=True, neighborhoods=[Careless()]))
except cb.InputError as error:
    print(error)

# %% [markdown]
# Often you need not write a delta at all. State the objective as a sum of terms, and say which
# variables each reads. Crossbreed then works out only the terms that a move touches.

# %%
edges = np.argwhere(upper)
terms = cb.SumOfTerms(lambda x, edge: x[edges[edge, 0]] != x[edges[edge, 1]], edges)
found = cb.solve(cb.Problem(cb.Bits(80), terms, maximize=True), seed=1, evaluations=10_000)
plt.spy(weights[np.ix_(found.x.argsort(), found.x.argsort())])
plt.gca().set(xlabel="nodes, sorted by their half", ylabel="nodes")
print(f"{found.value:.0f} of the {len(edges)} edges are cut")

# %% [markdown]
# ## Exercises
#
# **1. Write the delta.** The checker compares it with full evaluations.


# %%
def flip_delta(x, weights, node):
    """By how much the cut grows if this node changes sides. Leave x as it is."""
    raise NotImplementedError  # your code goes here


passed = check(flip_delta)

# %% [markdown]
# **2. Make it take constant time.** In a subclass of `cb.Flip`, let `prepare` return each node's
# *pull*: the weight of its edges to half 0, less that to half 1. Let `apply` keep the pulls up to
# date. [Writing an adapter](../adapters.md) shows the form.
