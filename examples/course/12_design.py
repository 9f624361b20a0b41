# %% [markdown]
# # 12. Designing a method automatically
#
# **Aim:** to choose among many methods cheaply, without fooling yourself.
#
# ## The idea
#
# In lesson 8 a hybrid that looked sensible lost. Choosing parts and settings is itself a search
# problem: a candidate is a method, and its cost is how well it does. That cost is dear to measure,
# and noisy.
#
# A *race* saves most of the work. Run all methods on the same few seeds, and drop the worse half.
# Give the rest more seeds, and so on. The same seeds matter: a hard problem or an unlucky start
# then hurts all alike.
#
# ```text
# seeds = 4
# while more than one variant is left:
#     run each variant on the seeds 0, 1, ..., seeds - 1
#     keep the half with the lowest mean cost
#     seeds = 2 * seeds
# ```
#
# The winner's score flatters it, since it won partly by luck. Among 100 equal methods, the best of
# them looks about 2.5 standard errors better than it is. This is the *winner's curse*. The cure is
# to measure the winner again, on seeds that played no part in choosing it.
#
# ## See it run
#
# All 100 methods here are the same, and their true mean cost is 0.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check

rng = np.random.default_rng(0)
means = rng.normal(size=(100, 10)).mean(axis=1)
plt.hist(means, 20, color="lightgrey", label="100 equal methods")
plt.axvline(means.min(), color="C3", label="the winner")
plt.axvline(rng.normal(size=10).mean(), color="C0", label="the winner, on new seeds")
plt.gca().set(xlabel="mean cost of ten runs", ylabel="methods")
plt.legend()

# %% [markdown]
# [`design`](../design.md) searches trees of parts with a race, and ends with that fresh test. On an
# objective that is pure noise, it should find nothing.

# %%
noise = cb.Problem(cb.Permutations(20), lambda x: rng.normal())
parts = ["Annealing", "Genetic", "Relay"]
print(cb.design(noise, evaluations=30, trials=10, runs=8, parts=parts, seed=1))

# %% [markdown]
# ## Exercises
#
# **1. Write the loop.** `run(variant, seed)` gives the cost of one run. The checker has 16
# variants, and counts your runs.


# %%
def race(run, variants):
    """Halve the variants and double the seeds, until one is left. Return it."""
    raise NotImplementedError  # your code goes here


passed = check(race)

# %% [markdown]
# **2. Experiment.** Can `design` find a better method than the default for `Landscape("ackley",
# 6)`, with 600 evaluations a run? Limit its `parts` to keep the search short.
