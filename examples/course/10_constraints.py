# %% [markdown]
# # 10. Constraints
#
# **Aim:** to know three ways to handle a rule that the encoding does not keep.
#
# ## The idea
#
# A knapsack holds only so much. Write that as a number that must not be above zero: the weight less
# the capacity. A candidate that meets all constraints is *feasible*. For any other, the amount
# above zero is its *violation*.
#
# **Feasible first.** Any feasible candidate beats any infeasible one. Among feasible ones the cost
# decides, and among the others the violation. There is nothing to tune, and every method that
# you name does this unless you say otherwise.
#
# ```text
# for each candidate c:
#     if c violates less than the best: best = c
#     if they violate equally, and c costs less: best = c
# ```
#
# But the optimum usually lies on the edge of the feasible region, and this rule never lets a search
# step over that edge and back.
#
# **A penalty** does. The search minimises
#
# $$\text{cost} + w \cdot \text{violation}.$$
#
# With too small a weight $w$ the best candidate is infeasible. With too large a one, it is the
# first rule again. So $w$ is raised in steps. On a discrete problem, the default gives each piece
# of each rule [a weight that sets itself](../rules.md#what-the-default-does).
#
# **A repair** changes an infeasible candidate into a feasible one. It is the best of the three if
# you know a good one, since it brings knowledge of the problem.
#
# ## See it run

# %%
import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb
from crossbreed.course import check

worth, weight = np.random.default_rng(0).integers(10, 100, (2, 60))


def overload(x):
    return x @ weight - 1000


def drop_worst_buys(x):
    for item in np.argsort(worth / weight):
        if overload(x) > 0:
            x[item] = 0
    return x


plain = cb.Problem(cb.Bits(60), worth.dot, constraints=overload, maximize=True)
repaired = cb.Problem(cb.Bits(60), worth.dot, repair=drop_worst_buys, maximize=True)
ways = {
    "feasible first": (plain, cb.Genetic(20)),
    "penalty": (plain, cb.Penalized(cb.Genetic(20))),
    "repair": (repaired, cb.Genetic(20)),
}
for row, (problem, method) in enumerate(ways.values()):
    values = [cb.solve(problem, method, seed=seed, evaluations=1500).value for seed in range(6)]
    plt.plot(values, [row] * 6, "o", alpha=0.6)
plt.yticks(range(3), list(ways))
plt.xlabel("the worth of the knapsack, in six runs")

# %% [markdown]
# The repair wins, since it knows which items are bad buys. The penalty is no help here: a
# knapsack's feasible region is large and in one piece, so there is no wall to cross. It pays on
# [thin regions](../methods/penalized.md).
#
# Always look at `result.feasible`. If nothing feasible was found, `result.x` is only the least bad
# candidate.
#
# ## Exercises
#
# **1. Write the loop** of the rule "feasible first".


# %%
def best_of(costs, violations):
    """Return the index of the best candidate. A violation of zero means feasible."""
    raise NotImplementedError  # your code goes here


passed = check(best_of)

# %% [markdown]
# **2. Experiment.** Put the penalty into the objective yourself, with a fixed weight. Try 0.3 and
# 30 for each unit of overload. Is the answer feasible?
