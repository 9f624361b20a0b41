"""Runs all that pymoo, DEAP, geomstats and SciPy's ``minimize`` ship through our bridges.

A part *works* if it runs in some space, and every candidate is valid. It is *refused* if, in every
space, Crossbreed says why not before anything is evaluated. Any other end, in any space, is a
fault, and makes this script fail.
"""

import contextlib
import importlib
import inspect
import io
import pkgutil
import sys
import warnings
from functools import partial

import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table

SPACES = [
    cb.Reals([-2, 1, -2, 0], [2, 1, 3, 5]),  # the second variable is pinned
    cb.Reals(-1, 2, 1),
    cb.Integers(-3, 9, 5),
    cb.Bits(12),
    cb.Permutations(6),
    cb.Product(size=cb.Reals(0, 2), count=cb.Integers(1, 9), kind=cb.Categories([0.5, 2, 7])),
]
FAULTS = []


def attempt(make_problem, make_method, evaluations):
    """None if the run works, or else the reason for which it is refused."""
    seen = []
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            result = cb.solve(make_problem(seen), make_method(), seed=1, evaluations=evaluations)
    except cb.InputError as refusal:
        if seen:
            raise
        return str(refusal)
    assert seen and not np.isnan(result.value), "nothing was found"
    return None


def bowl(encoding, seen):
    """A problem that checks each candidate."""

    def value(x):
        seen.append(x)
        assert encoding.valid(encoding.encode(x)).all(), f"{x} is not valid"
        numbers = np.ravel(list(x.values()) if isinstance(x, dict) else x)
        return np.sum((numbers - np.linspace(0, 1, len(numbers))) ** 2)

    return cb.Problem(encoding, value)


def in_every_space(make_method, evaluations=60):
    return [(partial(bowl, space), make_method, evaluations) for space in SPACES]


def report(groups):
    """`groups` maps a kind of part to a dict from each part's name to its attempts."""
    rows, reasons = [], []
    for kind, parts in groups.items():
        works, refused, failed = 0, [], []
        for name, attempts in parts.items():
            try:
                ends = [attempt(*each) for each in attempts]
            except Exception as error:
                failed.append(name)
                FAULTS.append(f"{name}: {error!r:.200}")
                continue
            works += not all(ends)
            if all(ends):
                refused.append(name)
                reasons.append((name, " ".join(ends[0].split())))
        rows.append((kind, works, len(refused), len(failed)))
    table(["parts", "work", "refused", "faults"], rows)
    table(["refused", "reason"], reasons)


def classes_in(packages, wanted, load=importlib.import_module):
    """The public, concrete classes that these packages define, by name."""
    found = {}
    for package in packages:
        inside = pkgutil.iter_modules(getattr(load(package), "__path__", []))
        for name in [package, *(f"{package}.{each.name}" for each in inside)]:
            try:
                module = load(name)
            except Exception as error:  # it needs a library that is not installed
                print(f"left out: {name} ({error})\n")
                continue
            for label, kind in vars(module).items():
                own = inspect.isclass(kind) and kind.__module__ == module.__name__
                public = not label.startswith("_") and "._" not in name
                if own and public and wanted(kind) and not inspect.isabstract(kind):
                    found[f"{name.split('.')[-1]}.{label}" if label in found else label] = kind
    return found


def build(kind, required, optional=()):
    """An instance, with the arguments that it requires and those of `optional` that it takes."""
    asked = inspect.signature(kind).parameters
    given = {k: v for k, v in required.items() if k in asked and asked[k].default is asked[k].empty}
    return kind(**given | {name: value for name, value in dict(optional).items() if name in asked})


