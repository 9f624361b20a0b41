"""Local search on a front."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.kernels import copy_into, kernel, machine_code
from crossbreed.compiling.pointers import call
from crossbreed.framework.engine.front import Evaluated
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.pricing.ways import BY_DELTAS
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.model import dominance
from crossbreed.framework.model.comparison import are_usable, to_cost
from crossbreed.framework.model.goals import Slice
from crossbreed.framework.model.neighborhood import Neighborhood, Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, count_of
from crossbreed.framework.parts.part import as_tuple
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored

_SAMPLED = 200
"""How many random moves stand for a neighbourhood that cannot be listed."""
_KICK_ENDS = 0.3
"""The chance that a kick ends after each of its mutations."""


@stored("pareto-local-search")
@dataclass
class ParetoState:
    population: Population
    explored: Array


@register("pls")
class ParetoLocalSearch(Method[ParetoState]):
    """Keep a front. Take a member that is unexplored, and offer all its neighbours to the front.

    A neighbourhood's `delta`, which here returns a number for each objective, spares the evaluation
    of neighbours that cannot join. See Paquete, Chiarandini and Stützle, "Pareto local optimum sets
    in the biobjective traveling salesman problem".
    """

    neighborhood: Neighborhood | Sequence[Neighborhood] | None = None
    """The moves that are tried: one neighbourhood or several. By default, all of the problem's."""
    size: Count = 400
    """The most members of its front."""
    candidates: Count = 20_000
    """Of a neighbourhood with more moves, so many are drawn."""
    kicks: bool = False
    """Once all members are explored, go on from mutants of them. Otherwise it ends."""

    pareto = memory = True

    def needs(self, problem: Problem) -> str | None:
        return "several objectives" if count_of(problem) == 1 else None

    def instead(self, problem: Problem) -> str:
        return "Descent"

    def start(self, run: Run, population: Population) -> ParetoState:
        population = run.fill(population)
        return self.receive(run, ParetoState(population[:0], np.zeros(0, bool)), population)

    def step(self, run: Run, state: ParetoState) -> ParetoState:
        if len(waiting := np.flatnonzero(~state.explored)):
            row = run.rng.choice(waiting)
            state.explored[row], member = True, state.population[[row]]
        else:
            x = state.population.x[[run.rng.integers(len(state.population))]]
            for _ in range(run.rng.geometric(_KICK_ENDS)):
                x = run.encoding.mutation().mutate(run, x)
            self.receive(run, state, member := run.assess(x))
        for near in as_tuple(self.neighborhood or tuple(run.problem.neighborhoods())):
            if not run.exhausted:
                self.receive(run, state, self._neighbors(run, near, member, state.population))
        return state

    def finished(self, state: ParetoState) -> bool:
        return bool(state.explored.all()) and not self.kicks

    def receive(self, run: Run, state: ParetoState, migrants: Population) -> ParetoState:
        own, pool = state.population, state.population + migrants
        usable = are_usable(pool.objective, pool.violation)
        if usable.any():
            points = np.where(usable[:, None], pool.objective, np.inf)
            staying, joining = dominance.merged(points[: len(own)], points[len(own) :])
            rows = np.concatenate([np.flatnonzero(staying), len(own) + joining])
            if len(rows) > self.size:
                rows = rows[dominance.thinned(points[rows], self.size - self.size // 5)]
        else:
            rows = pool.order()[:1]
        explored = np.concatenate([state.explored, np.zeros(len(migrants), bool)])
        state.population, state.explored = pool[rows], explored[rows]
        return state

    def _neighbors(
        self, run: Run, near: Neighborhood, member: Population, front: Population
    ) -> Population:
        """Those neighbours that may join the front, evaluated."""
        seen, span = list[Evaluated](), np.ptp(np.nan_to_num(front.objective, posinf=0), axis=0)
        here = np.nan_to_num(member.objective[0], posinf=0)
        aim = Slice(tuple(1 / np.where(span, span, 1.0)), tuple(here), tchebycheff=True)
        walk = Walk(run.sliced(aim, seen), near)
        walker = walk.walker(member.x[0], to_cost(aim.of(member.objective), member.violation)[0])
        near = walk.neighborhood
        moves = near.moves(walk.run, walker)
        if moves is None:
            moves = near.sample(walk.run, walker, min(self.candidates, _SAMPLED))
        moves = moves[run.rng.permutation(len(moves))[: self.candidates]]
        if walk.way(walker) == BY_DELTAS:
            moves = moves[: int(min(len(moves), run.remaining / 2))]
            changes = vector_deltas(walk, walker, moves)
            with walk.credit:
                walk.run.spend(len(moves))
                _, joining = dominance.merged(front.objective, member.objective + changes)
                walk.run.assess(walk.neighbors(walker, moves[joining]))
        else:
            while len(moves) and not run.exhausted:  # it tries each move, and makes none
                moves = moves[max(walk.follow(walker, moves, np.full(len(moves), -np.inf))[0], 1) :]
        return Population.pool([member[:0], *(each.found for each in seen)])


def vector_deltas(walk: Walk, walker: Walker, moves: Array) -> Array:
    """For each move, the change of each objective, signed so that lower is better."""
    run, changes = walk.run, walk.neighborhood.deltas(walk.run, walker, moves)
    assert run.goals is not None
    if changes is None:
        changes, mover = np.empty((len(moves), len(run.goals.signs))), walk.mover
        if len(moves):
            compiled, out, moves = walk.compiles(BY_DELTAS), changes[0].copy(), moves.copy()
            delta = mover.link("deltas", walker, walker.x, moves if compiled else None, out)
            loop = machine_code(_each_delta) if compiled else _each_delta
            listed = np.arange(len(moves)) if compiled else mover.as_lists(moves)
            loop(cast("Any", delta).address if compiled else delta, listed, out, changes)
    return np.asarray(run.goals.signs * changes)


@kernel
def _each_delta(delta: Any, moves: Any, out: Array, changes: Array) -> None:
    for row in range(len(moves)):
        call(delta, moves[row])
        copy_into(changes[row], out)
