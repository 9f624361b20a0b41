"""What constraints, rankings, mixed variables and checked indices cost, beside the plain rate.

Each rate is the best of seven runs of half a second, on one core.
"""

import numba
import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from examples.problems import coloring, flow_shop, job_shop, routing, time_windows

SIZE, VALUES, ROUNDS = 300, 4, 7
RNG = np.random.default_rng(0)
EDGES = np.argwhere(np.triu(RNG.random((SIZE, SIZE)) < 0.05, 1))
WEIGHTS = RNG.integers(1, 10, (2, len(EDGES))).astype(float)


def compared(case, peer):
    """The rate of a problem with its method, and its ratio to another's, timed in turns."""
    rates = np.zeros((ROUNDS, 2))
    for seed, side in np.ndindex(rates.shape):
        run = cb.solve(*(case, peer)[side], seed=seed, seconds=0.5)
        rates[seed, side] = run.evaluations / run.seconds
    own, theirs = rates.max(axis=0)
    return round(own), own / theirs


@cb.compiled
def clash(x, t, edges, weight):
    return weight[t] * (x[edges[t, 0]] == x[edges[t, 1]])


@cb.compiled
def forbidding(x, t, edges, weight):
    return np.inf if t == 0 else weight[t] * (x[edges[t, 0]] == x[edges[t, 1]])


@cb.compiled
def limit(x, edges, weight):
    return x[0] + x[1] - 3.0


@cb.compiled
def hopeless(x, edges, weight):
    return 1.0 + (x[0] == x[1])


def terms(function=clash, **more):
    objective = cb.SumOfTerms(function, EDGES)
    return cb.Problem(cb.Integers(0, VALUES - 1, SIZE), objective, data=(EDGES, WEIGHTS[0]), **more)


def rankings():
    walk = cb.Annealing(cb.Reassign())
    two = {
        f"cost {k}": cb.SumOfTerms(clash, EDGES, data=(EDGES, WEIGHTS[k] ** (1 - 2 * k)))
        for k in (0, 1)
    }
    space = cb.Integers(0, VALUES - 1, SIZE)
    plain, both = (terms(), walk), (cb.Problem(space, two), walk)
    in_table = terms(), cb.Annealing(cb.Conflicting())
    cases = [
        ("under Penalized", terms(constraints=limit), cb.Penalized(walk), plain),
        ("while a constraint is broken", terms(constraints=hopeless), walk, plain),
        ("while a term is forbidden", terms(forbidding), walk, plain),
        ("the same, with Conflicting", terms(forbidding), cb.Annealing(cb.Conflicting()), in_table),
        (
            "two objectives, in slices",
            cb.Problem(space, two, objectives=2),
            cb.Decomposition(walk),
            both,
        ),
    ]
    rows = ((name, *compared(case, peer)) for name, *case, peer in cases)
    table(["annealing on a sum of terms", "moves a second", "share of the plain rate"], rows)


@cb.compiled
def of_vector(x, weight):
    total = 0.0
    for i in range(25):
        total += weight[i] * abs(x[i] - x[25 + i] - 2)
    return total


@cb.compiled
def of_fields(x, weight):
    total = 0.0
    for i in range(25):
        total += weight[i] * abs(x["a"][i] - x["b"][i] - 2)
    return total


class Mine(cb.RandomRuin):
    pass


def parts():
    half, data = cb.Integers(0, 9, 25), (WEIGHTS[0],)
    one = cb.Problem(cb.Integers(0, 9, 50), of_vector, data=data), cb.Annealing()
    two = cb.Problem(cb.Product(a=half, b=half), of_fields, data=data), cb.Annealing()
    routes = routing.model(*routing.instance())
    mine, ours = ((routes, cb.LargeNeighborhoodSearch(each())) for each in (Mine, cb.RandomRuin))
    rows = [("two fields of a Product", *compared(two, one))]
    rows.append(("a subclass of RandomRuin", *compared(mine, ours)))
    table(["", "moves a second", "share of the plain rate"], rows)


