"""The linear relaxation: a bound, a price for each rule, and a start."""

from dataclasses import replace

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.method import Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.exact.highs import Solver, solve_program
from crossbreed.framework.methods.exact.subproblems import (
    assessed,
    lacks_linearity,
    model_of,
    restricted,
)
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register

_FOR_PRICES = 0.2
"""The most of its budget that a search spends on a relaxation that nobody has solved yet."""
_THRESHOLDS = 0.5, 1e-4, 1 - 1e-4, 0.2, 0.8
"""A fraction above the threshold is rounded up. So a cover stays one, and so does a packing."""


@register
class Relaxation(Transform):
    """Solve a linear problem as if its decisions could be fractions, and round the answer.

    That gives `Result.bound`, and a start for another method, which may still break a rule. If it
    is given candidates, and the run has solved the relaxation before, it only hands them on.
    """

    solver: Solver | None = None
    """Your own ``solver(program, seconds)``, in place of HiGHS. It returns ``(x, duals)``."""

    def transform(self, run: Run, population: Population) -> Population:
        if len(population) and run.session.record.duals is not None:
            return population
        model, fractions = model_of(run), relax(run, self.solver, share=1.0)
        if fractions is None:
            return run.fill(population)
        columns = model.columns
        whole = ~columns.choice & columns.whole
        rounded = (np.where(whole, np.ceil(fractions - each), fractions) for each in _THRESHOLDS)
        x = min(map(columns.candidate, rounded), key=lambda x: model.rank(columns.of(x)))
        return (population + assessed(run, x)).best(max(len(population), 1))

    def needs(self, problem: Problem) -> str | None:
        return lacks_linearity(problem)


def relax(run: Run, solver: Solver | None, share: float) -> Floats | None:
    """Solve the relaxation, enter its duals and its bound in the books, and return its columns."""
    model, record = model_of(run), run.session.record
    columns, duals = model.columns, np.zeros(len(model.low))
    program, free, rows = restricted(model, columns.lower, columns.upper)
    program = replace(program, integral=False)
    found = solve_program(run, program, solver, share=share, interior=columns.whole)
    if found.duals is not None:
        duals[rows] = found.duals[: len(rows)]
    record.duals = max(model.usable(duals), 0 * duals, key=model.bound)
    if np.isfinite(bound := model.bound(record.duals)):
        run.prove(run.problem.sign * bound + 0.0)
    if found.x is None:
        return None
    fractions = columns.lower.copy()
    fractions[free] = found.x
    return fractions


def reduced_costs(run: Run) -> Floats:
    """Of each column, by the relaxation. The cheapest value of a position has zero."""
    model, record = model_of(run), run.session.record
    if record.duals is None or len(record.duals) != len(model.low):
        relax(run, None, _FOR_PRICES)
    columns, reduced = model.columns, model.reduced_costs(np.asarray(record.duals))
    least = np.minimum.reduceat(np.where(columns.upper > 0, reduced, np.inf), columns.first)
    least[np.isinf(least) | ~columns.chooses] = 0
    return np.asarray(reduced - least[columns.position])
