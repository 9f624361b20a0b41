"""Finds the parts of a library, runs each, and counts how they end."""

import contextlib
import importlib
import inspect
import io
import pkgutil
from functools import partial

import numpy as np

import crossbreed as cb
from benchmarks.common import table

SPACES = [
    cb.Reals([-2, 1, -2, 0], [2, 1, 3, 5]),  # the second variable is pinned
    cb.Reals(-1, 2, 1),
    cb.Integers(-3, 9, 5),
    cb.Bits(12),
    cb.Permutations(6),
    cb.Product(size=cb.Reals(0, 2), count=cb.Integers(1, 9), kind=cb.Categories([0.5, 2, 7])),
]
FAULTS = []


def attempt(make_problem, make_method, evaluations, starts=0):
    """None if the run works, or else the reason for which it is refused."""
    seen = []
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            problem = make_problem(seen)
            given = problem.encoding.sample(starts, np.random.default_rng(2)) if starts else None
            result = cb.solve(problem, make_method(), given, seed=1, evaluations=evaluations)
    except cb.InputError as refusal:
        if seen:
            raise
        return str(refusal)
    assert seen and not np.isnan(result.value), "nothing was found"
    return None


def bowl(encoding, objectives, seen):
    """A problem that checks each candidate."""

    def value(x):
        seen.append(x)
        assert encoding.valid(encoding.encode(x)).all(), f"{x} is not valid"
        numbers = np.ravel(list(x.values()) if isinstance(x, dict) else x)
        first = np.sum((numbers - np.linspace(0, 1, len(numbers))) ** 2)
        return first if objectives == 1 else (first, np.sum((numbers - 1) ** 2))

    return cb.Problem(encoding, value, objectives=objectives)


def in_every_space(make_method, evaluations=60, objectives=1):
    """Attempts from nothing, and from two given candidates."""
    problems = [partial(bowl, space, objectives) for space in SPACES]
    return [(each, make_method, evaluations, n) for each in problems for n in (0, 2)]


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
