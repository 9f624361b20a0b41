# %% [markdown]
# # 5. The four hybrid classes
#
# **Aim:** to write a first hybrid, and to name any hybrid's class.
#
# ## The idea
#
# Some methods are good at *exploring*: finding the right region. Others are good at *exploiting*:
# getting to the bottom of it. A *hybrid* tries to have both.
#
# In Crossbreed every method takes a population and returns a better one, so they all fit together.
# Talbi sorts hybrids by two questions. Does one method work *inside* another (low level), or does
# each stay whole (high level)? Do they act in turn (relay), or as a team?
#
# | | Relay | Teamwork |
# | --- | --- | --- |
# | **Low level** | LRH: inside a walk of one candidate | LTH: inside a population's search |
# | **High level** | HRH: one after another | HTH: side by side, sharing candidates |
#
# The simplest is *iterated local search*, an LRH. A descent runs inside a walk from one local
# optimum to the next.
#
# ```text
# x = improve(x)
# for each round:
#     y = improve(kick(x))
#     if cost(y) <= cost(x): x = y
# return x
# ```
#
# ## See it run
#
# Here is one hybrid of each class, on a tour of 60 cities, and a plain method beside them.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.tsp import TravelingSalesman

cities = TravelingSalesman(np.random.default_rng(0).random((60, 2)))
methods = [
    cb.IteratedLocalSearch(cb.Descent(), kick=cb.DoubleBridge()),
    cb.Genetic(size=10, mutate=cb.Descent()),
    cb.Relay(cb.Greedy(), cb.Annealing(), cb.Descent()),
    cb.Islands(cb.Annealing(), cb.Tabu(), cb.ThresholdAccepting()),
    cb.Annealing(),
]
for row, method in enumerate(methods):
    lengths = [cb.solve(cities, method, seed=s, evaluations=100_000).value for s in range(5)]
    plt.plot(lengths, [row] * 5, "o", alpha=0.6)
plt.yticks(range(5), [cb.classify(each).notation for each in methods])
plt.xlabel("the length of the tour, in five runs")

# %% [markdown]
# Nobody labelled them: `classify` read each class off the tree of parts.
#
# Not every hybrid beats plain annealing. The islands split the budget in three, and tabu search
# spends its third on weighing moves that it does not make. A part must earn its share. A result
# shows what each spent and gained:

# %%
cb.plot_hybrid(cb.solve(cities, methods[3], seed=1, evaluations=100_000))

# %% [markdown]
# ## Exercises
#
# **1. Write the loop.** `improve(x)` and `kick(x)` each return a new candidate.


# %%
def iterated_search(cost, improve, kick, x, rounds):
    """Improve x; then kick it and improve it, so many times. Return the best candidate."""
    raise NotImplementedError  # your code goes here


passed = check(iterated_search)

# %% [markdown]
# **2. Compose.** Hybrids nest. Build `HRH(Greedy + HTH(LTH(Genetic(Descent)), Annealing))`, and let
# `cb.classify` confirm it.
