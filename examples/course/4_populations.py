# %% [markdown]
# # 4. Populations
#
# A genetic algorithm *selects* parents, *crosses* and *mutates* them, and lets some *survive*.
# Selection spends the population's diversity to buy progress. An observer lets us watch that.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.problems.functions import Landscape

rastrigin = Landscape("rastrigin", 10)


def watched(method):
    """The population's spread, and the best value, in each generation."""
    log = []

    def note(now):
        log.append((now.population().x.std(axis=0).mean(), now.value))

    cb.solve(rastrigin, method, seed=1, stop=cb.Steps(80), observers=[note])
    return np.transpose(log)


figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4))
for size in (1, 2, 8):
    spread, best = watched(cb.Genetic(select=cb.Tournament(size)))
    left.semilogy(spread, label=f"tournaments of {size}")
    right.semilogy(best)
left.set(xlabel="generation", ylabel="spread")
right.set(xlabel="generation", ylabel="best value")
left.legend()
figure.savefig("4-pressure.png")

# %% [markdown]
# A tournament of one is no selection at all. Other population methods steer by the differences
# between members (`DifferentialEvolution`) or by remembered places (`ParticleSwarm`). Here is a
# swarm on a landscape with four equal minima.

# %%
film = cb.animate(Landscape("himmelblau"), frames=8, method="pso", seed=1, evaluations=1200)
film.save("4-swarm.gif", writer="pillow")

# %% [markdown]
# ## Exercise
#
# Rastrigin's variables do not interact. Differential evolution changes each with the chance
# `crossover_rate`. Should that be high or low here?
#
# ## Solution

# %%
low, high = (
    watched(cb.DifferentialEvolution(30, crossover_rate=rate))[1, -1] for rate in (0.1, 0.9)
)
print(low, high)
assert low < high  # changing one variable at a time keeps what the others have got right
