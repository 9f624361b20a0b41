# %% [markdown]
# # 3. Tabu search
#
# Tabu search always makes the best move, even uphill. From a local optimum, the best move after
# that leads straight back, so it *bans* undoing a move for some steps: the tenure.
#
# Our problem puts 15 workshops in 15 places, so that goods travel least.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.problems.qap import QuadraticAssignment

flows, distances = np.random.default_rng(0).integers(0, 20, (2, 15, 15))
layout = QuadraticAssignment(flows + flows.T, distances + distances.T)

figure, axes = plt.subplots()
for name, method in {"descent": cb.Descent(rule="best"), "tabu": cb.Tabu()}.items():
    found = cb.solve(layout, method, seed=1, evaluations=100_000)
    spent, values = np.array([(each.evaluations, each.value) for each in found.history]).T
    axes.step([*spent, found.evaluations], [*values, found.value], where="post", label=name)
    axes.scatter(found.evaluations, found.value)
axes.set(xscale="log", xlabel="evaluations", ylabel="best cost")
axes.legend()
figure.savefig("3-progress.png")

# %% [markdown]
# Both take the same path to the first local optimum. Descent ends there, at its dot.
#
# ## Exercise
#
# With too short a tenure, the search circles among a few candidates. Show it, by comparing the
# tenures 1 and 12 over several seeds.
#
# ## Solution

# %%
means = {
    tenure: np.mean(
        [
            cb.solve(layout, cb.Tabu(tenure=tenure), seed=s, evaluations=40_000).value
            for s in range(8)
        ]
    )
    for tenure in (1, 12)
}
print(means)
assert means[12] < means[1]
