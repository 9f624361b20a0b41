# %% [markdown]
# # 1. Local search
#
# **Aim:** to write a descent, and to see why it stops short of the best answer.
#
# ## The idea
#
# Put 12 queens on a board so that none attacks another. There are far too many placements to try.
# But given one placement, we can ask whether a small change makes it better.
#
# That takes three decisions. The *encoding* says what a candidate is. If we list each row's column,
# and use each column once, then only diagonals can still clash. The *objective* says how bad a
# candidate is: the number of attacking pairs. The *neighbourhood* says which small changes, or
# *moves*, we try: swapping the columns of two queens.
#
# *Descent* makes moves for as long as one helps.
#
# ```text
# repeat:
#     y = the best neighbour of x
#     if cost(y) >= cost(x): return x
#     x = y
# ```
#
# It ends at a *local optimum*: a candidate with no better neighbour. That need not be the best of
# all, and it depends on the neighbourhood. More kinds of move mean fewer local optima, but each
# step takes longer.
#
# ## See it run

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.queens import Queens

queens = Queens(12)
cb.solve(queens, cb.Descent(), seed=0).plot()

# %% [markdown]
# How often does a descent end at a solution?

# %%
ends = np.array([cb.solve(queens, cb.Descent(), seed=seed).value for seed in range(200)], int)
plt.bar(*np.unique(ends, return_counts=True))
plt.gca().set(xlabel="attacking pairs at the local optimum", ylabel="runs")
print(f"{(ends == 0).mean():.0%} of the descents solve it")

# %% [markdown]
# The simplest cure is to start again from another random placement.

# %%
again = cb.solve(queens, cb.Restarts(cb.Descent()), seed=0)
print(again.value, "attacking pairs after", again.evaluations, "evaluations")

# %% [markdown]
# ## Exercises
#
# **1. Write the loop.** `cost(x)` gives a number, and `neighbors(x)` a list of candidates. The
# checker runs your descent beside ours.


# %%
def descend(cost, neighbors, x):
    """Move to the best neighbour for as long as it is better. Return the local optimum."""
    raise NotImplementedError  # your code goes here


passed = check(descend)

# %% [markdown]
# **2. Experiment.** `Descent(rule="best")` weighs all moves before it makes one. The default makes
# the first move that helps. Which needs fewer evaluations on 30 queens?
