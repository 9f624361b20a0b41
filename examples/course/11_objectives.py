# %% [markdown]
# # 11. Several objectives
#
# **Aim:** to find the trade-offs between two aims, and to see why weights are not enough.
#
# ## The idea
#
# One knapsack is light and of little worth; another is heavy and precious. Neither is better. But a
# third that is heavier *and* worth less than the first is plainly worse: it is *dominated*. The
# candidates that nothing dominates form the *front*, and the front is the answer. A person then
# picks from it.
#
# ```text
# for each candidate a:
#     a is in the front, unless some b
#         is nowhere worse than a, and somewhere better
# ```
#
# Why not minimise $w f_1 + (1 - w) f_2$ for many weights $w$? That slides a straight line up to the
# front, and a line cannot touch a part that bends away from it. Tchebycheff's way has no such gap.
# It minimises the larger of the weighted distances from the best values $z$:
#
# $$\max\big(w\,(f_1 - z_1),\; (1 - w)(f_2 - z_2)\big).$$
#
# To compare two fronts, measure the area that each dominates, up to some *reference point*. That is
# the *hypervolume*.
#
# ## See it run
#
# This front bends away. Nine weighted sums find only its two ends.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check


def costs(x):
    return x[0], 1 - x[0] ** 2 + x[1] ** 2


space = cb.Reals(0, 1, 2)
front = cb.solve(cb.Problem(space, costs, objectives=2), seed=1, evaluations=2000).front
plt.plot(*front.values.T, ".", color="grey", label="the front, from one run")

sums = [
    cb.Problem(space, lambda x, w=w: np.dot([w, 1 - w], costs(x))) for w in np.arange(1, 10) / 10
]
ends = [costs(cb.solve(each, "de", seed=1, evaluations=1500).x) for each in sums]
plt.plot(*np.transpose(ends), "o", color="C3", label="nine weighted sums")
plt.gca().set(xlabel="first cost", ylabel="second cost")
plt.legend()

# %% [markdown]
# Pick from a front by what you can afford.

# %%
print(front.pick(limits=[0.5, None]).values)

# %% [markdown]
# ## Exercises
#
# **1. Write the loop.** `values` has a row of costs for each candidate. Mind the rows that tie in
# one cost.


# %%
def undominated(values):
    """Return the indices of the rows that no other row dominates."""
    raise NotImplementedError  # your code goes here


passed = check(undominated)

# %% [markdown]
# **2. Experiment.** Give the problem `reference=[1.1, 1.1]`, so that `result.value` is a
# hypervolume. Does `cb.nsga2()` beat `cb.RandomSearch()`? The whole front has the hypervolume
# 0.543.
