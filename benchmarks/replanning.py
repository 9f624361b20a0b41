"""Planning again after a few rules have changed: how many decisions move, and how many must.

A plan is made, a few rules are tightened, and the default method gets the same model with a price
for each change that outweighs the rest. The least number of changes is computed exactly.
"""

from statistics import median
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp
from scipy.sparse.csgraph import shortest_path

import crossbreed as cb
from benchmarks.common import DATA, run_sections, table
from benchmarks.rules import keep_contract
from examples.problems import assignment, exams, flow_shop, mended_roster, project, roster, routing

SEEDS, SECONDS, PRICE = range(1, 6), 2, 10_000


class Case(NamedTuple):
    problem: cb.Problem
    least: int


def fewest_changes(plan, values, rows, low=-np.inf, high=np.inf):
    """By HiGHS. The `rows` bound a vector that has a one for each decision's value."""
    size = np.size(plan)
    one_each = LinearConstraint(sparse.kron(sparse.eye(size), np.ones(values)), 1, 1)
    changes = (np.arange(values) != np.reshape(plan, (-1, 1))).ravel()
    rules = [one_each, LinearConstraint(rows, low, high)]
    return round(milp(changes, constraints=rules, integrality=1, bounds=(0, 1)).fun)


def with_changes(problem, plan, order=None):
    """The gallery's model with one more part."""
    parts = problem._objective
    parts = parts if isinstance(parts, dict) else {"cost": parts}
    parts = parts | {"changes": cb.Changes(plan, PRICE, order=order)}
    rules = {name: rule.function for name, (rule,) in (problem._constraints or {}).items()}
    return cb.Problem(problem.encoding, parts, constraints=rules, data=problem._data)


def exam_case(data, evaluations, count=4):
    """Students enrol late, each for two exams that are in one period."""
    together, periods = data
    plan = cb.solve(exams.model(*data), seed=1, evaluations=evaluations).x
    alike = np.argwhere(np.triu(plan[:, None] == plan, 1))
    first, second = np.random.default_rng(0).permutation(alike)[:count].T
    together = together.copy()
    together[first, second] = together[second, first] = together[together > 0].min()
    pairs = np.argwhere(np.triu(together, 1))
    ends = sparse.csr_array(np.eye(len(plan))[pairs].sum(axis=1))
    least = fewest_changes(plan, periods, sparse.kron(ends, sparse.eye(periods)), high=1)
    return Case(with_changes(exams.model(together, periods), plan), least)


