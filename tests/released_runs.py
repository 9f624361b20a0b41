"""Runs that a release left half-finished: one for each method or hybrid with a state of its own.

`tests/fixtures/formats/checkpoints-1` holds each as version 1 saved it, and how it then ended.
To store them for a new release, import this module and call `store` with a new folder.
"""

import json
from pathlib import Path

import numpy as np

import crossbreed as cb
from crossbreed.problems import box, convex
from crossbreed.problems.columns import ColumnSelection
from crossbreed.problems.entropy import EntropySampling
from crossbreed.problems.jsr import ProductGrowth
from crossbreed.problems.qap import QuadraticAssignment
from crossbreed.problems.queens import Queens
from crossbreed.problems.rank_sparsity import RankSparsity
from crossbreed.problems.tsp import TravelingSalesman
from tests.toys import toy


def numbers(*shape):
    """Whole numbers, so that they are the same to the last bit on every machine."""
    return np.random.default_rng(5).integers(1, 100, shape).astype(float)


def rugged(x):
    return float((x * x - np.cos(7 * x)).sum())


def weighed(x):
    return float(np.sin(np.cumsum(x) + np.arange(len(x))).sum())


def outside_the_corner(x):
    return 2.4 - x.min()


def grid():
    return cb.Problem(cb.Integers(0, 6, size=12), weighed)


def gram():
    return numbers(14, 20) @ numbers(14, 20).T


PROBLEMS = {
    "reals": lambda: cb.Problem(cb.Reals(-3, 3, size=4), rugged),
    "many reals": lambda: cb.Problem(cb.Reals(-3, 3, size=101), rugged),
    "corner": lambda: cb.Problem(cb.Reals(-3, 3, size=4), rugged, constraints=outside_the_corner),
    "integers": grid,
    "limited": lambda: cb.Problem(grid().encoding, weighed, constraints=lambda x: x.sum() - 9),
    "orders": lambda: cb.Problem(cb.Permutations(12), weighed),
    "subsets": lambda: cb.Problem(cb.Subsets(30, 6), weighed, maximize=True),
    "words": lambda: cb.Problem(cb.Words(3, 14), weighed),
    "rotations": lambda: toy("rotations"),
    "product": lambda: toy("product"),
    "objects": lambda: toy("objects"),
    "box": lambda: box.BoundingBox(numbers(40, 3)),
    "columns": lambda: ColumnSelection(numbers(8, 40), 5),
    "entropy": lambda: EntropySampling(gram(), 5),
    "jsr": lambda: ProductGrowth(numbers(2, 3, 3) - 50),
    "lp": lambda: convex.LinearProgram(
        convex.Polytope(np.vstack([np.eye(2), -np.eye(2)]), np.ones(4)), [1, 2]
    ),
    "qap": lambda: QuadraticAssignment(numbers(9, 9), numbers(9, 9).T),
    "queens": lambda: Queens(60),
    "rank-sparsity": lambda: RankSparsity(numbers(4, 4), 0.5),
    "tsp": lambda: TravelingSalesman(numbers(30, 2)),
}


class Opaque:
    """A state that is no plain data, so that it is pickled with all of ours that it holds."""

    def __init__(self, job):
        self.job = job


class Pickling(cb.Method):
    method: cb.Method

    def start(self, run, population):
        return Opaque(run.begin(self.method, population, run.share(1)))

    def step(self, run, state):
        run.advance(self.method, state.job)
        return state

    def finished(self, state):
        return bool(state.job.stopped_by)

    def population(self, run, state):
        return run.finish(self.method, state.job)


DE = cb.DifferentialEvolution(8)
ISLANDS = cb.Islands(cb.Genetic(size=8), cb.Annealing(), cb.hybbrid(3, 2), interval=30)
TEAM = cb.Portfolio(cb.Tabu(), cb.ParticleSwarm(8))

