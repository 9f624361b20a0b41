"""Evaluations a second, beside SciPy, pymoo, DEAP and simanneal."""

import random

import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table, timed
from crossbreed.problems.functions.formulas import rastrigin
from crossbreed.problems.tsp import TravelingSalesman, TwoOpt

D, SIZE, BOUND = 30, 100, 5.12


def rate(work):
    """The best of seven; `work` returns how many evaluations it made."""
    return max(count / seconds for count, seconds in (timed(work) for _ in range(7)))


def ours(method):
    bounds = [(-BOUND, BOUND)] * D
    return cb.minimize(rastrigin, bounds, True, method=method, evaluations=50_000).evaluations


def scipy_de():
    from scipy.optimize import differential_evolution

    start = np.random.default_rng(0).uniform(-BOUND, BOUND, (SIZE, D))
    options = {"init": start, "maxiter": 300, "tol": 0, "polish": False, "updating": "deferred"}
    bounds = [(-BOUND, BOUND)] * D
    found = differential_evolution(lambda x: rastrigin(x.T), bounds, vectorized=True, **options)
    return SIZE * (found.nit + 1)


def pymoo_ga():
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    found = minimize(get_problem("rastrigin", n_var=D), GA(SIZE), ("n_gen", 80), seed=1)
    return found.algorithm.evaluator.n_eval


def deap_ga():
    from deap import algorithms, base, tools

    class Fitness(base.Fitness):
        weights = (-1.0,)

    class Individual(list):
        def __init__(self, genes):
            super().__init__(genes)
            self.fitness = Fitness()

    box, limits = base.Toolbox(), {"low": -BOUND, "up": BOUND, "eta": 20}
    box.register("map", lambda _, batch: [(v,) for v in rastrigin(np.array(batch))])
    box.register("evaluate", rastrigin)
    box.register("mate", tools.cxSimulatedBinaryBounded, **limits)
    box.register("mutate", tools.mutPolynomialBounded, indpb=1 / D, **limits)
    box.register("select", tools.selTournament, tournsize=3)
    rows = np.random.default_rng(0).uniform(-BOUND, BOUND, (SIZE, D)).tolist()
    _, log = algorithms.eaSimple(list(map(Individual, rows)), box, 0.9, 1.0, 80, verbose=False)
    return sum(log.select("nevals"))


def populations():
    de, ga = (rate(lambda m=m: ours(m)) for m in (cb.DifferentialEvolution(SIZE), cb.Genetic(SIZE)))
    pairs = [
        ("DE, SciPy's", de, scipy_de),
        ("GA, pymoo's", ga, pymoo_ga),
        ("GA, DEAP's", ga, deap_ga),
    ]
    rows = (
        (name, round(own), round(theirs := rate(peer)), own / theirs) for name, own, peer in pairs
    )
    table(["Rastrigin, d=30, population 100", "ours a second", "theirs", "ratio"], rows)


def annealing():
    from simanneal import Annealer

    cities = np.random.default_rng(0).random((200, 2))
    lengths = np.linalg.norm(cities[:, None] - cities, axis=2).tolist()
    problem = TravelingSalesman(cities)

    def change(tour, i, j):
        a, b, c, d = tour[i - 1], tour[i], tour[j], tour[(j + 1) % 200]
        return 0.0 if a == c else lengths[a][c] + lengths[b][d] - lengths[a][b] - lengths[c][d]

    class Theirs(Annealer):
        copy_strategy, steps, updates, Tmax, Tmin = "slice", 200_000, 0, 0.2, 0.002

        def move(self):
            i, j = random.randrange(200), random.randrange(200)
            i, j = (i, j) if i < j else (j, i)
            delta = change(self.state, i, j)
            self.state[i : j + 1] = self.state[i : j + 1][::-1]
            return delta

        def energy(self):
            return sum(lengths[self.state[i - 1]][self.state[i]] for i in range(200))

    class Plain(cb.Reverse):
        def delta(self, x, cache, move):
            return change(x, *move)

    def theirs():
        Theirs(list(range(200))).anneal()
        return Theirs.steps

    peer, rows = rate(theirs), []
    for name, near, budget in (("compiled", TwoOpt(), 10**7), ("plain Python", Plain(), 400_000)):
        method = cb.Annealing(near, schedule=cb.Geometric(0.01), temperature=0.2)
        own = rate(lambda m=method, b=budget: cb.solve(problem, m, evaluations=b).evaluations)
        rows.append((name, round(own), round(peer), own / peer))
    table(["annealing, 200 cities", "our moves a second", "simanneal's", "ratio"], rows)


SECTIONS = {"populations": populations, "annealing": annealing}

if __name__ == "__main__":
    run_sections(SECTIONS)
