"""A file of every format, as the second release wrote it in `tests/fixtures/formats/release-2`.

To store them for a new release, import this module and call `store` with a new folder.
"""

import csv
import json
from pathlib import Path

import numpy as np

import crossbreed as cb
from crossbreed.cli import main
from crossbreed.problems import box, convex, jsr
from crossbreed.problems.rank_sparsity import decompose
from tests import released_runs as first
from tests.released_runs import DE, gram, numbers, outside_the_corner, rugged, weighed

INPUTS = Path(__file__).parent / "fixtures" / "inputs"
SIZES, EDGES = numbers(14), np.array([(i, (i + k) % 12) for i in range(12) for k in (1, 2, 5)])
NOISE = np.random.default_rng(0)


def clash(x, t, edges):
    return (x[edges[t, 0]] == x[edges[t, 1]]) + 0.01 * t * x[edges[t, 0]]


def load(group, sizes):
    total = sizes[group].sum()
    return 2 - (total / 200) ** 2 if total <= 200 else np.inf


def route(group, sizes):
    return 50 + np.abs(np.diff(sizes[group])).sum() + len(group) ** 2


def terms(function=clash, **more):
    objective = cb.SumOfTerms(function, EDGES)
    return cb.Problem(cb.Integers(0, 3, size=12), objective, data=(EDGES,), **more)


def groups(function=load, ordered=False, **more):
    space = cb.Groups(14, ordered=ordered)
    return cb.Problem(space, cb.SumOverGroups(function), data=(SIZES,), **more)


def mixed(x):
    return rugged(x["size"]) + weighed(x["order"]) + (x["kind"] == "a")


def product(**more):
    fields = {"size": cb.Reals(-1, 1, 2), "order": cb.Permutations(6)}
    return cb.Problem(cb.Product(**fields, kind=cb.Categories(["a", "b"])), mixed, **more)


def two_bowls(x):
    return rugged(x), rugged(x - 1)


def reals(function, **more):
    return cb.Problem(cb.Reals(-3, 3, size=4), function, **more)


PROBLEMS = first.PROBLEMS | {
    "terms": terms,
    "compiled terms": lambda: terms(cb.compiled(clash)),
    "limited terms": lambda: terms(constraints=lambda x, edges: 14 - x.sum()),
    "bins": groups,
    "compiled bins": lambda: groups(cb.compiled(load)),
    "routes": lambda: groups(route, ordered=True),
    "limited routes": lambda: groups(route, True, constraints=lambda x, sizes: len(x) - 3),
    "mixed": product,
    "limited mixed": lambda: product(constraints=lambda x: 0.5 - x["size"][0]),
    "plane": lambda: reals(rugged, equalities=lambda x: x.sum() - 1, tolerance=0.01),
    "two rules": lambda: reals(rugged, constraints=[lambda x: 1 - x[:2], lambda x: x[3] + 1]),
    "front": lambda: reals(two_bowls, objectives=2),
    "limited front": lambda: reals(two_bowls, objectives=2, constraints=lambda x: 0.2 - x[0]),
    "orders' front": lambda: cb.Problem(
        cb.Permutations(9), lambda x: (weighed(x), x @ SIZES[:9]), objectives=2
    ),
    "noisy": lambda: reals(lambda x: rugged(x) + NOISE.normal(0, 0.1), noisy=True),
    "flat box": lambda: box.BoundingBox(numbers(40, 3), up="z"),
}
WALKS = {
    "annealing": (cb.Annealing(), 3),
    "descent": (cb.Descent(rule="best"), 1),
    "late-acceptance": (cb.LateAcceptance(), 3),
    "tabu": (cb.Tabu(), 2),
    "iterated": (cb.IteratedLocalSearch(), 1),
    "default": (None, 3),
}
STRUCTURED = ("terms", "limited terms", "bins", "routes", "limited routes")

