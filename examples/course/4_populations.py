# %% [markdown]
# # 4. Populations
#
# **Aim:** to write a genetic algorithm, and to see how selection trades variety for progress.
#
# ## The idea
#
# So far one candidate has moved. A genetic algorithm keeps many, the *population*, and breeds them.
#
# *Selection* picks the parents. In a *tournament*, a few members are drawn, and the best of them
# wins. *Crossover* gives the child some genes of each parent, in the hope that it gets the good
# ones of both. *Mutation* changes a few genes at random; it is the only source of genes that no
# member has. *Survival* decides who stays. Keeping the best member, which is called *elitism*,
# makes sure that nothing is lost.
#
# ```text
# for each generation:
#     children = [the best member]
#     until there are enough children:
#         a, b = the winners of two tournaments
#         child = each gene from a or from b, by chance
#         change each of its n genes with the chance 1 / n
#     population = children
# return the best member
# ```
#
# Strong selection gains fast, but soon all members are alike, and crossover has nothing left to
# mix. That is *premature convergence*.
#
# ## See it run
#
# An *observer* is a function that is called after each step. This one notes how spread out the
# population is.

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.functions import Landscape


def watched(method):
    log = []

    def note(now):
        log.append((now.population().x.std(axis=0).mean(), now.value))

    cb.solve(Landscape("rastrigin", 10), method, seed=1, stop=cb.Steps(80), observers=[note])
    return np.transpose(log)


figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
for size in (1, 2, 8):
    spread, best = watched(cb.Genetic(select=cb.Tournament(size)))
    left.semilogy(spread, label=f"tournaments of {size}")
    right.semilogy(best)
left.set(xlabel="generation", ylabel="spread")
right.set(xlabel="generation", ylabel="best value")
left.legend()

# %% [markdown]
# A tournament of one is no selection at all. Other population methods steer by the differences
# between members ([differential evolution](../methods/differential-evolution.md)) or by remembered
# places ([particle swarms](../methods/particle-swarm.md)). Here is a swarm on a landscape with four
# equal minima.

# %%
cb.animate(Landscape("himmelblau"), frames=10, method="pso", seed=1, evaluations=1200)

# %% [markdown]
# ## Exercises
#
# **1. Write the loop**, for candidates of zeros and ones. `population` has one row for each member.
# The checker gives you a start that cannot succeed without mutation.


# %%
def evolve(cost, population, generations, rng):
    """Breed so many generations, each of the same size. Return the best candidate."""
    raise NotImplementedError  # your code goes here


passed = check(evolve)

# %% [markdown]
# **2. Experiment.** Rastrigin's variables do not interact. `DifferentialEvolution` changes each
# with the chance `crossover_rate`. Should that be high or low here?
