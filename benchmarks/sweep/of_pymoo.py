"""pymoo's algorithms, operators and problems."""

from functools import partial

import numpy as np

import crossbreed as cb
from benchmarks.sweep.attempts import build, classes_in, in_every_space, report


def sweep():
    from pymoo.algorithms.soo.nonconvex.ga import GA, comp_by_cv_and_fitness
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.core.sampling import Sampling
    from pymoo.core.selection import Selection
    from pymoo.decomposition.weighted_sum import WeightedSum
    from pymoo.problems import get_problem

    rng, one = np.random.default_rng(0), np.ones((1, 1))
    required = {
        **{"ref_dirs": one.repeat(8, 0), "ref_points": one, "pop_per_ref_point": 1},
        **{"method": "Powell", "n_points": 2, "variant": "rand", "n_items": 5, "C": 9},
        **{"W": np.arange(1, 6), "P": np.arange(5), "cities": rng.random((6, 2))},
        "processing_times": rng.random((3, 6)),
        **{"vtype": float, "problem": get_problem("g1")},
    }
    small = {"pop_size": 10, "n_elites": 3, "n_mutants": 2, "func_comp": comp_by_cv_and_fitness}
    small["ref_dirs"] = required["ref_dirs"]

    def shipped(base, *packages):
        return classes_in([f"pymoo.{each}" for each in packages], lambda k: issubclass(k, base))

    def algorithm(kind, objectives):
        more = {"n_offsprings": 20} if kind.__name__ in ("BRKGA", "ES") else {}
        if objectives > 1:
            shares = np.linspace(0, 1, 8)
            more = {
                "ref_dirs": np.column_stack([shares, 1 - shares]),
                "ref_points": np.ones((1, 2)),
            }
            more["pop_per_ref_point"] = 6
        return cb.Pymoo(build(kind, required | more, small | more))

    def algorithms(*packages, objectives=1):
        return {
            name: in_every_space(partial(algorithm, kind, objectives), 240, objectives)
            for name, kind in shipped(Algorithm, *packages).items()
        }

    def genetic(role, bridge, kind):
        return cb.Genetic(10, **{role: bridge(build(kind, required, small))})

    def inside_ga(role, kind):
        return cb.Pymoo(GA(10, **{role: build(kind, required)}))

    def problem(kind, seen):
        if kind.__name__ == "MultiToSingleObjective":
            theirs = kind(get_problem("zdt1"), WeightedSum(), kwargs={"weights": np.ones(2)})
        elif kind.__name__ == "FunctionalProblem":
            theirs = kind(2, [sum], xl=0, xu=1)
        else:
            theirs = build(kind, required)
        ours = cb.as_problem(theirs)

        def check(x, out):
            seen.append(x)
            assert ours.encoding.valid(x).all()
            if "Flowshop" in kind.__name__ or "Salesman" in kind.__name__:
                assert (np.sort(x) == np.arange(theirs.n_var)).all()

        theirs.callback = check
        return ours

    operators = {
        name: in_every_space(partial(genetic, role, bridge, kind))
        for role, bridge, base, package in [
            ("crossover", cb.PymooCrossover, Crossover, "operators.crossover"),
            ("mutate", cb.PymooMutation, Mutation, "operators.mutation"),
            ("select", cb.PymooSelection, Selection, "operators.selection"),
        ]
        for name, kind in shipped(base, package).items()
    }
    helpers = {
        name: in_every_space(partial(inside_ga, role, kind))
        for role, base in [("sampling", Sampling), ("repair", Repair)]
        for name, kind in shipped(base, f"operators.{role}").items()
        if name != "BoundsRepair"  # a base class
    }
    # A base class, a caller of an outside program, and two that have several objectives.
    left_out = ("G", "MOPTA08", "MultiObjectiveKnapsack", "ConstraintsAsObjective")
    wrappers = "constraints", "problems.functional", "problems.multi_to_single"
    problems = {
        name: [(partial(problem, kind), partial(cb.Genetic, 10), 40)]
        for name, kind in shipped(
            Problem, "problems.single", "problems.zero_to_one", *wrappers
        ).items()
        if name not in left_out
    }
    single = "algorithms.soo.nonconvex", "algorithms.soo.univariate", "core.mixed"
    report(
        {
            "algorithms for one objective": algorithms(*single),
            "algorithms for several, given one": algorithms("algorithms.moo"),
            "algorithms for several, given two": algorithms("algorithms.moo", objectives=2),
            "wrappers of SciPy": algorithms("vendor.vendor_scipy"),
            "crossovers, mutations, selections": operators,
            "samplings and repairs, in its GA": helpers,
            "problems": problems,
        }
    )