RUNS = first.RUNS | {
    **{
        f"{problem.replace(' ', '-')}-{name}": (problem, method, step, 3000)
        for problem in STRUCTURED
        for name, (method, step) in WALKS.items()
    },
    "compiled-terms-annealing": ("compiled terms", cb.Annealing(), 3, 30_000),
    "compiled-terms-tabu": ("compiled terms", cb.Tabu(), 2, 30_000),
    "compiled-bins-default": ("compiled bins", None, 3, 30_000),
    "terms-penalized": ("limited terms", cb.Penalized(cb.Annealing()), 4, 3000),
    "routes-ruin": ("routes", cb.RuinAndRecreate(), 3, 3000),
    "routes-alns": ("routes", "alns", 3, 3000),
    "mixed-annealing": ("mixed", cb.Annealing(), 5, 600),
    "mixed-tabu": ("mixed", cb.Tabu(), 2, 900),
    "limited-mixed-default": ("limited mixed", None, 4, 900),
    "limited-mixed-annealing": ("limited mixed", cb.Annealing(), 5, 600),
    "plane-default": ("plane", None, 4, 900),
    "plane-penalized": ("plane", cb.Penalized(DE), 30, 900),
    "two-rules-annealing": ("two rules", cb.Annealing(), 5, 900),
    "two-rules-penalized": ("two rules", cb.Penalized(cb.CMAES()), 20, 900),
    "two-rules-epsilon": ("two rules", "epsilon", 4, 900),
    "two-rules-slsqp": ("two rules", cb.Relay(cb.Keep(), cb.Scipy("SLSQP")), 1, 300),
    **{f"front-{name}": ("front", name, 2, 700) for name in ("nsga2", "nsga3", "sms-emoa")},
    "front-moead": ("front", "moead", 2, 700),
    "front-default": ("front", None, 4, 900),
    "limited-front-default": ("limited front", None, 4, 900),
    "orders-front-default": ("orders' front", None, 4, 900),
    "orders-front-pls": ("orders' front", "pls", 2, 900),
    "noisy-default": ("noisy", None, 4, 600),
    "noisy-genetic": ("noisy", cb.Genetic(size=8), 38, 400),
    "ant-system": ("tsp", "ant-system", 2, 300),
    "audition": ("reals", cb.Audition(DE, cb.Annealing()), 4, 600),
    "screened": ("reals", "Screened", 2, 120),
    "surrogate": ("reals", "Surrogate", 3, 25),
    "few-evaluations": ("reals", None, 3, 40),
    "pattern-search": ("reals", "pattern-search", 3, 300),
    "multiscale-grid": ("reals", "multiscale-grid", 1, 9000),
    "multidirectional": ("reals", "multidirectional", 3, 300),
    "box-coreset": ("box", "coreset", 0, 10**6),
    "box-grid": ("box", "grid", 1, 10**6),
    "box-upright": ("flat box", cb.Annealing(), 3, 300),
    "kalai-vempala": ("lp", convex.KalaiVempala(), 2, 3000),
}


def solve(name, file, **options):
    problem, method, _, evaluations = RUNS[name]
    options = {"method": method, "seed": 1, "evaluations": evaluations} | options
    return cb.solve(PROBLEMS[problem](), checkpoint=file, allow_pickle=True, **options)


class Guessing(cb.Method):
    def start(self, run, population):
        return run.fill(population, 1)

    def step(self, run, best):
        return (best + run.sample(5)).best()


def study():
    problems = {
        "plain": reals(rugged),
        "corner": reals(rugged, constraints=outside_the_corner),
        "terms": terms(),
        "compiled": groups(cb.compiled(load)),
        "front": reals(two_bowls, objectives=2),
        "tsp": PROBLEMS["tsp"](),
    }
    return cb.Study({"genetic": cb.Genetic(size=6), "own": Guessing()}, problems, 1, evaluations=40)


