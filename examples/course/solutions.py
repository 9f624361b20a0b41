# %% [markdown]
# # Solutions
#
# Try the exercises first. Each solution here passes the checker, and each experiment asserts its
# answer.

# %%
import math

import numpy as np

import crossbreed as cb
from crossbreed.course import check
from crossbreed.problems.functions import Landscape
from crossbreed.problems.qap import QuadraticAssignment
from crossbreed.problems.queens import Queens


def mean_of(problem, method, field="value", seeds=8, **options):
    runs = (cb.solve(problem, method, seed=seed, **options) for seed in range(seeds))
    return np.mean([getattr(run, field) for run in runs])


# %% [markdown]
# ## 1. Local search


# %%
def descend(cost, neighbors, x):
    while True:
        y = min(neighbors(x), key=cost)
        if cost(y) >= cost(x):
            return x
        x = y


assert check(descend)

# %% [markdown]
# Making the first move that helps needs under half of the evaluations.

# %%
first, best = (mean_of(Queens(30), cb.Descent(rule=r), "evaluations") for r in ("first", "best"))
assert best > 2 * first

# %% [markdown]
# ## 2. Annealing


# %%
def anneal(cost, neighbor, x, temperatures, rng):
    best = x
    for temperature in temperatures:
        y = neighbor(x, rng)
        rise = cost(y) - cost(x)
        if rise < 0 or rng.random() < math.exp(-rise / temperature):
            x = y
        best = min(best, x, key=cost)
    return best


assert check(anneal)

# %% [markdown]
# Annealing that is too cold is descent.

# %%
steps = cb.Mutated(cb.Gaussian(scale=0.06, decades=1))
methods = cb.Annealing(steps, temperature=0.001), cb.Descent(steps, rule="stochastic")
cold, descent = (mean_of(Landscape("shekel"), m, initial=[8, 8], evaluations=1500) for m in methods)
assert abs(cold - descent) < 0.1

# %% [markdown]
# ## 3. Tabu search


# %%
def tabu_search(cost, neighbors, x, steps, tenure):
    best, banned = x, []
    for _ in range(steps):
        allowed = [y for y in neighbors(x) if y not in banned]
        if not allowed:
            break
        banned = [x, *banned][:tenure]
        x = min(allowed, key=cost)
        best = min(best, x, key=cost)
    return best


assert check(tabu_search)

# %% [markdown]
# The longer tenure does better.

# %%
flows, distances = np.random.default_rng(0).integers(0, 20, (2, 15, 15))
layout = QuadraticAssignment(flows + flows.T, distances + distances.T)
short, long = (mean_of(layout, cb.Tabu(tenure=t), evaluations=40_000) for t in (1, 12))
assert long < short

# %% [markdown]
# ## 4. Populations


# %%
def evolve(cost, population, generations, rng):
    size, n = population.shape
    for _ in range(generations):
        costs = np.array([cost(each) for each in population])
        children = [population[costs.argmin()]]
        while len(children) < size:
            a, b = (min(rng.integers(size, size=3), key=costs.item) for _ in range(2))
            child = np.where(rng.random(n) < 0.5, population[a], population[b])
            children.append(child ^ (rng.random(n) < 1 / n))
        population = np.array(children)
    return min(population, key=cost)


assert check(evolve)

# %% [markdown]
# It should be low. Changing one variable at a time keeps what the others have got right.

# %%
methods = (cb.DifferentialEvolution(30, crossover_rate=rate) for rate in (0.1, 0.9))
low, high = (mean_of(Landscape("rastrigin", 10), each, evaluations=2400) for each in methods)
assert low < high

# %% [markdown]
# ## 5. Hybrids


# %%
def iterated_search(cost, improve, kick, x, rounds):
    x = improve(x)
    for _ in range(rounds):
        y = improve(kick(x))
        if cost(y) <= cost(x):
            x = y
    return x


assert check(iterated_search)

# %% [markdown]
# Read the notation from the outside in.

# %%
nested = cb.Relay(cb.Greedy(), cb.Islands(cb.Genetic(mutate=cb.Descent()), cb.Annealing()))
assert cb.classify(nested).notation == "HRH(Greedy + HTH(LTH(Genetic(Descent)), Annealing))"

# %% [markdown]
# ## 6. Manifolds


# %%
def climb(cost, q, steps, rng):
    length = 0.5
    for _ in range(steps):
        y = q + length * rng.normal(size=len(q))
        y /= np.linalg.norm(y)
        q, length = (y, 1.5 * length) if cost(y) < cost(q) else (q, 0.9 * length)
    return q


assert check(climb)

# %% [markdown]
# The objective is the squared distance between the two clouds.

# %%
rng, rotations = np.random.default_rng(0), cb.SO3()
cloud, secret = rng.normal(size=(60, 3)), rotations.random_points(1, rng)


def misfit(x):
    return ((cloud @ (rotations.to_matrices(x) - rotations.to_matrices(secret))) ** 2).sum((1, 2))


