"""Weighting local search: mend a broken piece, make room in the objective, raise the weights."""

from typing import cast

import numpy as np

from crossbreed.compiling.kernels import kernel
from crossbreed.framework.engine.pricing.scores import BROKEN, PENALTY
from crossbreed.framework.engine.pricing.ways import reweigh
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.base import Trajectory, TrajectoryState, pacing
from crossbreed.framework.methods.trajectory.jumps import (
    DESCEND,
    MEND,
    NONE,
    Jumps,
    Search,
    best_among,
    forget_readers,
    jump,
    kick,
    searching,
)
from crossbreed.framework.methods.trajectory.penalty import PieceWeights, fit_weights
from crossbreed.framework.model.comparison import LAST_FEASIBLE
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.integers.neighborhoods import Reassign

_CALM = 4
"""After so many iterations for each variable, one changes at random: weights that rise by turns
can otherwise keep a small search in a cycle."""


@kernel
def weighting_search(search: Search) -> None:
    scorer, scopes, books = search.scorer, search.scopes, search.scorer.books
    jumps, before = search.jumps, books.count
    for _ in range(search.most):
        if books.over:
            break
        jumps.now += 1
        objective, best = scorer.cost - scorer.now[PENALTY], scorer.best_cost
        too_dear = best < LAST_FEASIBLE and objective >= best - 1e-10 * abs(best)
        if too_dear or not scorer.now[BROKEN]:
            variable = best_among(search, jumps.cheapening, 0, jumps.cheapening[-1], DESCEND)
            if variable != NONE:
                jump(search, variable, DESCEND)
                continue
        if scorer.now[BROKEN]:
            piece = scorer.broken[int(search.rng.random() * scorer.broken[-1])]
            first, end = scopes.starts[piece], scopes.starts[piece + 1]
            if first < end:
                variable = best_among(search, scopes.variables, first, end, MEND)
            else:
                variable = best_among(search, search.everyone, 0, len(search.everyone), MEND)
            if variable != NONE:
                jump(search, variable, MEND)
            if books.over:  # the next step goes on with the prices that this one has paid for
                break
            raise_weights(search)
        if jumps.now % (_CALM * max(len(search.everyone), 16)) == 0:
            kick(search)
    if books.count == before:  # a local optimum, where nothing is broken
        kick(search)


@kernel
def raise_weights(search: Search) -> None:
    scorer = search.scorer
    for index in range(scorer.broken[-1]):
        piece = scorer.broken[index]
        scorer.weights[piece] += search.rises[piece]
        forget_readers(search, piece)
    reweigh(scorer)


@register
class Weighting(Trajectory):
    """Local search in which each piece of each rule has a weight, which rises while it is broken.

    It keeps the objective below the best feasible value so far, by the changes that break least
    for what they save. Meanwhile it mends a random broken piece, by the change that mends most for
    what it costs. It suits covering, packing, and problems that are nothing but rules. See Morris,
    "The breakout method for escaping from local minima"; Gao and others, "An efficient local search
    heuristic with row weighting for the unicost set covering problem"; and Luteberget and Sartor,
    "Feasibility jump: an LP-free Lagrangian MIP heuristic".
    """

    tenure: Count = 8
    """A variable that has changed stays as it is for up to so many iterations."""
    candidates: Count = 200
    """The most variables that are priced anew for one choice."""

    encodings, memory = (Integers,), True

    def needs(self, problem: Problem) -> str | None:
        return super().needs(problem) or ("a problem with no repair" if problem.repairs else None)

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return problem.constrained

    def instead(self, problem: Problem) -> str:
        return "Annealing(penalty=AdaptivePenalty())"

    def walk(self, run: Run) -> Walk:
        return Walk(run, Reassign())

    def most_moves(self, walk: Walk) -> int:
        return 16 * walk.neighborhood.block

    def start(self, run: Run, population: Population) -> TrajectoryState:
        state = super().start(run, population)
        state.memory = [(Jumps.blank(each.x), PieceWeights()) for each in state.walkers]
        return state

    def step(self, run: Run, state: TrajectoryState) -> TrajectoryState:
        walk, space = self.walk(run), cast("Integers", run.encoding)
        most = max(state.block, int(np.minimum(space.counts, 64).max()) * 8)
        with pacing(run, state):
            for walker, (jumps, weights) in zip(state.walkers, state.memory, strict=True):
                walk.weights = weights
                if not weights.first.any():
                    fit_weights(walk, walker, weights)
                with searching(self, walk, walker, jumps, weights, most) as (search, form):
                    form(weighting_search)(search)
        return state
