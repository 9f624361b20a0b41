"""Designed hybrids on unseen instances, beside the default and Optuna tuning `Genetic`."""

from functools import cache

import ioh
import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table, timed
from crossbreed.experiments.design.gains import gain
from crossbreed.experiments.trials import Task, Trials
from examples.problems import coloring, flow_shop, max_cut

TRIALS, SEEN, UNSEEN, SEEDS = 150, range(1, 5), range(11, 21), range(10)


def flow_shop_of(number):
    return flow_shop.model(np.random.default_rng(number).integers(1, 100, (30, 10)))


def coloring_of(number):
    edges = np.argwhere(np.triu(np.random.default_rng(number).random((60, 60)) < 0.5, 1))
    return coloring.model(edges, 9)


@cb.compiled
def profit(x, values, weights):
    return (x * values).sum()


@cb.compiled
def overload(x, values, weights):
    return (x * weights).sum() - 0.3 * weights.sum()


def knapsack_of(number):
    weights, luck = np.random.default_rng(number).integers(10, 100, (2, 100))
    data = weights + luck / 4, 1.0 * weights
    return cb.Problem(cb.Bits(100), profit, data=data, constraints=overload, maximize=True)


@cache
def bbob(function, number, size):
    return ioh.get_problem(function, number, size)


class Rugged:
    """A BBOB function in ten variables, less its optimum."""

    def __init__(self, function, number):
        self.which = function, number, 10

    def __call__(self, x):
        f = bbob(*self.which)
        return np.ravel(f(x.tolist())) - f.optimum.y


def rugged(function):
    return lambda number: cb.Problem(cb.Reals(-5, 5, 10), Rugged(function, number), vectorized=True)


FAMILIES = {
    "flow_shop": (flow_shop_of, 3000),
    "coloring": (coloring_of, 3000),
    "knapsack": (knapsack_of, 2000),
    "rastrigin": (rugged(15), 1000),
    "schaffer": (rugged(17), 1000),
}


def tuned_by_optuna(trials, runs):
    """TPE on `Genetic`'s settings and operators, with as many runs as the design had."""
    import optuna

    names = list(trials.study.problems)
    cases, problem = (
        [(name, seed) for name in names for seed in range(2)],
        trials.study.problems[names[0]],
    )
    crossovers = (
        cb.UniformCrossover,
        cb.PointCrossover,
        cb.SimulatedBinary,
        cb.Blend,
        cb.Differential,
    )
    crossovers += cb.OrderCrossover, cb.PartiallyMapped, cb.CycleCrossover
    crossovers = {each.__name__: each() for each in crossovers if each().needs(problem) is None}
    survivals = {each.__name__: each() for each in (cb.Elitist, cb.FittestOverall, cb.Generational)}

    def genetic(trial):
        return cb.Genetic(
            trial.suggest_int("size", 4, 300, log=True),
            select=cb.Tournament(trial.suggest_int("tournament", 1, 10)),
            crossover=crossovers[trial.suggest_categorical("crossover", list(crossovers))],
            mutation_rate=trial.suggest_float("mutation_rate", 0, 1),
            survive=survivals[trial.suggest_categorical("survive", list(survivals))],
        )

    def mean_cost(trial):
        method = genetic(trial)
        return np.mean([each.cost for each in trials.run([Task(method, *case) for case in cases])])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    study.optimize(mean_cost, n_trials=runs // len(cases))
    return genetic(study.best_trial)


def family(name):
    make, budget = FAMILIES[name]
    seen, unseen = ({str(each): make(each) for each in numbers} for numbers in (SEEN, UNSEEN))
    found, seconds = timed(cb.design, seen, evaluations=budget, trials=TRIALS, seed=1, workers=2)
    print(found, end="\n\n", flush=True)
    with cb.open_executor(2) as pool:
        on_seen, on_unseen = (
            Trials(cb.Study({"default": None}, each, evaluations=budget), pool)
            for each in (seen, unseen)
        )
        methods = found.method, None, tuned_by_optuna(on_seen, found.runs)
        tasks = [
            Task(method, each, seed) for method in methods for each in unseen for seed in SEEDS
        ]
        designed, *others = np.reshape([each.cost for each in on_unseen.run(tasks)], (3, -1))
    gains = [gain(each, designed) for each in others]
    header = ["family", "seconds", "runs", "gain over the default", "p", "over Optuna's", "p"]
    table(
        header,
        [(name, round(seconds), found.runs, *(cell for g in gains for cell in (str(g), g.p)))],
    )


def pure_noise():
    def claims(seed):
        rng = np.random.default_rng(seed)
        problems = [cb.Problem(cb.Permutations(20), lambda x: rng.normal()) for _ in range(2)]
        return cb.design(problems, evaluations=100, trials=30, seed=seed).confirmed

    table(["tries on pure noise", "claims of a gain"], [(20, sum(map(claims, range(20))))])


def across_families():
    """Would a design do as a default? Each runs on another family that has the same default."""
    rng = np.random.default_rng(0)
    graphs = [np.argwhere(np.triu(rng.random((150, 150)) < 0.08, 1)) for _ in range(8)]
    cuts = [max_cut.model(edges, rng.choice([-1.0, 1, 2], len(edges))) for edges in graphs]
    for_coloring = cb.LateAcceptance(cb.Conflicting(), length=2)
    contests = {
        "colouring's, on maximum cuts": (for_coloring, cuts, 3000),
        "CMAES, on all of BBOB": (cb.CMAES(), [rugged(f)(1) for f in range(1, 25)], 1000),
    }

    def rows():
        for name, (method, problems, budget) in contests.items():
            default, designed = np.array(
                [
                    [p.sign * cb.solve(p, m, seed=1, evaluations=budget).value for p in problems]
                    for m in (None, method)
                ]
            )
            yield name, (designed < default).sum(), (designed > default).sum()

    table(["design", "beats the default", "loses"], rows())


SECTIONS = {name: lambda name=name: family(name) for name in FAMILIES} | {"noise": pure_noise}
SECTIONS["across"] = across_families

if __name__ == "__main__":
    run_sections(SECTIONS)