@numba.njit
def tabucol(starts, neighbors, colors, iterations, rng):
    """Hertz and de Werra's search, with Galinier and Hao's tenure and nothing around it."""
    n = len(starts) - 1
    color, around = rng.integers(0, colors, n), np.zeros((n, colors), np.int64)
    until = np.zeros((n, colors), np.int64)
    for v in range(n):
        for u in neighbors[starts[v] : starts[v + 1]]:
            around[v, color[u]] += 1
    clashes = best = sum([around[v, color[v]] for v in range(n)]) // 2
    for now in range(iterations):
        lowest, ties, vertex, to, conflicts = n, 0, 0, 0, 0
        for v in range(n):
            own = around[v, color[v]]
            conflicts += own > 0
            for c in range(colors if own else 0):
                change = around[v, c] - own
                if (
                    change > lowest
                    or c == color[v]
                    or (until[v, c] > now and clashes + change >= best)
                ):
                    continue
                lowest, ties = change, 1 if change < lowest else ties + 1
                if ties == 1 or rng.random() * ties < 1:
                    vertex, to = v, c
        if ties:
            for u in neighbors[starts[vertex] : starts[vertex + 1]]:
                around[u, color[vertex]] -= 1
                around[u, to] += 1
            until[vertex, color[vertex]] = now + 1 + int(10 * rng.random() + 0.6 * conflicts)
            color[vertex], clashes = to, clashes + lowest
            best = min(best, clashes)
    return best


def tabu():
    """Too few colours, so that neither ends early."""
    edges, colors, iterations = (
        *coloring.instance(DATA / "colouring" / "DSJC250.5.col", 27),
        200_000,
    )
    both = np.concatenate([edges, edges[:, ::-1]])
    both = both[both[:, 0].argsort()]
    graph = both[:, 0].searchsorted(np.arange(251)), both[:, 1].copy(), colors
    method, problem = cb.Tabu(tenure=5, per_conflict=0.6), coloring.model(edges, colors)
    tabucol(*graph, 10, RNG), cb.solve(problem, method, stop=cb.Steps(1000))
    theirs, ours = [], []
    for seed in range(ROUNDS):
        theirs.append(timed(tabucol, *graph, iterations, RNG))
        ours.append(cb.solve(problem, method, seed=seed, stop=cb.Steps(iterations)))
    own, peer = (
        iterations / min(each) for each in ([r.seconds for r in ours], [s for _, s in theirs])
    )
    clashes = min(run.value for run in ours), min(best for best, _ in theirs)
    header = ["iterations a second", "a bare TabuCol's", "ratio", "our clashes", "its clashes"]
    table(header, [(round(own), round(peer), own / peer, *clashes)])


def index_checks():
    def unchecked(problem):
        whole = problem._objective
        plain = getattr(whole, "function", whole).py_func
        objective = cb.compiled(boundscheck=False)(plain)
        if isinstance(whole, cb.SumOverGroups):
            objective = cb.SumOverGroups(objective)
        elif isinstance(whole, cb.SumOfTerms):
            objective = cb.SumOfTerms(objective, whole.variables.reshape(len(whole), -1))
        return cb.Problem(problem.encoding, objective, data=problem._data)

    cases = {
        "X-n200-k36": (routing, DATA / "routing" / "X-n200-k36.vrp"),
        "RC201": (time_windows, DATA / "routing" / "RC201.txt"),
        "ta01": (job_shop, DATA / "jobshop" / "ta01.txt"),
        "tai50_20_0": (flow_shop, DATA / "flowshop" / "tai50_20_0.fsp"),
        "DSJC250.5": (coloring, DATA / "colouring" / "DSJC250.5.col", 27),
    }
    problems = {name: it.model(*it.instance(*given)) for name, (it, *given) in cases.items()}
    rows = ((name, compared([each], [unchecked(each)])[1]) for name, each in problems.items())
    table(["the default method on", "rate with indices checked, as a share of that without"], rows)


SECTIONS = {"rankings": rankings, "parts": parts, "tabu": tabu, "index_checks": index_checks}

if __name__ == "__main__":
    run_sections(SECTIONS)
