"""The default beside Optuna's TPE, at 60 and at 200 evaluations."""

import time
from itertools import product
from statistics import median

import ioh
import numpy as np

import crossbreed as cb
from benchmarks.common import run_sections, table

BUDGETS, INSTANCES = (60, 200), range(1, 4)
SHUFFLED = dict(zip("abcde", (2.0, -4.0, 0.0, 4.0, -2.0), strict=True))


def bbob(function, instance, size, mixed):
    """If `mixed`, of each five variables one is a category, one an integer, and one has 3 values.

    The function is shifted by a random amount, so that the middle of the box is no good guess.
    """
    f = ioh.get_problem(function, instance, size)
    shift = np.random.default_rng(instance).uniform(-0.9, 0.9, size)
    kinds = [cb.Categories(list(SHUFFLED)), cb.Integers(-5, 5), cb.Integers(-1, 1)] * mixed
    kinds = [*kinds, *[cb.Reals(-5, 5, 1)] * (5 - len(kinds))] * (size // 5)
    space = cb.Product(**{f"x{place}": kind for place, kind in enumerate(kinds)})
    stretch = np.array([3 if mixed and place % 5 == 2 else 1 for place in range(size)])

    def gap(x):
        return f(stretch * [SHUFFLED.get(each, each) for each in x.values()] + shift) - f.optimum.y

    return cb.Problem(space, gap), gap


def suggest(trial, name, kind):
    if isinstance(kind, cb.Categories):
        return trial.suggest_categorical(name, kind.choices)
    whole, log = isinstance(kind, cb.Integers), kind.log is not None
    ends = kind.lower.item(), kind.upper.item()
    return (trial.suggest_int if whole else trial.suggest_float)(name, *ends, log=log)


def tpe(objective, seed):
    """The best value at each budget."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=max(BUDGETS))
    return [min(trial.value for trial in study.trials[:budget]) for budget in BUDGETS]


def tpe_on_bbob(_, case):
    problem, gap = bbob(*case)
    fields = problem.encoding.fields.items()
    return tpe(lambda trial: gap({n: suggest(trial, n, kind) for n, kind in fields}), case[1])


def ours_on_bbob(_, case):
    """The best value at each budget, then the seconds for one evaluation."""
    problem, began = bbob(*case)[0], time.process_time()
    found = [cb.solve(problem, seed=case[1], evaluations=budget).value for budget in BUDGETS]
    return [*found, (time.process_time() - began) / sum(BUDGETS)]


def on_bbob():
    def row(size, mixed):
        cases = list(product(range(1, 25), INSTANCES, [size], [mixed]))
        with cb.open_executor(2) as pool:
            ours, theirs = (
                np.median(np.reshape([*pool.map(each, None, cases)], (24, len(INSTANCES), -1)), 1)
                for each in (ours_on_bbob, tpe_on_bbob)
            )
        wins = (ours[:, :2] < theirs).sum(axis=0)
        return size, "mixed" if mixed else "real", *wins, float(ours[:, 2].max())

    header = ["variables", "kind", "wins of 24, at 60", "at 200", "most seconds an evaluation"]
    table(header, (row(*each) for each in product((5, 10), (False, True))))


def on_a_model():
    """The error of a support vector regression of scikit-learn's diabetes data, cross-validated."""
    from sklearn.datasets import load_diabetes
    from sklearn.model_selection import cross_val_score
    from sklearn.preprocessing import scale
    from sklearn.svm import SVR

    features, target = map(scale, load_diabetes(return_X_y=True))
    fields = {
        "kernel": cb.Categories(["linear", "rbf", "poly"]),
        "C": cb.Reals(1e-3, 30, log=True),
        "epsilon": cb.Reals(1e-3, 2, log=True),
        "gamma": cb.When("kernel", ["rbf", "poly"], cb.Reals(1e-4, 1, log=True)),
        "degree": cb.When("kernel", ["poly"], cb.Integers(2, 4)),
        "coef0": cb.When("kernel", ["poly"], cb.Reals(0, 2)),
    }

    def error(settings):
        model = SVR(**settings, max_iter=5000)
        return 1 - cross_val_score(model, features, target, cv=3).mean()

    def trial_error(trial):
        settings = {}
        for name, kind in fields.items():
            if not isinstance(kind, cb.When):
                settings[name] = suggest(trial, name, kind)
            elif settings["kernel"] in kind.values:
                settings[name] = suggest(trial, name, kind.encoding)
        return error(settings)

    problem, seeds = cb.Problem(cb.Product(**fields), error), range(1, 6)
    theirs = np.median([tpe(trial_error, seed) for seed in seeds], axis=0)
    ours = [median(cb.solve(problem, seed=s, evaluations=n).value for s in seeds) for n in BUDGETS]
    table(["evaluations", "the default: 1 - R²", "TPE"], zip(BUDGETS, ours, theirs, strict=True))


SECTIONS = {"bbob": on_bbob, "model": on_a_model}

if __name__ == "__main__":
    import warnings

    warnings.filterwarnings("ignore", "Solver terminated early")
    run_sections(SECTIONS)