found = cb.solve(cb.Problem(cb.OnManifold(rotations), misfit, vectorized=True), "hybbrid", seed=1)
assert rotations.distance(found.x[None], secret)[0] < 1e-4

# %% [markdown]
# ## 7. Deltas


# %%
def flip_delta(x, weights, node):
    return weights[node] @ np.where(x == x[node], 1, -1)


assert check(flip_delta)

# %% [markdown]
# A move that is refused now costs nothing. One that is made pays for updating the pulls.

# %%
upper = np.triu(rng.random((30, 30)), 1)
weights = upper + upper.T


class CachedFlip(cb.Flip):
    def prepare(self, problem, x):
        return weights @ (1 - 2 * x)

    def delta(self, x, pull, node):
        return (1 - 2 * x[node]) * pull[node]

    def apply(self, x, pull, node):
        pull -= 2 * (1 - 2 * x[node]) * weights[node]
        x[node] ^= 1


def cut(x):
    return x @ weights @ (1 - x)


cb.check_problem(cb.Problem(cb.Bits(30), cut, maximize=True, neighborhoods=[CachedFlip()]))

# %% [markdown]
# ## 8. Comparison


# %%
def sign_test(first, second):
    wins = sum(a < b for a, b in zip(first, second, strict=True))
    n = sum(a != b for a, b in zip(first, second, strict=True))
    return sum(math.comb(n, i) for i in range(wins, n + 1)) / 2**n


assert check(sign_test)

# %% [markdown]
# It helps. But a part that helps a poor hybrid does not make it a good one.

# %%
memetic = cb.Genetic(10, mutate=[cb.Gaussian(decades=0), cb.NelderMead(steps=15)])
problems = {name: Landscape(name, 2) for name in ("ackley", "rastrigin")}
ranks, p = cb.Study(cb.ablations(memetic), problems, seeds=10, evaluations=2000).run().friedman()
assert ranks["whole"] < ranks["without 2:NelderMead"] and p < 0.05

# %% [markdown]
# ## 9. Modelling


# %%
def team_model(skills, k):
    def worth(team):
        return skills[team].max(axis=0).sum()

    return cb.Problem(cb.Subsets(len(skills), k), worth, maximize=True)


assert check(team_model)

# %% [markdown]
# The subsets do better. With bits, most of the budget goes on getting down to five people.

# %%
skills = rng.random((60, 12))
with_bits = cb.Problem(
    cb.Bits(60),
    lambda x: (skills * x[:, None]).max(axis=0).sum(),
    constraints=lambda x: x.sum() - 5,
    maximize=True,
)
runs = [cb.solve(with_bits, seed=seed, evaluations=300) for seed in range(8)]
bits = np.mean([run.value * run.feasible for run in runs])
assert bits < mean_of(team_model(skills, 5), None, evaluations=300)

# %% [markdown]
# ## 10. Constraints


# %%
def best_of(costs, violations):
    best = 0
    for each in range(len(costs)):
        if (violations[each], costs[each]) < (violations[best], costs[best]):
            best = each
    return best


assert check(best_of)

# %% [markdown]
# With 0.3 it is not, since most items are worth more than the fine for their weight.

# %%
worth, weight = np.random.default_rng(0).integers(10, 100, (2, 60))
for fine, feasible in [(0.3, False), (30, True)]:
    fined = cb.Problem(cb.Bits(60), lambda x, w=fine: w * max(x @ weight - 1000, 0) - x @ worth)
    assert (cb.solve(fined, seed=1, evaluations=3000).x @ weight <= 1000) == feasible

# %% [markdown]
# ## 11. Several objectives


# %%
def undominated(values):
    def dominates(b, a):
        return (b <= a).all() and (b < a).any()

    return [at for at, a in enumerate(values) if not any(dominates(b, a) for b in values)]


assert check(undominated)

# %% [markdown]
# It does, though with only two variables random search is not far behind.


# %%
def costs(x):
    return x[0], 1 - x[0] ** 2 + x[1] ** 2


problem = cb.Problem(cb.Reals(0, 1, 2), costs, objectives=2, reference=[1.1, 1.1])
nsga, blind = (mean_of(problem, m, seeds=3, evaluations=2000) for m in ("nsga2", "random"))
assert 0.5 < blind < nsga < 0.544

# %% [markdown]
# ## 12. Design


# %%
def race(run, variants):
    seeds = 4
    while len(variants) > 1:
        totals = {each: sum(run(each, seed) for seed in range(seeds)) for each in variants}
        variants = sorted(variants, key=totals.get)[: len(variants) // 2]
        seeds *= 2
    return variants[0]


assert check(race)

# %% [markdown]
# The default must be ready for any function. A method for this one alone can skip what does not pay
# here.

# %%
parts = ["CoordinateSearch", "ParticleSwarm", "Relay"]
found = cb.design(Landscape("ackley", 6), evaluations=600, trials=8, runs=8, parts=parts, seed=1)
print(found)
