# %% [markdown]
# # 1. Local search
#
# Put n queens on a board so that none attacks another. The *encoding* does half of the work: if a
# candidate is a permutation that gives each row's column, only diagonals can still clash.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.problems.queens import Queens

queens = Queens(12)
found = cb.solve(queens, cb.Descent(), seed=0)
print(found.x, "has", found.value, "attacking pairs")
found.plot(figure := plt.figure())
figure.savefig("1-board.png")

# %% [markdown]
# `Descent` swapped two queens for as long as some swap helped. Where none does, it is at a *local
# optimum*, which need not be a solution. How often is it?

# %%
ends = np.array([cb.solve(queens, cb.Descent(), seed=seed).value for seed in range(200)], int)
figure, axes = plt.subplots()
axes.bar(*np.unique(ends, return_counts=True))
axes.set(xlabel="attacking pairs at the local optimum", ylabel="runs")
figure.savefig("1-local-optima.png")
print(f"{(ends == 0).mean():.0%} of the descents solve it")

# %% [markdown]
# The simplest cure is to start again.

# %%
again = cb.solve(queens, cb.Restarts(cb.Descent()), seed=0)
print(again.value, "after", again.evaluations, "evaluations; stopped because", again.stopped_by)

# %% [markdown]
# ## Exercise
#
# `Descent(rule="best")` weighs all swaps before it makes one. Does it need more evaluations to
# reach a local optimum than the default, which makes the first swap that helps? Try 30 queens.
#
# ## Solution

# %%
cost = {
    rule: np.mean(
        [cb.solve(Queens(30), cb.Descent(rule=rule), seed=s).evaluations for s in range(20)]
    )
    for rule in ("first", "best")
}
print(cost)
assert cost["best"] > 2 * cost["first"]
