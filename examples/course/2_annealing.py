# %% [markdown]
# # 2. Annealing and thresholds
#
# **Aim:** to write simulated annealing, and to learn what its temperature does.
#
# ## The idea
#
# Shekel's function is a plain with ten narrow wells. Descent falls into the nearest. To get out
# again, a search must at times accept a worse neighbour.
#
# *Annealing* accepts a move that raises the cost by $d$ with the chance
#
# $$p = e^{-d/T}.$$
#
# The *temperature* $T$ is about the size of the uphill moves that still get through: one with $d =
# T$ has a chance of 37%, and one with $d = 5T$ under 1%. At a fixed $T$, the search spends most of
# its time in the deepest wells, but takes ever longer to get between them as $T$ falls. So it
# starts hot and cools slowly.
#
# ```text
# for each temperature T:
#     y = a random neighbour of x
#     d = cost(y) - cost(x)
#     if d < 0 or random() < exp(-d / T): x = y
# return the best x seen
# ```
#
# *Threshold accepting* drops the dice: it accepts every move with $d$ under a threshold, and lowers
# that.
#
# ## See it run

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.functions import Landscape

shekel = Landscape("shekel", 2)
steps = cb.Mutated(cb.Gaussian(scale=0.06, decades=1))
start = [8, 8]  # in a shallow well
hot = cb.Annealing(steps, temperature=3, schedule=cb.Geometric(0.1))
cb.solve(shekel, hot, start, seed=0, evaluations=1500, log=True).plot()

# %% [markdown]
# One run may be luck, so here are ten of each method. Both can fit their first setting by
# themselves; here we give it outright.

# %%
methods = {
    "descent": cb.Descent(steps, rule="stochastic"),
    "annealing": hot,
    "thresholds": cb.ThresholdAccepting(steps, sequence=[3, 2, 1, 0.5, 0]),
}
for row, method in enumerate(methods.values()):
    ends = [cb.solve(shekel, method, start, seed=s, evaluations=1500).value for s in range(10)]
    plt.plot(ends, row + np.linspace(-0.25, 0.25, 10), "o")
plt.yticks(range(3), list(methods))
plt.xlabel("the best value of each run")

# %% [markdown]
# ## Exercises
#
# **1. Write the loop.** `neighbor(x, rng)` gives one random neighbour, and `rng.random()` a number
# from 0 to 1. The checker measures how often you go uphill.


# %%
def anneal(cost, neighbor, x, temperatures, rng):
    """Try one move at each temperature. Return the best candidate seen."""
    raise NotImplementedError  # your code goes here


passed = check(anneal)

# %% [markdown]
# **2. Experiment.** What becomes of annealing when it is too cold? Compare the temperature 0.001
# with the three methods above.