def design(file):
    call = {"evaluations": 30, "trials": 3, "runs": 4, "seed": 1, "parts": ["Descent", "Tabu"]}
    return cb.design(PROBLEMS["orders"](), **call, checkpoint=file)


def ask_tell(file):
    return cb.AskTell(product().encoding, cb.Genetic(size=6), evaluations=30, checkpoint=file)


def pack(chosen, cutoff):
    """A knapsack of the first ten `SIZES`, to be filled up to 300."""
    weight, left = SIZES[: len(chosen)] @ np.array(chosen), SIZES[len(chosen) : 10]
    if weight > 300:
        return cb.Branching(-np.inf)
    children = [(*chosen, 1), (*chosen, 0)] if len(left) else []
    return cb.Branching(weight + left.sum(), children, (chosen, weight))


def proofs(folder, **options):
    """For each, a call that goes on from its file."""
    search = {"prove": True, "seed": 1, "evaluations": 20, **options}
    return {
        "entropy": lambda: cb.max_entropy_sample(
            gram(), 5, checkpoint=folder / "entropy", **search
        ),
        "rank-sparsity": lambda: decompose(
            numbers(2, 2), 0.6, checkpoint=folder / "rank-sparsity", **search
        ),
    }


LAB = """version = 1
evaluations = 12
maximize = true
seed = 1
[variables]
heat = { low = 20, high = 80 }
solvent = ["water", "ether"]
"""
DESIGN = """version = 1
evaluations = 40
trials = 3
runs = 4
parts = ["Genetic", "ParticleSwarm"]
[problems]
ackley = { type = "function", name = "ackley", dim = 3 }
"""


def fill_in(lab):
    """One round in the lab, where the value is the heat."""
    assert main(["ask", str(lab)]) == 0
    sheet = lab.with_suffix(".csv")
    rows = list(csv.reader(sheet.read_text("utf-8-sig").splitlines()))
    with sheet.open("w", newline="") as file:
        csv.writer(file).writerows([*row[:2], row[2] or row[0], *row[3:]] for row in rows)
    assert main(["tell", str(lab)]) == 0


def store_checkpoints(folder):
    folder.mkdir(parents=True)
    lines = []
    for name, (_, _, step, _) in RUNS.items():
        pause = [lambda now, step=step: now.steps == step]
        paused = solve(name, folder / f"{name}.checkpoint", observers=pause)
        assert paused.stopped_by == "observer", name
        then = {key: getattr(paused, key) for key in ("evaluations", "value", "violation")}
        then["ends_by"] = solve(name, None).stopped_by
        lines.append(f"{json.dumps(name)}: {json.dumps(then)}")
    (folder / "saved.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def store(folder):
    folder = Path(folder)
    store_checkpoints(folder / "checkpoints")
    store_others(folder)


def store_others(folder):
    for ending in ("toml", "json"):
        cb.save_spec(cb.Relay(first.ISLANDS, cb.Penalized(DE)), folder / f"spec.{ending}")
    study().run(folder / "study")
    design(folder / "race.jsonl")
    (folder / "design.toml").write_text(DESIGN)
    assert main(["design", str(folder / "design.toml"), "--out", str(folder / "design")]) == 0
    (folder / "lab.toml").write_text(LAB)
    fill_in(folder / "lab.toml")
    search = ask_tell(folder / "journal.jsonl")
    for _ in range(2):
        search.tell([mixed(x) for x in search.ask()])
    cb.branch_and_bound((), pack, maximize=True, nodes=20, checkpoint=folder / "knapsack.proof")
    for prove in proofs(folder).values():
        prove()
    matrices = jsr.read_matrices(INPUTS / "pair.txt")
    cb.joint_spectral_radius(matrices, seed=1).certificate.save(folder / "certificate.json")
    solve("front-nsga2", None).front.save_csv(folder / "front.csv")
    cb.solve(reals(rugged), DE, seed=1, evaluations=16, log=folder / "log.csv")
