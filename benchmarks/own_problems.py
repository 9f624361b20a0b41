"""The gallery's models under the default method, beside PyVRP and CP-SAT; and our own overhead.

Each figure is the median of five seeds, at ten seconds on one core.
"""

import csv
import tempfile
from statistics import mean, median

import numpy as np

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table, timed
from examples.problems import coloring, flow_shop, job_shop, routing, time_windows
from examples.problems.flow_shop import makespan

SEEDS, SECONDS = range(1, 6), 10


def gap(values, best):
    """How far the median lies over the best known value, in percent."""
    return round(100 * (median(values) / best - 1), 2)


def ours(example, *source, seconds=SECONDS, best=None):
    problem = example.model(*example.instance(*source))
    return [cb.solve(problem, seed=seed, seconds=seconds, target=best) for seed in SEEDS]


def our_gap(example, file, best, seconds=SECONDS):
    return gap([run.value for run in ours(example, file, seconds=seconds, best=best + 1e-6)], best)


def pyvrp_costs(file, best, seconds):
    import pyvrp
    import vrplib
    from pyvrp.stop import MaxRuntime

    if file.suffix == ".vrp":
        data, scale = pyvrp.read(file, round_func="round"), 1
    else:  # PyVRP reads only the VRPLIB format
        read, scale = vrplib.read_instance(file, "solomon"), 10
        data = _through_vrplib_format(read)
    for seed in SEEDS:
        limit = MaxRuntime(seconds)

        def stop(cost, limit=limit):
            return limit(cost) or cost <= round(best * scale)

        yield pyvrp.solve(data, stop, seed=seed, collect_stats=False).cost() / scale


def _through_vrplib_format(read):
    import pyvrp
    import vrplib

    sections = ("node_coord", "demand", "time_window", "service_time")
    fields = {
        "DIMENSION": len(read["demand"]),
        "VEHICLES": read["vehicles"],
        "CAPACITY": read["capacity"],
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        **{f"{each.upper()}_SECTION": read[each] for each in sections},
        "DEPOT_SECTION": [1, -1],
    }
    with tempfile.TemporaryDirectory() as folder:
        vrplib.write_instance(f"{folder}/it.vrp", fields)
        return pyvrp.read(f"{folder}/it.vrp", round_func="dimacs")


def routes(names, seconds=SECONDS):
    import vrplib

    def rows():
        for name in names:
            file = DATA / "routing" / name
            best = vrplib.read_solution(file.with_suffix(".sol"))["cost"]
            example = routing if file.suffix == ".vrp" else time_windows
            gaps.append(
                (our_gap(example, file, best, seconds), gap(pyvrp_costs(file, best, seconds), best))
            )
            yield file.stem, *gaps[-1]
        if len(gaps) > 1:
            yield "mean", *(round(mean(column), 2) for column in zip(*gaps, strict=True))

    gaps = []
    table([f"% over the best known, {seconds} s", "ours", "PyVRP"], rows())


