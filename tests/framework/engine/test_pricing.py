"""However a move is priced, its cost is the one that the user's own functions give."""

import itertools

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.model.comparison import tie_break
from crossbreed.framework.model.goals import Slice
from tests.framework.engine.models import MODELS, Inside, table
from tests.marks import mostly_thorough

FORMS = "one", "parts", "forbidding", "rules", "equalities", "whole", "repaired", "two", "two ruled"
RANKINGS = {"strict": {}, "penalty": {"penalty": 3.0}, "epsilon": {"epsilon": 0.7}}
INFEASIBLE = 1e120


class Stated:
    """One form of a model, and its cost as the manual defines it."""

    def __init__(self, name, form, seed, prepare=lambda function: function):
        self.model = model = MODELS[name]
        self.form, self.sign = form, (-1) ** seed
        self.w, self.v, self.limit = table(seed), table(seed + 50), table(seed + 99, -12, 4)
        if form == "forbidding":
            self.w[self.w > 15] = np.inf
        if form == "equalities":
            self.limit[abs(self.limit) > 3] = 0
        first, second, rule = (model.structure(w, prepare) for w in (self.w, self.v, self.limit))
        more = {"maximize": self.sign < 0}
        if form in ("rules", "whole", "repaired", "two ruled"):
            more["constraints"] = {"whole": lambda x: model.total(x, self.v) - 60}
        if form in ("rules", "two ruled"):
            more["constraints"]["pieces"] = rule
        if form == "equalities":
            more |= {"equalities": rule, "tolerance": 1.0}
        if form == "parts":
            first = {"a": first, "b": second, "c": lambda x: model.total(x, self.limit)}
        if form == "whole":
            first = lambda x: model.total(x, self.w)  # noqa: E731
        if form == "repaired":
            more["repair"] = lambda x: x
        if form.startswith("two"):
            first = {"a": first, "b": second}
            more |= {"objectives": 2, "maximize": [self.sign < 0, False]}
        self.problem = cb.Problem(model.space, first, **more)
        self.aim = Slice((0.3, 0.7), (-200.0, 0.0), seed % 3 == 0)

    def excesses(self, x):
        limits = np.array([value for value, _ in self.model.pieces(x, self.limit)])
        whole = [self.model.total(x, self.v) - 60]
        if self.form == "equalities":
            return abs(limits) - 1
        return {"rules": [*whole, *limits], "whole": whole, "repaired": whole}.get(
            self.form.replace("two ruled", "rules"), []
        )

    def cost(self, row, penalty=0.0, epsilon=0.0):
        """With every unit of violation at 1."""
        model, x = self.model, self.model.space.decode(row)
        value = self.sign * model.total(x, self.w)
        if self.form == "parts":
            value += self.sign * (model.total(x, self.v) + model.total(x, self.limit))
        if self.form.startswith("two"):
            z = 0.3 * (value + 200), 0.7 * model.total(x, self.v)
            value = max(z) + 0.01 * sum(z) if self.aim.tchebycheff else sum(z)
        violation = sum(max(each, 0) for each in self.excesses(x))
        tie = 1.0
        if forbidden := sum(size for each, size in model.pieces(x, self.w) if each == np.inf):
            rest = sum(each for each, _ in model.pieces(x, self.w) if each < np.inf)
            value, violation, tie = np.inf, forbidden, tie_break(self.sign * rest)
        elif self.form != "whole" and not self.form.startswith("two"):
            tie = tie_break(value)
        if penalty:
            return value + penalty * violation
        missed = violation - epsilon if epsilon else violation * tie
        return value if missed <= 0 else INFEASIBLE * missed


def hold_walks(run, nears, cost_of):
    """Wander, weigh, take and jump, and compare each cost on the way."""
    space = run.encoding
    for near in nears:
        walk, start = cb.Walk(run, near), run.sample(2)
        assert start.cost == pytest.approx([cost_of(row) for row in start.x])
        walker = walk.walker(start.x[0], start.cost[0])
        for turn in range(4):
            walk.wander(walker, run.rng.choice([0, 5, np.inf], 6))
            assert walker.cost == pytest.approx(cost_of(walker.x))
            moves = walk.neighborhood.sample(run, walker, 5)
            changes, there = walk.changes(walker, moves), walk.neighbors(walker, moves)
            assert space.valid(there).all()
            for change, true in zip(changes, map(cost_of, there), strict=True):
                if change == np.inf:  # deltas may forbid a move off feasible ground
                    assert true > 1e100
                elif walker.cost < np.inf:
                    slack = 1e-9 * max(abs(walker.cost), abs(true), 1)
                    assert change == pytest.approx(true - walker.cost, abs=slack)
            if len(moves) and changes.min() < np.inf:
                walk.take(walker, moves[changes.argmin()], changes.min())
                assert space.key(walker.x) == space.key(there[changes.argmin()])
            assert walker.cost == pytest.approx(cost_of(walker.x))
            assert walker.best_cost == pytest.approx(cost_of(walker.best_x))
            if turn == 1:
                walk.jump(walker, start.x[1], start.cost[1])