def assignment_case(data, evaluations):
    """Two agents lose a fifth of their capacity."""
    cost, load, capacity = data
    plan = cb.solve(assignment.model(*data), seed=1, evaluations=evaluations).x
    capacity = np.where(np.arange(len(capacity)) < 2, capacity * 4 // 5, capacity)
    loads = np.hstack([np.diag(row) for row in load])
    least = fewest_changes(plan, len(capacity), loads, high=capacity)
    return Case(with_changes(assignment.model(cost, load, capacity), plan), least)


def ward_case(data):
    """Nurses fall ill, in the gallery's roster that is mended."""
    plan, needed, away, most = data
    (nurses, days), shift, works = plan.shape, np.eye(4), [[0, 1, 1, 1]]
    today, tomorrow = np.eye(days)[:-1], np.eye(days)[1:]
    later = [(before, after) for before in (2, 3) for after in range(1, before)]
    too_soon = [np.kron(today, shift[a]) + np.kron(tomorrow, shift[b]) for a, b in later]
    blocks = [
        (-sparse.kron(np.tile(np.eye(days), nurses), shift[1:]), -needed),
        (sparse.kron(sparse.eye(nurses), np.tile(works, days)), most),
        (sparse.kron(sparse.eye(nurses), np.vstack(too_soon)), 1),
        (sparse.kron(away.reshape(1, -1), works), 0),
    ]
    high = np.concatenate([np.full(rows.shape[0], bound) for rows, bound in blocks])
    least = fewest_changes(plan, 4, sparse.vstack([rows for rows, _ in blocks]), high=high)
    return Case(mended_roster.model(*data), least)


@cb.compiled
def uncovered(shifts, day, floor):
    lacking = 0
    for shift in range(1, floor.shape[1]):
        lacking += max(floor[day, shift] - (shifts == shift).sum(), 0)
    return lacking


def roster_case(data, evaluations):
    """A nurse is away on two days of work. Contracts hold, and no shift is staffed worse."""
    from ortools.sat.python import cp_model

    wishes, cover, contracts = data
    plan = cb.solve(roster.model(*data), seed=1, evaluations=evaluations).x
    held = np.arange(wishes.shape[2]) == plan[:, :, None]
    floor = np.minimum(held.sum(axis=0), cover[0])
    for nurse in range(len(plan)):  # the first for whom there is a way
        barred, model = contracts[-1].copy(), cp_model.CpModel()
        barred[nurse, np.flatnonzero(plan[nurse])[3:5], 1:] = 1
        x = np.array([model.new_bool_var("") for _ in range(held.size)]).reshape(held.shape)
        for each, row in enumerate(x):
            keep_contract(model, row, each, *contracts[:-1], barred)
        for day, shift in np.argwhere(floor):
            model.add(sum(x[:, day, shift]) >= int(floor[day, shift]))
        model.maximize(sum(x[held]))
        if (solver := cp_model.CpSolver()).solve(model) == cp_model.OPTIMAL:
            break
    rules = {
        "contract": cb.SumOverRows(roster.breaches, data=(*contracts[:-1], barred)),
        "cover": cb.SumOverColumns(uncovered, data=(floor,)),
    }
    parts = {"wishes": cb.SumOfCosts(wishes), "changes": cb.Changes(plan, PRICE)}
    problem = cb.Problem(cb.Grid(*wishes.shape), parts, constraints=rules)
    return Case(problem, plan.size - round(solver.objective_value))


def route_case(data, evaluations, count=5):
    """Some orders grow. Another van may go out, so each route sheds just its largest orders."""
    places, demand, capacity = data
    plan = cb.solve(routing.model(*data), seed=1, evaluations=evaluations).x
    demand, grown = demand.copy(), np.random.default_rng(0).permutation(len(places) - 1)[:count]
    demand[grown] = np.minimum(demand[grown] + capacity // 4, capacity)
    least = sum((np.sort(demand[route]).cumsum() > capacity).sum() for route in plan)
    return Case(with_changes(routing.model(places, demand, capacity), plan), int(least))


@cb.compiled
def misplaced(order, place, barred):
    return barred[order[place], place]


def position_case(data, evaluations, count=3):
    """Each job may take only half of the positions, and a few no longer the one that they have."""
    (time,), rng = data, np.random.default_rng(0)
    plan, jobs = cb.solve(flow_shop.model(time), seed=1, evaluations=evaluations).x, len(time)
    barred = rng.random((jobs, jobs)) < 0.5
    barred[plan, range(jobs)] = rng.permutation(jobs) < count
    changes = np.where(barred, np.inf, np.arange(jobs)[:, None] != plan)
    rule = cb.SumOfTerms(misplaced, np.arange(jobs)[:, None], data=(barred,))
    parts = {"makespan": flow_shop.makespan, "changes": cb.Changes(plan, PRICE)}
    problem = cb.Problem(cb.Permutations(jobs), parts, constraints=rule, data=data)
    return Case(problem, int(changes[linear_sum_assignment(changes)].sum()))


def precedence_case(data, evaluations, count=4):
    """Some tasks must now wait for a later one. Of each pair that is out of order, one moves."""
    *tasks, follows = data
    plan, follows = cb.solve(project.model(*data), seed=1, evaluations=evaluations).x, [*follows]
    rng, place = np.random.default_rng(0), plan.argsort()

    def waits_for():
        return np.isfinite(shortest_path(np.array([np.isin(range(len(plan)), f) for f in follows])))

    for _ in range(count):
        task, later = rng.choice(np.argwhere(~waits_for().T & (place[:, None] < place)))
        follows[task] = [*follows[task], later]
    pairs = np.eye(len(plan))[np.argwhere(waits_for() & (place[:, None] < place))].sum(axis=1)
    cover = milp(np.ones(len(plan)), constraints=LinearConstraint(pairs, 1), integrality=1)
    problem = with_changes(project.model(*tasks, follows), plan, order=True)
    return Case(problem, round(cover.fun))


def weight_case(assets=30, count=3):
    """A new cap cuts the largest weights of a portfolio. The smallest take up what those lose."""
    rng = np.random.default_rng(0)
    plan, factors = np.sort(rng.dirichlet(np.full(assets, 3))), rng.normal(size=(5, assets))
    cap = plan[-count - 1]
    takers = 1 + ((cap - plan[:-count]).cumsum() < (plan[-count:] - cap).sum()).sum()
    parts = {"risk": lambda x: ((factors @ x) ** 2).sum(), "changes": cb.Changes(plan, PRICE)}
    rules = {"constraints": lambda x: x - cap, "equalities": lambda x: x.sum() - 1}
    return Case(cb.Problem(cb.Reals(0, 1, assets), parts, **rules), int(count + takers))


def moved(result):
    """How many decisions have changed: infinitely many, if a rule is broken."""
    return (result.explain()["name"] == "changes").sum() if result.feasible else np.inf


def cases():
    yield "exams, 40", exam_case(exams.instance(), 500_000)
    for name, periods in (("hec-s-92", 18), ("sta-f-83", 13)):
        data = exams.instance(DATA / "exams" / f"{name}.stu", periods)
        yield f"exams, {name}", exam_case(data, 3_000_000)
    for name in ("c05100", "d10100", "e10200"):
        data = assignment.instance(DATA / "assignment" / f"{name}.txt")
        yield f"assignment, {name}", assignment_case(data, 5_000_000)
    yield "ward, 12 by 14", ward_case(mended_roster.instance())
    ill = (2, range(5, 10)), (20, range(8, 12)), (31, range(3, 6))
    yield "ward, 36 by 28", ward_case(mended_roster.instance(36, 28, ill))
    for number in (1, 5):
        data = roster.instance(DATA / "rosters" / f"Instance{number}.txt")
        yield f"roster {number}", roster_case(data, 5_000_000)
    yield "routes, 80", route_case(routing.instance(), 20_000)
    data = routing.instance(DATA / "routing" / "X-n101-k25.vrp")
    yield "routes, X-n101-k25", route_case(data, 50_000)
    data = flow_shop.instance(DATA / "flowshop" / "tai50_20_0.fsp")
    yield "positions, tai50_20_0", position_case(data, 300_000)
    for name in ("j6013_1", "j1201_2"):
        data = project.instance(DATA / "projects" / f"{name}.rcp")
        yield f"precedences, {name}", precedence_case(data, 50_000)
    yield "weights, 30", weight_case()


def changes():
    def rows():
        for name, (problem, least) in cases():
            runs = [cb.solve(problem, seed=seed, seconds=SECONDS) for seed in SEEDS]
            counts = sorted(map(moved, runs))
            yield name, problem.encoding.size, least, median(counts), " ".join(map(str, counts))

    table(["", "decisions", "must move", "moved", "each seed"], rows())


if __name__ == "__main__":
    run_sections({"changes": changes})