# The problem, the method, the step at which the run was saved, and the budget.
RUNS = {
    "adaptive-evolution": ("reals", cb.AdaptiveEvolution(8), 9, 300),
    "annealing": ("orders", cb.Annealing(cb.Swap()), 30, 400),
    "annealing-improved": ("reals", cb.Annealing(improve=cb.NelderMead(steps=3)), 5, 300),
    "ant-colony": ("subsets", cb.AntColony(5), 6, 200),
    "beam": ("words", cb.BeamSearch(4), 4, 400),
    "cma": ("reals", cb.CMAES(), 6, 300),
    "coordinates": ("reals", cb.CoordinateSearch(), 2, 300),
    "descent": ("integers", cb.Descent(rule="best"), 2, 900),
    "differential-evolution": ("reals", DE, 9, 300),
    "genetic": ("integers", cb.Genetic(size=8), 9, 300),
    "genetic-objects": ("objects", cb.Genetic(size=4), 2, 60),
    "genetic-product": ("product", cb.Genetic(size=6), 3, 200),
    "greedy": ("tsp", cb.Relay(cb.Keep(), cb.Greedy(count=3, randomness=0.2)), 2, 10),
    "hybbrid": ("rotations", cb.hybbrid(4, 3), 2, 300),
    "islands": ("reals", ISLANDS, 3, 900),
    "islands-partitioned": ("reals", cb.Islands(DE, copies=2, partition=True), 4, 600),
    "iterated": ("integers", cb.IteratedLocalSearch(), 2, 2500),
    "lengthening": ("words", cb.Lengthening(cb.Genetic(size=6, stop=cb.Stall(3))), 9, 500),
    "nelder-mead": ("reals", cb.NelderMead(), 9, 120),
    "penalized": ("corner", cb.Penalized(DE), 12, 600),
    "portfolio": ("reals", TEAM, 9, 600),
    "pymoo": ("reals", cb.Pymoo("DE"), 2, 500),
    "random": ("reals", cb.RandomSearch(5), 3, 200),
    "relay": ("reals", cb.Relay(cb.ParticleSwarm(8), cb.Keep(2), cb.Tabu()), 28, 500),
    "restarts": ("subsets", cb.Restarts(), 5, 1500),
    "ruin-and-recreate": ("tsp", cb.RuinAndRecreate(), 9, 60),
    "scipy": ("reals", cb.Relay(cb.Keep(), cb.Scipy(iterations=3)), 2, 100),
    "sobol": ("reals", cb.SobolSearch(8), 3, 200),
    "swarm": ("reals", cb.ParticleSwarm(8), 9, 300),
    "tabu": ("orders", cb.Tabu(), 4, 1500),
    "tabu-solutions": ("words", cb.Tabu(remember="solutions"), 4, 700),
    "thresholds": ("integers", cb.ThresholdAccepting(), 30, 400),
    "tuned": ("reals", cb.Relay(cb.Keep(), cb.Tuned(trials=4)), 2, 300),
    "variable-neighborhoods": ("orders", cb.VariableNeighborhoodSearch(), 2, 1500),
    "window": ("subsets", cb.WindowSearch(), 1, 900),
    # Saved while no candidate was feasible, or only some were.
    "constrained-adaptive": ("corner", cb.AdaptiveEvolution(8), 2, 400),
    "constrained-cma": ("corner", cb.CMAES(), 2, 300),
    "constrained-simplices": ("corner", cb.hybbrid(4, 3), 1, 500),
    "constrained-annealing": ("limited", cb.Annealing(), 2, 900),
    "constrained-evolution": ("corner", DE, 2, 400),
    "constrained-genetic": ("limited", cb.Genetic(size=8), 3, 600),
    "constrained-islands": ("corner", ISLANDS, 1, 900),
    "constrained-swarm": ("corner", cb.ParticleSwarm(8), 2, 400),
    "constrained-tabu": ("limited", cb.Tabu(), 2, 1500),
    "pickled-islands": ("reals", Pickling(ISLANDS), 3, 900),
    "pickled-relay": ("corner", Pickling(cb.Relay(cb.NelderMead(steps=5), TEAM)), 12, 500),
    "pickled-simplices": ("rotations", Pickling(cb.hybbrid(4, 3)), 2, 300),
    "box-directions": ("box", box.AllPairs(), 1, 10**6),
    "box-exact": ("box", box.ORourke(), 0, 10**6),
    "cutting-plane": ("lp", convex.CuttingPlane(), 8, 700),
    # Begun with no method.
    "default-box": ("box", None, 6, None),
    "default-columns": ("columns", None, 3, 5000),
    "default-entropy": ("entropy", None, 12, 20_000),
    "default-integers": ("integers", None, 9, 700),
    "default-jsr": ("jsr", None, 5, 2000),
    "default-lp": ("lp", None, 8, 700),
    "default-many-reals": ("many reals", None, 2, 1500),
    "default-orders": ("orders", None, 40, None),
    "default-product": ("product", None, 9, 700),
    "default-qap": ("qap", None, 9, 5000),
    "default-queens": ("queens", None, 3, 9000),
    "default-rank-sparsity": ("rank-sparsity", None, 20, 60),
    "default-reals": ("reals", None, 9, 900),
    "default-rotations": ("rotations", None, 1, 2500),
    "default-tsp": ("tsp", None, 9, None),
}


def solve(name, file, **options):
    problem, method, _, evaluations = RUNS[name]
    options = {"method": method, "seed": 1, "evaluations": evaluations} | options
    return cb.solve(PROBLEMS[problem](), checkpoint=file, allow_pickle=True, **options)


def ending(result):
    return {
        "value": result.value,
        "violation": result.violation,
        "evaluations": result.evaluations,
        "stopped_by": result.stopped_by,
        "improved_at": [each.evaluations for each in result.history],
    }


def store(folder):
    folder, endings = Path(folder), {}
    folder.mkdir(parents=True, exist_ok=True)
    for name, (_, _, step, _) in RUNS.items():
        pause = [lambda now, step=step: now.steps == step]
        paused = solve(name, folder / f"{name}.checkpoint", observers=pause)
        assert paused.stopped_by == "observer", name
        endings[name] = {"saved_at": paused.evaluations, **ending(solve(name, None))}
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in endings.items())
    (folder / "endings.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
