"""What is fixed stays as the plan has it, in every candidate that any method evaluates."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.parts.registry import all_parts
from tests.framework.methods.test_every_method import HOSTS, built_in, make, suits
from tests.toys import RING, SmallSum

T, F = True, False


class Case(NamedTuple):
    space: cb.Encoding
    plan: Any
    fixed: Any
    kept: Callable[[Any], bool]
    """Whether a candidate has what is fixed, worked out by hand."""


def group_of(groups, item):
    return next((k, list(each)) for k, each in enumerate(groups) if item in each)


def in_order(groups, *items):
    return [each for each in group_of(groups, items[0])[1] if each in items] == list(items)


CASES = {
    "reals": Case(cb.Reals(-1, 2, 3), [0.5, 1.7, 0], [1], lambda x: x[1] == 1.7),
    "log": Case(cb.Reals(1e-3, 9, 3, log=T), [0.7, 1, 2], [T, F, F], lambda x: x[0] == 0.7),
    "integers": Case(
        cb.Integers(0, 4, 6), [4, 0, 1, 1, 3, 2], [0, 4], lambda x: (x[0], x[4]) == (4, 3)
    ),
    "bits": Case(cb.Bits(6), [1, 0, 1, 1, 0, 0], [1, 2], lambda x: (x[1], x[2]) == (0, 1)),
    "categories": Case(cb.Categories("abc", 4), list("cabb"), [0], lambda x: x[0] == "c"),
    "grid": Case(
        cb.Grid(2, 3, 3), [[0, 1, 2], [2, 2, 1]], [[T, F, F]] * 2, lambda x: [*x[:, 0]] == [0, 2]
    ),
    "permutations": Case(
        cb.Permutations(6), [5, 3, 1, 0, 2, 4], [1, 3], lambda x: (x[1], x[3]) == (3, 0)
    ),
    "sequences": Case(
        cb.Sequences([2, 1, 3]), [2, 0, 2, 1, 0, 2], [0, 4], lambda x: (x[0], x[4]) == (2, 0)
    ),
    "subsets": Case(cb.Subsets(9, 3), [8, 2, 5], [T, F, F], lambda x: 8 in x),
    "subsets-up-to": Case(
        cb.SubsetsUpTo(6, 3), [5, 2], [T, F, F, F, F, T], lambda x: 5 in x and 0 not in x
    ),
    "words": Case(cb.Words(3, 5), [2, 1, 2], [F, T, F], lambda x: len(x) > 1 and x[1] == 1),
    "precedences": Case(
        cb.Permutations(7, before=[(5, 1), (1, 2), (3, 0), (6, 4)]),
        [5, 3, 6, 1, 0, 2, 4],
        [3, 4],
        lambda x: (x[3], x[4]) == (1, 0) and in_order([x], 5, 1, 2) and in_order([x], 6, 4),
    ),
    "routes": Case(
        cb.Groups(7, ordered=T),
        [[4, 0, 2], [5, 1], [3, 6]],
        [2, 4, 5],
        lambda x: in_order(x, 4, 2) and 5 not in group_of(x, 4)[1],
    ),
    "machines": Case(
        cb.Groups(6, 3, numbered=T),
        [[4], [0, 1, 2], [3, 5]],
        [0, 2, 5],
        lambda x: {0, 2} <= {*x[1]} and 5 in x[2],
    ),
    "optional": Case(
        cb.Groups(7, 3, ordered=T, together=[(1, 3)], optional=T),
        [[3, 0, 1], [5, 2]],
        [0, 3, 6],
        lambda x: in_order(x, 3, 0) and 1 in group_of(x, 3)[1] and all(6 not in g for g in x),
    ),
    "product": Case(
        cb.Product(rate=cb.Reals(0, 1), kind=cb.Categories("abc"), order=cb.Permutations(4)),
        {"rate": 0.9, "kind": "c", "order": [3, 2, 1, 0]},
        {"rate": T, "order": [1]},
        lambda x: (x["rate"], x["order"][1]) == (0.9, 2),
    ),
    "vectors": Case(
        cb.Product(a=cb.Reals(0, 1, 2), b=cb.Integers(0, 9, 2)),
        {"a": [0.1, 0.2], "b": [7, 8]},
        {"a": [T, F], "b": [F, T]},
        lambda x: (x["a"][0], x["b"][1]) == (0.1, 8),
    ),
    "conditional": Case(
        cb.Product(on=cb.Bits(1), a=cb.When("on", 1, cb.Integers(0, 5)), b=cb.Reals(0, 1)),
        {"on": 1, "a": 4, "b": 0.5},
        ["a"],
        lambda x: x.get("a", 4) == 4,
    ),
    "rotation": Case(
        cb.Product(turn=cb.OnManifold(cb.SO3()), a=cb.Integers(0, 9, 2)),
        {"turn": [0.0, 1, 0, 0], "a": [3, 4]},
        {"turn": T},
        lambda x: [*x["turn"]] == [0, 1, 0, 0],
    ),
}
CASES["terms"] = CASES["rules"] = CASES["integers"]
CASES["group-costs"] = CASES["routes"]
CASES["fronts"], CASES["real-fronts"] = CASES["permutations"], CASES["reals"]


def some_value(x):
    """A rugged function of any candidate."""
    if isinstance(x, dict | list):
        each = x.values() if isinstance(x, dict) else x
        return sum(np.sqrt(k + 1) * some_value(part) for k, part in enumerate(each))
    numbers = np.ravel(ord(x) if isinstance(x, str) else x)
    return float(np.cos(numbers * np.arange(1, len(numbers) + 1)).sum())


def watched(name):
    """The problem of a case, whose functions note whether each candidate has what is fixed."""
    case, seen = CASES[name], []

    def value(x):
        seen.append(case.kept(x))
        return (some_value(x), some_value(x[::-1])) if "fronts" in name else some_value(x)

    def clash(x, t):
        seen.append(case.kept(x))
        return float(x[RING[t, 0]] == x[RING[t, 1]])

    if name in ("terms", "rules"):
        terms = cb.SumOfTerms(clash, RING)
        rules = {"apart": terms, "light": lambda x: value(x) - 3, "room": cb.Capacities([1] * 6, 2)}
        parts = {"objective": value, "constraints": rules} if name == "rules" else {}
        return cb.Problem(case.space, **parts or {"objective": terms}), seen
    if name == "group-costs":
        parts = {"each": cb.SumOverGroups(lambda group: 2 + some_value(group)), "all": value}
        return cb.Problem(case.space, parts), seen
    kind = SmallSum if name == "subsets" else cb.Problem
    return kind(case.space, value, objectives=1 + ("fronts" in name)), seen


def methods():
    """Every method and recipe of the framework, and each operator and move in a method."""
    found = {kind.__name__: make(kind) for kind in built_in(cb.Method)}
    for name, maker in all_parts().items():
        if not isinstance(maker, type) and maker.__module__.startswith("crossbreed.hybrids"):
            found[name] = maker()
    for role, host in [
        (cb.Neighborhood, lambda each: cb.Relay(cb.Annealing(each), cb.Tabu(each), shares=[1, 1])),
        (cb.Crossover, lambda each: cb.Genetic(size=6, crossover=each)),
        (cb.Mutation, lambda each: cb.Genetic(size=6, mutate=each)),
    ]:
        found |= {kind.__name__: host(make(kind)) for kind in built_in(role)}
    found |= {kind: host(cb.Tabu()) for kind, host in HOSTS.items() if kind}
    found["regions"] = cb.Islands(cb.Genetic(size=4), cb.Annealing(), interval=20, partition=True)
    return found | {"default": None}


def pairs():
    """Each method on each case that it suits. In the usual run, the cases take turns."""
    problems = {name: watched(name)[0] for name in CASES}
    for number, (label, method) in enumerate(methods().items()):
        names = [name for name in CASES if method is None or suits(method, problems[name])]
        for turn, name in enumerate(names):
            usual = method is None or turn == number % len(names)
            marks = [] if usual else [pytest.mark.thorough]
            yield pytest.param(method, name, id=f"{label}-{name}", marks=marks)


@pytest.mark.one_in(5)
@pytest.mark.parametrize(("method", "name"), list(pairs()))
def test_no_method_evaluates_a_candidate_that_changes_what_is_fixed(method, name):
    (problem, seen), case = watched(name), CASES[name]
    found = cb.solve(problem, method, case.plan, fixed=case.fixed, seed=1, evaluations=120)
    assert seen and all(seen) and case.kept(found.x) and found.problem is problem


@cb.compiled
def strict_cost(x, fixed, plan):
    for place in range(len(plan)):
        if fixed[place] and x[place] != plan[place]:
            raise ValueError("what is fixed has changed")
    return float(np.abs(x - np.arange(len(x))).sum())


@cb.compiled
def strict_clash(x, t, fixed, plan):
    return 0 * strict_cost(x, fixed, plan) + (x[t % 6] == x[(t + 1) % 6])


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["integers", "permutations", "sequences", "terms"])
@pytest.mark.parametrize("method", [None, "Tabu"])
def test_machine_code_and_its_trial_calls_keep_it_too(name, method):
    space, plan, fixed, kept = CASES[name]
    scopes = [(t % 6, (t + 1) % 6) for t in range(120)]  # so many that they would be tabulated
    objective = cb.SumOfTerms(strict_clash, scopes) if name == "terms" else strict_cost
    problem = cb.Problem(space, objective, data=(np.isin(range(6), fixed), np.array(plan)))
    found = cb.solve(problem, method, plan, fixed=fixed, seed=1, evaluations=2000)
    assert kept(found.x) and all(path.startswith("compiled") for path in found.paths.values())


@pytest.mark.parametrize("name", ["permutations", "sequences", "subsets", "precedences", "routes"])
def test_the_best_of_the_candidates_that_are_left_is_found(name):
    space, plan, fixed, kept = CASES[name]

    def value(x):  # whatever the numbers of the groups
        return sum(map(some_value, x)) if name == "routes" else some_value(x)

    others = map(space.decode, space.sample(4000, np.random.default_rng(0)))
    found = cb.solve(cb.Problem(space, value), initial=plan, fixed=fixed, seed=1, evaluations=1500)
    assert found.value <= min(map(value, filter(kept, others))) + 1e-9


@pytest.mark.parametrize(
    ("space", "plan", "free"),
    [
        (cb.Grid(30, 30, 3), np.full((30, 30), 2), [5, 99, 400, 401]),
        (cb.Permutations(400), np.arange(400), [5, 99, 200, 399]),
        (cb.Subsets(400, 2), [398, 399], [0, 1, 200, 398, 399]),
    ],
)
def test_a_small_budget_will_do_where_few_decisions_are_free(space, plan, free):
    size, weights = getattr(space, "n", space.size), np.arange(1, space.size + 1)
    fixed = np.isin(range(size), free, invert=True).reshape(getattr(space, "table", -1))
    problem = cb.Problem(space, lambda x: x.ravel() @ weights)
    found = cb.solve(problem, initial=plan, fixed=fixed, seed=1, evaluations=150).x.ravel()
    best = {cb.Grid: [0] * 4, cb.Permutations: free[::-1], cb.Subsets: [0, 1]}[type(space)]
    assert (found if isinstance(space, cb.Subsets) else found[free]).tolist() == best


def test_true_fixes_all_that_the_plan_has():
    problem = cb.Problem(cb.Integers(0, 5, 4), lambda x: x.sum())
    found = cb.solve(problem, initial=[3, None, 2], fixed=True, seed=1, evaluations=100)
    assert found.x.tolist() == [3, 0, 2, 0]
    found = cb.solve(problem, "Genetic", [3, 1, 2, 1], fixed=True, seed=1, evaluations=100)
    assert (found.value, found.evaluations) == (7, 1)


@pytest.mark.parametrize(
    ("space", "plan", "fixed", "message"),
    [
        (cb.Bits(3), None, [0], "needs initial="),
        (cb.Bits(3), [0, 1, 0], [T, F], r"has the shape \(2,\), and needs \(3,\)"),
        (cb.Bits(3), [0, 1, 0], [3], "there is no 3"),
        (cb.Bits(3), [0, None, 0], [1], "says nothing of position 1"),
        (cb.Bits(2), [0, 1], [0, 1], "a mask or a list of positions"),
        (cb.Bits(3), [[0, 1, 0], [1, 1, 0]], [0], "candidates 0 and 1 differ"),
        (cb.Grid(2, 3, 2), np.zeros((2, 3)), [1], "pairs of a row and a column"),
        (cb.Subsets(5, 2), [1, 4], [1], "a boolean for each"),
        (cb.Product(a=cb.Bits(3)), {"a": [0, 0, 0]}, {"a": [5]}, "fixed: a: there is no 5"),
    ],
)
def test_a_mask_that_does_not_fit_is_refused(space, plan, fixed, message):
    with pytest.raises(cb.InputError, match=message):
        cb.solve(cb.Problem(space, len), initial=plan, fixed=fixed, evaluations=5)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("name", ["integers", "routes", "conditional"])
def test_a_checkpoint_goes_on_only_under_its_own_mask(name, tmp_path):
    (problem, seen), (_, plan, fixed, _) = watched(name), CASES[name]
    options = {"initial": plan, "seed": 1, "evaluations": 300}
    whole = cb.solve(problem, fixed=fixed, **options)
    options["checkpoint"] = tmp_path / "run"
    cb.solve(problem, fixed=fixed, observers=[lambda now: now.evaluations > 99], **options)
    assert cb.solve(problem, fixed=fixed, **options).value == whole.value and all(seen)
    for other in (None, ["b"] if name == "conditional" else fixed[1:]):
        with pytest.raises(cb.InputError, match="another"):
            cb.solve(problem, fixed=other, **options)


def test_ask_and_tell_asks_only_for_what_is_free(tmp_path):
    space, options = cb.Integers(0, 4, 4), {"seed": 1, "evaluations": 40}
    options |= {"initial": [4, None, 3, 3], "checkpoint": tmp_path / "journal"}
    with cb.AskTell(space, "Genetic", fixed=[0, 2], **options) as search:
        with pytest.raises(cb.InputError, match="fixed"):
            search.tell([0.0], [[0, 0, 0, 0]])
        while asked := search.ask():
            assert all((x[0], x[2]) == (4, 3) for x in asked)
            search.tell([x.sum() for x in asked])
        found = search.finish()
    assert found.x.tolist() == [4, 0, 3, 0] and found.problem.encoding is space
    with pytest.raises(cb.InputError, match="another"):
        cb.AskTell(space, "Genetic", fixed=[0], **options)


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["Genetic", cb.Islands(cb.Annealing(), cb.Tabu(), interval=30)])
def test_workers_keep_it_too(method):
    space, plan, fixed, _ = CASES["permutations"]
    problem = cb.Problem(space, lambda x: some_value(x) / int(x[1] == 3 and x[3] == 0))
    options = {"fixed": fixed, "seed": 1, "evaluations": 200}
    alone, shared = (cb.solve(problem, method, plan, workers=n, **options) for n in (1, 2))
    assert alone.value == shared.value
