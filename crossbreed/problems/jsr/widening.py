"""The search that grows with its budget."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

import crossbreed as cb
from crossbreed.problems.jsr.bounds.orbit import Orbit, room_for_vertices
from crossbreed.problems.jsr.certification import TIE
from crossbreed.problems.jsr.problem import FEW_LETTERS, ProductGrowth
from crossbreed.problems.jsr.products import growth, pack, unpack
from crossbreed.problems.jsr.reduction import Block
from crossbreed.problems.jsr.search import ForProducts, NormBeam, jsr_search_among_many

_MOST_VERTICES = 50_000
_MOST_LETTERS_AT_ONCE = 2**22


@cb.stored("jsr.widening")
@dataclass
class Rounds:
    population: cb.Population
    count: int = 0
    settled: bool = False


@cb.register("jsr-widening")
class Widening(ForProducts, cb.Method[Rounds]):
    """Rounds of a beam and a genetic search, each twice as wide and as long as the last.

    After each, it follows the best product's leading eigenvector under all the matrices. A path
    that comes back to its start, only longer, spells a better product; that finds long ones that
    no beam keeps. If the paths stay within a polytope, nothing is better but for rounding, and the
    search ends.
    """

    family = "relay"

    def start(self, run: cb.Run, population: cb.Population) -> Rounds:
        return Rounds(population)

    def step(self, run: cb.Run, state: Rounds) -> Rounds:
        space, factor = cast("cb.Words", run.encoding), 2 ** min(state.count, 12)
        view = run.view(problem=run.problem.within(space.up_to(32 * factor)))
        fits = cb.Words.lengths(state.population.x) <= 32 * factor
        found = view.improve(_round(space, factor), state.population[np.flatnonzero(fits)])
        population, settled = state.population + found, True
        if not len(population):
            return state
        for block in cast("ProductGrowth", run.problem).blocks:
            best, closed = _follow(run, block, population.best(), min(500 * factor, _MOST_VERTICES))
            population, settled = population + best, settled and closed
        distinct = np.unique(population.cost, return_index=True)[1]
        return Rounds(population[distinct[:30]], state.count + 1, settled)

    def finished(self, state: Rounds) -> bool:
        return state.settled


def _round(space: cb.Words, factor: int) -> cb.Method[Any]:
    most = max(1, _MOST_LETTERS_AT_ONCE // (space.shape[0] * min(space.letters, 64)))
    if space.letters > FEW_LETTERS:
        many = jsr_search_among_many()
        return many if factor == 1 else cb.Relay(NormBeam(width=min(factor, most)), many)
    wide = NormBeam(width=min(120 * factor, most), depth=13 + factor.bit_length())
    deep = NormBeam(width=min(20 * factor, most))
    return cb.Relay(wide, deep, *cb.word_genetic(min(30 * factor, 500), 4, 2).members[1:])


def _follow(
    run: cb.Run, block: Block, best: cb.Population, most: int
) -> tuple[cb.Population, bool]:
    """The best word that orbits in this block lead to, and whether the last of them closed."""
    matrices, longest = block.matrices, cast("cb.Words", run.encoding).max_length
    count, n, _ = matrices.shape
    while room_for_vertices(matrices) > 2 * n and not run.exhausted:
        with np.errstate(over="ignore"):
            rate, word = float(np.ldexp(-best.cost[0], -block.scale)), unpack(best.x[0])
        if count == 1 or np.abs(matrices).sum(axis=2).max() <= rate * (1 + TIE):
            return best, True
        if not rate > 0:
            break
        leads = growth(matrices, pack([word]))[0] >= rate * (1 - TIE)
        orbit, seen = Orbit(matrices, [word] if leads else [], rate, most), 0
        while True:
            if orbit.grow() and orbit.closed:
                return best, True
            words, seen = orbit.returns(seen, longest), orbit.count
            if len(words):
                found = run.assess(pack(map(unpack, np.unique(words, axis=0)), best.x.shape[1]))
                if len(found) and found.best().cost[0] < best.cost[0] * (1 + TIE):
                    best = found.best()
                    break
            if orbit.exhausted or run.exhausted:
                return best, False
    return best, False
