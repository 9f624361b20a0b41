"""Plans with pairs and opening costs, under the default method with no hint.

Each figure is the median of five seeds, at ten seconds on one core.
"""

from statistics import median

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table
from examples.problems import bin_packing, routing
from examples.problems import pickups as example

SEEDS, SECONDS, HIGHS_SECONDS = range(1, 6), 10, 120
SITES = (100, 200, 3), (100, 500, 5), (200, 400, 3), (300, 600, 10)
"""Sites, customers, and all the capacity as a multiple of all the demand."""


def gaps(problem, reference, **options):
    values = [cb.solve(problem, seed=seed, seconds=SECONDS, **options).value for seed in SEEDS]
    each = sorted(round(100 * (value / reference - 1), 2) + 0.0 for value in values)
    return reference, median(values), median(each), " ".join(map(str, each))


def best_routes(file):
    lines = file.read_text(errors="replace").splitlines()
    routes = (line.partition(":")[2] for line in lines if line.startswith("Route"))
    return [np.array(route.split(), int) - 1 for route in routes]


def pickups():
    def rows():
        for file in sorted((DATA / "pickups").glob("*.txt")):
            problem = example.model(*example.instance(file))
            known = problem.encoding.encode(best_routes(file.with_suffix(".sol")))
            best = problem.evaluate(known)[0]
            yield file.stem, *gaps(problem, best, target=best + 1e-6)

    table(["", "best known", "value", "% over", "each seed"], rows())


@cb.compiled
def site_cost(customers, site, serving, opening, demand, capacity):
    cost, load = opening[site], 0.0
    for each in customers:
        cost, load = cost + serving[each, site], load + demand[each]
    return cost if load <= capacity[site] else np.inf


def site_instance(sites, customers, ratio, seed=0):
    """As in Cornuéjols, Sridharan and Thizy, "A comparison of heuristics and relaxations for the
    capacitated plant location problem"."""
    rng = np.random.default_rng([seed, sites, customers])
    demand, capacity = rng.integers(5, 36, customers), rng.uniform(10, 160, sites)
    opening = rng.uniform(0, 90, sites) + rng.uniform(100, 110, sites) * np.sqrt(capacity)
    capacity = np.ceil(capacity * ratio * demand.sum() / capacity.sum())
    apart = np.linalg.norm(rng.random((customers, 1, 2)) - rng.random((sites, 2)), axis=2)
    return 10 * apart * demand[:, None], opening, demand, capacity


def site_model(*data):
    customers, sites = data[0].shape
    space = cb.Groups(customers, most=sites, numbered=True)
    return cb.Problem(space, cb.SumOverGroups(site_cost), data=data)


def highs(serving, opening, demand, capacity):
    """The strong formulation, in which each customer has one site. Returns a value and a bound."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import diags, eye, hstack, kron

    (n, m), costs = serving.shape, np.append(serving, opening)
    rules = [
        LinearConstraint(hstack([kron(eye(n), np.ones((1, m))), np.zeros((n, m))]), 1, 1),
        LinearConstraint(hstack([kron(demand[None], eye(m)), -diags(capacity)]), ub=0),
        LinearConstraint(hstack([eye(n * m), -kron(np.ones((n, 1)), eye(m))]), ub=0),
        LinearConstraint(np.append(np.zeros(n * m), capacity), demand.sum()),
    ]
    limit = {"time_limit": HIGHS_SECONDS}
    found = milp(costs, integrality=1, bounds=(0, 1), constraints=rules, options=limit)
    return (np.inf, -np.inf) if found.x is None else (found.fun, found.mip_dual_bound)


def sites():
    def rows():
        for sizes in SITES:
            data = site_instance(*sizes)
            value, bound = highs(*data)
            yield "{} sites, {} customers".format(*sizes), bound, *gaps(site_model(*data), value)

    table(["", "HiGHS's bound", "HiGHS", "value", "% over", "each seed"], rows())


def triplets(bins, seed=0):
    """Falkenauer's hard bins: each can be filled exactly by three items."""
    rng = np.random.default_rng(seed)
    large = rng.integers(380, 491, bins)
    small = rng.integers(250, (1000 - large) // 2 + 1)
    return rng.permutation(np.concatenate([large, small, 1000 - large - small])), 1000


def pool():
    """What set partitioning adds to large neighbourhood search: the medians of three seeds."""
    problems = {
        name: routing.model(*routing.instance(DATA / "routing" / f"{name}.vrp"))
        for name in ("X-n101-k25", "X-n200-k36", "X-n303-k21")
    }
    problems["120 items in triplets"] = bin_packing.model(*triplets(40))
    problems["lrc1_4_1"] = example.model(*example.instance(DATA / "pickups" / "lrc1_4_1.txt"))
    methods = cb.Relay(cb.Greedy(), cb.LargeNeighborhoodSearch()), "lns-set-partitioning"

    def value(problem, method):
        values = [cb.solve(problem, method, seed=seed, seconds=SECONDS).value for seed in SEEDS[:3]]
        return f"{median(values):.6g}"

    rows = ((name, *(value(each, method) for method in methods)) for name, each in problems.items())
    table(["", "the search alone", "with the pool"], rows)


if __name__ == "__main__":
    run_sections({"pickups": pickups, "sites": sites, "pool": pool})