def pymoo():
    from pymoo.algorithms.soo.nonconvex.ga import comp_by_cv_and_fitness
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.core.selection import Selection

    rng, one = np.random.default_rng(0), np.ones((1, 1))
    required = {
        **{"ref_dirs": one.repeat(8, 0), "ref_points": one, "pop_per_ref_point": 1},
        **{"method": "Powell", "n_points": 2, "variant": "rand", "n_items": 5, "C": 9},
        **{"W": np.arange(1, 6), "P": np.arange(5), "cities": rng.random((6, 2))},
        "processing_times": rng.random((3, 6)),
    }
    small = {"pop_size": 10, "n_elites": 3, "n_mutants": 2, "func_comp": comp_by_cv_and_fitness}

    def shipped(base, *packages):
        return classes_in([f"pymoo.{each}" for each in packages], lambda k: issubclass(k, base))

    def algorithm(kind):
        sizes = {"n_offsprings": 20} if kind.__name__ in ("BRKGA", "ES") else {}
        return cb.Pymoo(build(kind, required, small | sizes))

    def algorithms(*packages):
        kinds = shipped(Algorithm, *packages).items()
        return {name: in_every_space(partial(algorithm, kind), 240) for name, kind in kinds}

    def genetic(role, bridge, kind):
        return cb.Genetic(10, **{role: bridge(build(kind, required, small))})

    def problem(kind, seen):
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
    # A base class, a caller of an outside program, and one that has two objectives.
    left_out = ("G", "MOPTA08", "MultiObjectiveKnapsack")
    problems = {
        name: [(partial(problem, kind), partial(cb.Genetic, 10), 40)]
        for name, kind in shipped(Problem, "problems.single").items()
        if name not in left_out
    }
    single = "algorithms.soo.nonconvex", "algorithms.soo.univariate", "core.mixed"
    report(
        {
            "algorithms for one objective": algorithms(*single),
            "algorithms for several, given one": algorithms("algorithms.moo"),
            "wrappers of SciPy": algorithms("vendor.vendor_scipy"),
            "crossovers, mutations, selections": operators,
            "problems": problems,
        }
    )


def deap():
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


def geomstats():
    load = cb.import_geomstats
    bases = (
        load("geometry.manifold").Manifold,
        load("geometry.complex_manifold").ComplexManifold,
        load("geometry.stratified.point_set").PointSet,
    )
    sphere = load("geometry.hypersphere").Hypersphere
    factors = [load("geometry.hyperboloid").Hyperboloid(2), sphere(2)]
    required = {
        **{"n": 3, "m": 2, "p": 2, "k": 2, "dim": 2, "n_disks": 2, "n_draws": 5, "n_copies": 2},
        **{"k_landmarks": 3, "ambient_dim": 2, "sample_dim": 2, "n_nodes": 3, "n_rays": 3},
        **{"n_labels": 4, "n_manifolds": 2, "domain": np.linspace(0, 1, 5), "factors": factors},
        **{"base_manifold": factors[0], "ambient_manifold": sphere(2), "space": sphere(2)},
        "faces": np.array([[0, 1, 2], [1, 2, 3]]),
    }

    def wanted(kind):
        factory = "__new__" in vars(kind) and "Metric" not in kind.__name__
        return (issubclass(kind, bases) or factory) and not kind.__module__.endswith(".base")

    packages = "geometry", "geometry.stratified", "information_geometry"
    kinds = classes_in(packages, wanted, load)
    makers = {
        name: partial(build, k, required, {"k_sampling_points": 4}) for name, k in kinds.items()
    }
    for name in ("SpecialOrthogonal", "SpecialEuclidean"):
        for n in (2, 3):
            makers[f"{name}({n}), as vectors"] = partial(kinds[name], n, point_type="vector")
    makers["Hypersphere, intrinsic"] = partial(sphere, 2, intrinsic=True)

    def problem(make, seen):
        space = make()
        manifold = cb.Geomstats(space)
        goal = manifold.random_points(2, np.random.default_rng(5))[0]

        def miss(x):
            seen.append(x)
            assert np.all(space.belongs(x, atol=1e-6)), "a point is outside the space"
            return ((x - goal) ** 2).reshape(len(x), -1).sum(axis=1)

        return cb.Problem(cb.OnManifold(manifold), miss, vectorized=True)

    methods = partial(cb.Genetic, 10), cb.NelderMead, partial(cb.DifferentialEvolution, 10)
    attempts = {n: [(partial(problem, m), each, 60) for each in methods] for n, m in makers.items()}
    report({"spaces": attempts})


def scipy():
    from scipy.optimize._minimize import MINIMIZE_METHODS

    spelling = {"cg": "CG", "bfgs": "BFGS", "newton-cg": "Newton-CG", "nelder-mead": "Nelder-Mead"}
    spelling |= {name: name.upper() for name in ("l-bfgs-b", "tnc", "cobyla", "cobyqa", "slsqp")}
    names = [(spelling | {"powell": "Powell"}).get(name, name) for name in MINIMIZE_METHODS]
    report({"methods of minimize": {n: in_every_space(partial(cb.Scipy, n)) for n in names}})


SECTIONS = {"pymoo": pymoo, "deap": deap, "geomstats": geomstats, "scipy": scipy}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_sections(SECTIONS)
    sys.exit("\n".join(FAULTS) or 0)
