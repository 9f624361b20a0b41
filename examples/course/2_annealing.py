# %% [markdown]
# # 2. Annealing and thresholds
#
# Shekel's function is a plain with ten narrow wells. Descent falls into the nearest. To get out
# again, a search must at times accept a worse neighbour.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.problems.functions import Landscape

shekel = Landscape("shekel", 2)
steps = cb.Mutated(cb.Gaussian(scale=0.06, decades=1))
start = [8, 8]  # in a shallow well
stuck = cb.solve(shekel, cb.Descent(steps), start, seed=0)
stuck.plot(figure := plt.figure())
figure.savefig("2-wells.png")

# %% [markdown]
# *Annealing* accepts a move that costs d more with the chance exp(-d / T), and lowers T.
# *Threshold accepting* accepts every move that costs less than a threshold, and lowers that. Both
# can fit their first setting to sampled moves; here we give them outright.

# %%
methods = {
    "descent": cb.Descent(steps, rule="stochastic"),
    "annealing": cb.Annealing(steps, temperature=3, schedule=cb.Geometric(0.1)),
    "thresholds": cb.ThresholdAccepting(steps, sequence=[3, 2, 1, 0.5, 0]),
}


def ends(method):
    return np.array(
        [cb.solve(shekel, method, start, seed=s, evaluations=1500).value for s in range(10)]
    )


values = {name: ends(method) for name, method in methods.items()}
figure, axes = plt.subplots()
for name, own in values.items():
    axes.plot(np.sort(own), "o-", label=name)
axes.set(xlabel="runs, from best to worst", ylabel="best value of the run")
axes.legend()
figure.savefig("2-ends.png")

# %% [markdown]
# ## Exercise
#
# What becomes of annealing when it is too cold? Compare the temperature 0.001 with the above.
#
# ## Solution

# %%
cold = ends(cb.Annealing(steps, temperature=0.001))
print(cold.mean(), values["annealing"].mean(), values["descent"].mean())
assert abs(cold.mean() - values["descent"].mean()) < 0.1  # it is descent
assert values["annealing"].mean() < cold.mean() - 2
