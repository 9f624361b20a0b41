# %% [markdown]
# # 8. A fair comparison
#
# One run shows nothing: another seed may reverse it. A fair comparison gives every method the same
# budget, many seeds, and a baseline that it ought to beat.

# %%
import crossbreed as cb
from crossbreed.problems.functions import Landscape

memetic = cb.Genetic(10, mutate=[cb.Gaussian(decades=0), cb.NelderMead(steps=15)])
methods = {"memetic": memetic, "de": cb.DifferentialEvolution(20), "random": "random"}
problems = {name: Landscape(name, 2) for name in ("ackley", "rastrigin")}
budget = {"seeds": 10, "evaluations": 2000, "optima": dict.fromkeys(problems, 0), "tolerance": 1e-3}
results = cb.Study(methods, problems, **budget).run()
print(results.summary())

picture = cb.plot_ecdf(results)
picture.savefig("8-ecdf.png")
picture  # noqa: B018 (a notebook shows it)

# %% [markdown]
# Could the differences be luck? Friedman's test asks that of all methods at once, and the pairwise
# tests of each pair, corrected for there being several. A small p says "not luck"; only the effect
# says "by much". With two problems, they speak of these two alone.

# %%
print(results.friedman(), results.pairwise(), sep="\n")

# %% [markdown]
# A method that often fails may still be the best buy, if it is cheap and you restart it.

# %%
print(results.restart_plan("de", "rastrigin"))
print("a chance of 8.7% needs", cb.restarts_needed(0.087), "runs for 99%")

# %% [markdown]
# ## Exercise
#
# Does Nelder-Mead earn its place in the memetic algorithm? `cb.ablations` gives the hybrid without
# each of its components.
#
# ## Solution

# %%
ranks, p = cb.Study(cb.ablations(memetic), problems, **budget).run().friedman()
print(ranks, p)
assert ranks["whole"] < ranks["without 2:NelderMead"] and p < 0.05