def hold(stated, ranking, seed, learns=False):
    def act(run):
        run.session.record.units.learns = learns
        run = run.sliced(stated.aim, []) if run.pareto else run
        run = run.view(**ranking)

        def cost_of(row):
            return run.evaluate(row[None].copy())[0] if learns else stated.cost(row, **ranking)

        hold_walks(run, stated.problem.neighborhoods(), cost_of)

    found = cb.solve(stated.problem, Inside(act), seed=seed, evaluations=10**5)
    if found.front is None and found.feasible:
        row = stated.model.space.encode([found.x])[0]
        assert stated.sign * found.value == stated.cost(row)
    return found


@pytest.mark.one_in(5)
@pytest.mark.parametrize("case", mostly_thorough(itertools.product(MODELS, FORMS), 2), ids=str)
def test_each_structure_prices_as_the_users_functions_do(case):
    name, form = case
    for seed, ranking in enumerate(RANKINGS.values(), len(name)):
        hold(Stated(name, form, seed), ranking, seed)


@pytest.mark.parametrize("name", ["integers", "routes", "two fields"])
@pytest.mark.parametrize("form", ["rules", "equalities", "whole", "two ruled"])
def test_walks_and_batches_count_violations_in_the_same_units(name, form):
    for seed, ranking in enumerate(RANKINGS.values()):
        hold(Stated(name, form, seed), ranking, seed, learns=True)


COMPILED = ["integers", "routes", "two fields", "grid", "a field of groups", "rows"]
COMPILED += [name for name in MODELS if name.startswith(("columns", "values"))]
COMPILED.remove("values of any kind")


@pytest.mark.thorough
@pytest.mark.parametrize("name", COMPILED)
def test_machine_code_prices_so_too(name):
    function = cb.compiled(MODELS[name].function)
    for seed, form in enumerate(["one", "parts", "forbidding", "rules", "equalities", "two ruled"]):
        for ranking in RANKINGS.values():
            found = hold(Stated(name, form, seed, lambda _: function), ranking, seed)
        assert any(path.startswith("compiled") for path in found.paths.values())


class Shift(cb.Neighborhood):
    """Its cache is the problem's data: a function of the candidate."""

    def sample(self, run, walker, count):
        return run.rng.integers([0, -1], [6, 3], (count, 2))

    def apply(self, x, cache, move):
        x[move[0]] = move[1]


class WithDelta(Shift):
    def delta(self, x, cache, move):
        other = x.copy()
        other[move[0]] = move[1]
        return cache[0](other) - cache[0](x)


class WithCache(Shift):
    def prepare(self, problem, x):
        return x.copy()

    def apply(self, x, cache, move):
        assert (x == cache).all()
        x[move[0]] = cache[move[0]] = move[1]


@pytest.mark.parametrize("near", [WithDelta(), WithCache()], ids=repr)
@pytest.mark.parametrize("form", ["one", "whole", "two"])
@pytest.mark.parametrize("seed", range(3))
def test_the_users_own_moves_price_so_too(near, form, seed):
    stated = Stated("integers", form, seed)
    total, more = stated.model.total, {"maximize": stated.problem.maximize}

    def values(x):
        both = np.array([total(x, stated.w), total(x, stated.v)])
        return both if form == "two" else both[0]

    def if_feasible(x):
        return values(x) + (np.nan if form == "whole" and total(x, stated.v) > 60 else 0)

    if form == "whole":
        more["constraints"] = lambda x, _: total(x, stated.v) - 60
    stated.problem = cb.Problem(
        stated.model.space,
        lambda x, _: values(x),
        data=(if_feasible,),
        objectives=1 + (form == "two"),
        neighborhoods=[near],
        **more,
    )
    paths = [hold(stated, ranking, seed).paths.values() for ranking in RANKINGS.values()]
    assert any("its own deltas" in path for path in paths[0]) == near.has_delta
