"""DEAP's operators, loops and problems."""

import inspect
from functools import partial

import numpy as np

import crossbreed as cb
from benchmarks.sweep.attempts import in_every_space, report


def sweep():
    from deap import algorithms, benchmarks, tools
    from deap.benchmarks import binary

    values = {
        **{"indpb": 0.3, "alpha": 0.5, "eta": 10, "low": -3, "up": 12, "mu": 0, "sigma": 1, "c": 1},
        **{"tournsize": 3, "fitness_size": 2, "parsimony_size": 1.4, "fitness_first": True},
        **{"epsilon": 0.1, "ref_points": np.ones((1, 1)), "order": 4},
    }
    roles = {
        "cx": ("crossover", cb.DeapCrossover),
        "mut": ("mutate", cb.DeapMutation),
        "sel": ("select", cb.DeapSelection),
    }

    def keywords(function):
        return {
            name: values[name] for name in inspect.signature(function).parameters & values.keys()
        }

    def genetic(role, bridge, function):
        if inspect.isclass(function):
            return cb.Genetic(10, **{role: bridge(function(**keywords(function)))})
        return cb.Genetic(10, **{role: bridge(function, keywords(function))})

    def problem(function, encoding, seen):
        def value(x):
            seen.append(x)
            return function(
                x.tolist(), **({} if isinstance(function, partial) else keywords(function))
            )

        return cb.Problem(encoding, value)

    operators = {
        name: in_every_space(partial(genetic, *roles[prefix], function))
        for prefix in roles
        for name, function in vars(tools).items()
        if name.startswith(prefix) and callable(function)
    }
    loops = {
        name: in_every_space(lambda function=function: function)[:1]
        for name, function in vars(algorithms).items()
        if name.startswith("ea")
    }
    real = """rand plane sphere cigar rosenbrock h1 ackley bohachevsky griewank rastrigin
    rastrigin_scaled rastrigin_skew schaffer schwefel himmelblau"""
    bits = "trap inv_trap chuang_f1 chuang_f2 chuang_f3 royal_road1 royal_road2"
    functions = [(getattr(benchmarks, name), cb.Reals(-2, 2, 4)) for name in real.split()]
    functions += [(partial(benchmarks.shekel, a=np.ones((2, 4)), c=[1, 2]), cb.Reals(-2, 2, 4))]
    functions += [(getattr(binary, name), cb.Bits(42)) for name in bits.split()]
    problems = {
        getattr(f, "func", f).__name__: [(partial(problem, f, space), partial(cb.Genetic, 10), 40)]
        for f, space in functions
    }
    report({"crossovers, mutations, selections": operators, "loops": loops, "problems": problems})
