# %% [markdown]
# # 8. A fair comparison
#
# **Aim:** to tell a better method from a luckier one.
#
# ## The idea
#
# One run shows nothing, since another seed may reverse it. A fair comparison gives every method the
# same problems, the same budget and many seeds. It includes a baseline that any method ought to
# beat.
#
# Say that A beats B on 9 seeds of 10. If the two were equally good, each seed would be the toss of
# a coin. The chance of $k$ or more wins in $n$ tosses is
#
# $$p = 2^{-n} \sum_{i=k}^{n} \binom{n}{i},$$
#
# which is 0.011 here. That is the *p-value* of the *sign test*. A small one says "this was not
# luck". It does not say that the difference is large.
#
# ```text
# wins = the seeds on which the first has the lower cost
# n = the seeds on which the two differ
# return the chance of `wins` or more heads in n tosses
# ```
#
# Test twenty pairs, and one will look good by luck. So Crossbreed corrects for the number of pairs,
# by Holm's method. It uses Wilcoxon's test, which also weighs how large each difference is.
#
# ## See it run

# %%
import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.functions import Landscape

memetic = cb.Genetic(10, mutate=[cb.Gaussian(decades=0), cb.NelderMead(steps=15)])
methods = {"memetic": memetic, "de": cb.DifferentialEvolution(20), "random": "random"}
problems = {name: Landscape(name, 2) for name in ("ackley", "rastrigin")}
budget = {"seeds": 10, "evaluations": 2000, "optima": dict.fromkeys(problems, 0), "tolerance": 1e-3}
results = cb.Study(methods, problems, **budget).run()
results.summary()

# %% [markdown]
# **The hybrid loses to plain differential evolution.** Why? Nelder-Mead takes about 30 evaluations
# for each child, so the budget pays for only six generations. And in each, a wide mutation throws
# away what the last polish achieved, and 15 steps cannot regain three digits. Differential
# evolution gets 100 generations, with steps that shrink by themselves.

# %%
cb.plot_ecdf(results)

# %% [markdown]
# Could the differences be luck? An `effect` of 1 means that the first method always wins, and -1
# that the second does.

# %%
results.pairwise()

# %% [markdown]
# A method that often fails may still be the best buy, if it is cheap and you restart it. This table
# gives the runs that it takes to succeed 99 times in 100.

# %%
results.restart_plan("de", "rastrigin")

# %% [markdown]
# ## Exercises
#
# **1. Write the test.** `math.comb(n, i)` is the binomial coefficient.


# %%
def sign_test(first, second):
    """The p-value of the first list's costs being lower, pair by pair. Ties do not count."""
    raise NotImplementedError  # your code goes here


passed = check(sign_test)

# %% [markdown]
# **2. Experiment.** The memetic algorithm loses, but does Nelder-Mead at least help it?
# `cb.ablations(memetic)` gives the hybrid without each of its parts, ready for a study.
