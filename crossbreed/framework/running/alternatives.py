"""Several good answers that differ, for a user who wants a choice."""

from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.compiling.events import watching_compiler
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.record import Record
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.session import Session
from crossbreed.framework.engine.stop import Evaluations
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.comparison import ROUNDING, are_values
from crossbreed.framework.model.constraints import Units
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem

_USUAL_SHARE = 0.1
_MOST_MOVES, _MEASURED = 500, 16
"""The most moves that are priced at once, and how many of the best have their distance taken."""
_PATIENCE = 3
"""A walk ends when, so many times for each neighbourhood, no move has helped."""


class Member(NamedTuple):
    """A candidate, as the user's functions get it."""

    x: Any
    value: Any
    """With several objectives, a row. NaN for a candidate that is not feasible."""
    feasible: bool


def members_of(problem: Problem, population: Population) -> list[Member]:
    """Those that failed, or that the budget did not reach, are left out."""
    goals, members = goals_of(problem), []
    for row, x in enumerate(population.x):
        value = (problem.sign if goals is None else goals.signs) * population.objective[row]
        violation = 0.0 if population.violation is None else population.violation[row]
        if violation < np.inf and (violation or (population.objective[row] < np.inf).all()):
            shown = value * (np.nan if violation else 1)
            shown = float(shown) if goals is None else shown
            members.append(Member(problem.encoding.decode(x), shown, not violation))
    return members


def distinct(
    problem: Problem, known: Population, count: int, apart: float | None, limits: Limits, seed: int
) -> Population:
    """The first of the `known`, and then each time the best that is far from all the chosen."""
    with watching_compiler():
        session = Session(np.random.default_rng(seed), Record(units=Units()))
        whole, chosen = Run(session, problem, Job(limits=limits)), known[:1]
        if apart is None:
            strangers = problem.encoding.sample(10, session.rng)
            apart = _USUAL_SHARE * whole.distances(strangers, chosen.x).mean() or 1.0
        while len(chosen) < count:
            known = known[are_values(known.cost)]
            known = known[_shortfall(whole, known.x, chosen.x[-1:], apart) == 0]
            known = _searched(whole, known, chosen, apart, 1 / (count - len(chosen)))
            if not len(known):
                break
            chosen += known.best()
    return chosen


def _searched(
    whole: Run, known: Population, chosen: Population, apart: float, share: float
) -> Population:
    """The `known` and what walks find with this share of the budget: all feasible, and far enough.

    The walks start in turn from the best of those, and from one of the chosen.
    """
    if whole.exhausted:
        return known
    run, turn = whole.inside(Job(limits=(whole.share(share) or Evaluations(1)).limits(1))), 0
    while not run.exhausted:
        turn += 1
        start = known.best() if len(known) and turn % 4 == 1 else chosen[[turn % len(chosen)]]
        end = run.assess(_walk_away(run, start, chosen.x, apart)[None])
        known += end[are_values(end.cost) & (_shortfall(run, end.x, chosen.x, apart) == 0)]
    return known


def _walk_away(around: Run, start: Population, chosen: Array, apart: float) -> Array:
    """The cheapest moves that lead away until it is far enough, and then those that improve."""
    run = around.inside(Job(limits=Limits(around.remaining - 1)))  # one is left to assess the end
    walks = [Walk(run, each) for each in run.problem.neighborhoods()]
    x, cost, failures = start.x[0], start.cost[0], 0
    short = _shortfall(run, start.x, chosen, apart)[0]
    count = int(min(max(run.remaining / (4 * run.encoding.size), _MEASURED), _MOST_MOVES))
    while failures < _PATIENCE * len(walks) and not run.exhausted:
        walk = walks[run.rng.integers(len(walks))]
        walker, failures = walk.walker(x, cost), failures + 1
        stride = apart / (2 * run.encoding.size * failures**2)  # the cheapest real step is tiny
        moves = walk.neighborhood.sample(run, walker, count)
        changes = walk.changes(walker, moves)
        order = changes.argsort(kind="stable")
        order = order[changes[order] < (np.inf if short else -ROUNDING * abs(cost))]
        for first in range(0, len(order), _MEASURED):
            rows = order[first : first + _MEASURED]
            after = _shortfall(run, walk.neighbors(walker, moves[rows]), chosen, apart)
            if len(rows := rows[(after < short - stride) | (after == 0)]):
                walk.take(walker, moves[rows[0]], changes[rows[0]], confirm=False)
                x, cost, failures = walker.x, walker.cost, 0
                short = _shortfall(run, x[None], chosen, apart)[0]
                break
    return np.array(x)


def _shortfall(run: Run, x: Array, chosen: Array, apart: float) -> Floats:
    """For each candidate, by how much it is too near to the chosen, in all."""
    return np.asarray(np.maximum(apart - run.distances(x, chosen), 0).sum(axis=1))
