"""Small linear problems of every form, and their optima by brute force."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import crossbreed as cb

SPACES = [
    cb.Bits(7),
    cb.Integers([-2, 0, 3, -1], [1, 2, 3, 3]),
    cb.Integers(1, 3, 5),
    cb.Categories([0.1, 7, -2], 4),
    cb.Grid(2, 2, 3),
]
SIZES = {
    "whole": lambda rng, shape: rng.integers(-9, 10, shape).astype(float),
    "even": lambda rng, shape: 6.0 * rng.integers(-9, 10, shape),
    "tenths": lambda rng, shape: rng.integers(-9, 10, shape) / 10,
    "huge": lambda rng, shape: 2.0**53 * rng.integers(-1, 2, shape) + rng.integers(-9, 10, shape),
    "uneven": lambda rng, shape: rng.normal(size=shape) * 10.0 ** rng.integers(-30, 30, shape),
}


def every(space):
    return np.array(list(itertools.product(*map(range, space.lower, space.upper + 1))))


def random_problem(seed, sizes):
    """Its limits are those of one candidate, so that rounding decides what is feasible."""
    rng = np.random.default_rng(seed)
    space, numbers = SPACES[seed % len(SPACES)], lambda *shape: SIZES[sizes](rng, shape)
    n, values, row = space.size, space.upper.max() + 1, space.sample(1, rng)[0]
    plan, matrix = space.decode(space.sample(1, rng)[0]), numbers(2, n)
    parts, equalities = {"each": cb.SumOfCosts(numbers(n))}, None
    at = matrix @ np.ravel(space.decode(row))
    low = [-np.inf, at[1] - abs(numbers(1)[0]) * rng.integers(2)]
    rules = {"rows": LinearConstraint(csr_array(matrix) if seed % 2 else matrix, low, at)}
    if space.lower.min() >= 0 and rng.random() < 0.7:
        table, loads = numbers(n, values), abs(numbers(n, values))
        table[0, (row[0] + 1) % values] = rng.choice([0, np.inf, -np.inf])
        parts["table"] = cb.SumOfCosts(table)
        used = np.bincount(row, loads[range(n), row], values)
        capacities = cb.Capacities(loads, used + abs(numbers(values)) * rng.integers(2))
        rules["loads"] = capacities
        equalities = cb.Capacities(loads, used) if rng.random() < 0.1 else None
    if rng.random() < 0.3:
        parts["changes"] = cb.Changes(plan, abs(numbers(1)[0]))
    if rng.random() < 0.3:
        rules["few"] = cb.Changes(space.decode(row), most=2)
    return cb.Problem(
        space, parts, constraints=rules, equalities=equalities, maximize=bool(rng.integers(2))
    )


def costs_of(problem, x):
    """As the problem computes them; infinite for what is not feasible."""
    costs = problem.sign * np.asarray(problem.evaluate(x))
    return np.where(problem.violation(x) <= 0, costs, np.inf)


def knapsack(items=11, limits=3):
    rng = np.random.default_rng(items)
    weight = rng.integers(1, 100, (limits, items))
    rule = LinearConstraint(weight, ub=weight.sum(axis=1) // 2)
    profit = cb.SumOfCosts(weight.sum(axis=0) + rng.integers(0, 30, items))
    return cb.Problem(cb.Bits(items), profit, constraints=rule, maximize=True)


def assignment(jobs=8, agents=3):
    rng = np.random.default_rng(jobs)
    load = rng.integers(1, 100, (jobs, agents))
    rule = cb.Capacities(load, 0.8 * load.sum(axis=0) // agents)
    cost = cb.SumOfCosts(111 - load + rng.integers(-10, 11, load.shape))
    return cb.Problem(cb.Integers(0, agents - 1, jobs), cost, constraints=rule)


def optimum(problem):
    return problem.sign * costs_of(problem, every(problem.encoding)).min()


def by_scipy(program, seconds):
    rows = LinearConstraint(program.matrix, program.low, program.high)
    bounds = Bounds(program.lower, program.upper)
    return milp(program.costs, constraints=rows, bounds=bounds, integrality=program.integral).x
