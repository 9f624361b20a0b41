# %% [markdown]
# # 9. Modelling
#
# **Aim:** to turn a problem in words into an encoding and an objective that a search can work with.
#
# ## The idea
#
# The model matters more than the method. Three rules go a long way.
#
# **Let the encoding keep the rules that it can.** If each job must be done once, use a permutation.
# Then no time is lost on candidates that do a job twice.
#
# | You decide | Encoding |
# | --- | --- |
# | amounts | `Reals`, `Integers` |
# | yes or no, for each thing | `Bits` |
# | one of a few options, for each thing | `Categories`, or `Integers` |
# | an option for each cell of a table | `Grid` |
# | which k things | `Subsets`, `SubsetsUpTo` |
# | an order | `Permutations`, `Sequences` |
# | which things go together | `Groups` |
# | several of these | `Product` |
#
# **Let the objective say "warmer".** A search can only follow differences. "Is it solved?" gives
# none, and "how many clashes?" gives many.
#
# **Check the model on a case that is small enough to enumerate.**
#
# ```text
# list the decisions, and choose the encoding that fits them
# put each rule that the encoding does not keep into the objective, or into a constraint
# solve a tiny case, and compare with all its candidates
# draw the answer, and look for nonsense
# ```
#
# ## See it run
#
# Here are three models of 20 queens, for one method and budget.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check

n = 20


def attacks(columns):
    lines = columns, columns + np.arange(n), columns - np.arange(n)
    return sum(n - len(set(each.tolist())) for each in lines)


models = {
    "a permutation; count the attacks": cb.Problem(cb.Permutations(n), attacks),
    "any columns; count the attacks": cb.Problem(cb.Integers(0, n - 1, n), attacks),
    "a permutation; is it solved?": cb.Problem(cb.Permutations(n), lambda x: attacks(x) > 0),
}
for row, model in enumerate(models.values()):
    left = [attacks(cb.solve(model, seed=seed, evaluations=1500).x) for seed in range(8)]
    plt.barh(row, np.mean(left), color="C0")
plt.yticks(range(3), list(models))
plt.xlabel("attacks that are left, the mean of eight runs")

# %% [markdown]
# The last model is as true as the first, but it is flat, so the search is blind.
#
# ## Exercises
#
# **1. Write a model.** `skills[p, t]` says how well person p does task t. Choose a team of k. Each
# task goes to the member who does it best, and the team is worth the sum over the tasks. The
# checker solves your model, and compares the answer with all teams.


# %%
def team_model(skills, k):
    """Return a `cb.Problem` whose best value is the worth of the best team."""
    raise NotImplementedError  # your code goes here


passed = check(team_model)

# %% [markdown]
# **2. Experiment.** Model the team with `Bits` and the constraint that at most k are chosen. With
# 60 people and k = 5, which model does better in 300 evaluations?