def cp_sat_makespan(machine, time, best, seed):
    from ortools.sat.python import cp_model

    model, horizon = cp_model.CpModel(), int(time.sum())
    last, on_machine = model.new_int_var(0, horizon, ""), {}
    for machines, times in zip(machine.tolist(), time.tolist(), strict=True):
        end = 0
        for at, length in zip(machines, times, strict=True):
            start = model.new_int_var(0, horizon, "")
            model.add(start >= end)
            end = start + length
            task = model.new_fixed_size_interval_var(start, length, "")
            on_machine.setdefault(at, []).append(task)
        model.add(last >= end)
    for tasks in on_machine.values():
        model.add_no_overlap(tasks)
    model.minimize(last)

    class AtBest(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            if self.objective_value <= best:
                self.stop_search()

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    solver.parameters.max_time_in_seconds = SECONDS
    solver.solve(model, AtBest())
    return solver.objective_value


def job_shops():
    def rows():
        for row in csv.DictReader((DATA / "jobshop" / "best.csv").read_text().splitlines()):
            file, best = DATA / "jobshop" / f"{row['name']}.txt", int(row["best"])
            theirs = (cp_sat_makespan(*job_shop.instance(file), best, seed) for seed in SEEDS)
            yield row["name"], our_gap(job_shop, file, best), gap(theirs, best)

    table(["% over the best known", "ours", "CP-SAT, one worker"], rows())


def flow_shops():
    def row(jobs):
        file = DATA / "flowshop" / f"tai{jobs}_20_0.fsp"
        return file.stem, our_gap(flow_shop, file, int(file.read_text().splitlines()[1].split()[3]))

    table(["% over the file's upper bound", "ours"], map(row, (20, 50, 100)))


def colorings():
    def row(name, colors):
        runs = ours(coloring, DATA / "colouring" / f"{name}.col", colors)
        solved = sum(run.value == 0 for run in runs)
        return name, colors, f"{solved} of {len(runs)}", median(run.seconds for run in runs)

    rows = (row(*each) for each in (("DSJC125.5", 17), ("DSJC250.5", 29)))
    table(["graph", "colours", "solved", "seconds"], rows)


def hardest_coloring():
    problem = coloring.model(*coloring.instance(DATA / "colouring" / "DSJC250.5.col", 28))
    runs = (cb.solve(problem, "hea", seed=seed, seconds=60, target=0) for seed in SEEDS)
    header = ["hea on DSJC250.5 with 28 colours: seed", "clashes", "seconds"]
    table(header, ((run.seed, run.value, run.seconds) for run in runs))


def overhead():
    """The time of a run, less that of as many calls of the objective, for each evaluation."""
    fields = {"rate": cb.Reals(0, 1, 1), "depth": cb.Integers(1, 9), "kind": cb.Categories("abc")}
    weight = np.random.default_rng(0).normal(size=50)

    def dot(x):
        return x @ weight[: len(x)]

    cases = {
        "Permutations(50)": (cb.Permutations(50), dot),
        "Bits(50)": (cb.Bits(50), dot),
        "Integers(0, 9, 50)": (cb.Integers(0, 9, 50), dot),
        "Subsets(100, 10)": (cb.Subsets(100, 10), dot),
        "Sequences([5] * 10)": (cb.Sequences([5] * 10), dot),
        "Reals(-5, 5, 10)": (cb.Reals(-5, 5, 10), lambda x: np.sin(x * x) @ weight[:10]),
        "Product of three fields": (cb.Product(**fields), lambda x: x["depth"] * len(x["kind"])),
    }

    def row(name):
        space, objective = cases[name]
        problem, x = cb.Problem(space, objective), space.sample(1, np.random.default_rng(0))[0]
        candidate, own = space.decode(x), []
        cb.solve(problem, evaluations=2000)
        for seed in SEEDS:
            run, seconds = timed(cb.solve, problem, seed=seed, evaluations=100_000)
            _, alone = timed(lambda n: [objective(candidate) for _ in range(n)], run.evaluations)
            own.append(1e6 * (seconds - alone) / run.evaluations)
        return name, round(median(own), 1)

    table(["plain Python objective on", "our microseconds an evaluation"], map(row, cases))


@cb.compiled
def _call_often(orders, time, rounds):
    total = 0
    for _ in range(rounds):
        for order in orders:
            total += makespan(order, time)
    return total


def compiled_rate():
    """Annealing, against a compiled loop that does nothing but call the objective."""
    rng = np.random.default_rng(0)

    def row(jobs, machines):
        time = rng.integers(1, 100, (jobs, machines))
        problem = flow_shop.model(time)
        orders, shares, alone = problem.encoding.sample(1000, rng), [], []
        _call_often(orders, time, 1)
        for seed in SEEDS:
            alone.append(timed(_call_often, orders, time, 1000)[1] / 10**6)
            run = cb.solve(problem, cb.Annealing(), seed=seed, evaluations=10**6)
            shares.append(alone[-1] * run.evaluations / run.seconds)
        return f"{jobs} x {machines}", round(1e6 * median(alone), 2), round(median(shares), 2)

    header = ["flow shop", "microseconds a call", "annealing's share of that rate"]
    table(header, (row(*size) for size in ((50, 10), (50, 20), (100, 20))))


SECTIONS = {
    "routing": lambda: routes(["X-n101-k25.vrp", "X-n200-k36.vrp", "X-n303-k21.vrp"]),
    "time_windows": lambda: routes(["R101.txt", "RC201.txt"]),
    "large_routing": lambda: routes(["X-n1001-k43.vrp"], 60),
    "job_shop": job_shops,
    "flow_shop": flow_shops,
    "coloring": colorings,
    "hea": hardest_coloring,
    "overhead": overhead,
    "compiled": compiled_rate,
}

if __name__ == "__main__":
    run_sections(SECTIONS)
