# %% [markdown]
# # 3. Tabu search
#
# **Aim:** to write a tabu search, and to see what goes wrong when its memory is too short.
#
# ## The idea
#
# Annealing leaves a local optimum by chance. Tabu search leaves it on purpose: it always makes the
# best move, even if that goes uphill.
#
# But then the best next move leads straight back. So the search remembers where it has been, and
# going back is banned, or *tabu*, for some steps. That number is the *tenure*.
#
# ```text
# repeat:
#     y = the best neighbour of x that is not banned
#     ban x for the next `tenure` steps
#     x = y
# return the best x seen
# ```
#
# Banning whole candidates is the simplest form. It is weak, since a valley holds far more
# candidates than the list. Real tabu searches ban an *attribute*, such as "workshop 3 returns to
# place 7", which rules out many candidates at once. They lift a ban if the move would give a new
# best; that is called *aspiration*.
#
# ## See it run
#
# Our problem puts 15 workshops in 15 places, so that goods travel least.

# %%
import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.qap import QuadraticAssignment

flows, distances = np.random.default_rng(0).integers(0, 20, (2, 15, 15))
layout = QuadraticAssignment(flows + flows.T, distances + distances.T)
methods = {"tabu": cb.Tabu(), "descent": cb.Descent(rule="best")}
cb.plot_progress({n: cb.solve(layout, m, seed=1, evaluations=100_000) for n, m in methods.items()})

# %% [markdown]
# Both take the same path to the first local optimum. Descent ends there, at its dot.
#
# ## Exercises
#
# **1. Write the loop**, in the simple form that bans candidates. Call `neighbors(x)` once in each
# step. The checker follows your path through a trap.


# %%
def tabu_search(cost, neighbors, x, steps, tenure):
    """Ban the last `tenure` candidates that were left. Return the best candidate seen."""
    raise NotImplementedError  # your code goes here


passed = check(tabu_search)

# %% [markdown]
# **2. Experiment.** With too short a tenure, the search circles among a few candidates. Show it, by
# comparing `Tabu(tenure=1)` with `Tabu(tenure=12)` over several seeds.
