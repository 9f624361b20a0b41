"""Beam search: over words, or over the partial candidates of a construction."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.construction import UNINFORMED, Construction, Constructive
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.shared.padding import BLANK
from crossbreed.framework.spaces.words.encoding import Words


@stored("beam")
@dataclass
class Beam:
    population: Population
    """The best words met, of any length."""
    prefixes: Array
    depth: int
    length: int = 0


class _Node(NamedTuple):
    partial: Any
    cost: float = 0.0
    components: frozenset[int] = frozenset()


@register("beam")
class BeamSearch(Constructive, Method[Beam]):
    """Extend the `width` most promising partial candidates by each component, until they are whole.

    `Words` are lengthened by each letter, up to the length `depth`, and each is evaluated. Anything
    else is built by a construction, in one step. The beam then always holds the greedy candidate.
    """

    width: Count = 30
    """How many partial candidates of each size are kept and extended."""
    depth: Count | None = None
    """The length of the longest words. By default, the longest that the encoding allows."""
    branching: Count = 64
    """Over a larger alphabet, so many letters are drawn for each word. Of the components of a
    construction, the best so many are tried."""
    construction: Construction | None = field(default=None, kw_only=True)
    """How candidates are built. By default, the problem's own construction."""

    family = "population"

    def needs(self, problem: Problem) -> str | None:
        if self._spells(problem):
            return None
        return super().needs(problem) or (
            None if self.construction_for(problem).informed else UNINFORMED
        )

    def promise(self, run: Run, words: Population) -> Floats:
        """Lower for a word that is more worth lengthening. By default, its own cost."""
        return words.cost

    def start(self, run: Run, population: Population) -> Beam:
        if not self._spells(run.problem):
            return Beam(population, run.encoding.empty(), 1)
        space = cast("Words", run.encoding)
        depth = min(self.depth or space.max_length, space.max_length)
        return Beam(population, np.full((1, *space.shape), BLANK), depth)

    def step(self, run: Run, state: Beam) -> Beam:
        if self._spells(run.problem):
            return self._lengthen(run, state)
        builder: Construction | None = self.construction_for(run.problem)
        found = state.population
        while builder is not None and not run.exhausted:
            built = run.assess(self._build(run, builder))
            found += built
            builder = builder.warier(run.problem, built.best().x[0])
        return Beam(found.best(self.width), state.prefixes, 1, 1)

    def _build(self, run: Run, builder: Construction) -> Array:
        """The candidates that were completed, the cheapest first."""
        problem, whole = run.problem, list[_Node]()
        beam = [_Node(builder.begin(problem, np.empty(0, np.int64)))]
        while beam:
            if not run.seconds_left:
                beam = beam[:1]
                builder.hurry(problem, beam[0].partial)
            offers = []
            for index, node in enumerate(beam):
                components, values = builder.options(problem, node.partial)
                whole += [node] * (not len(components))
                costs = problem.sign * np.asarray(values)
                broken = builder.violation(problem, node.partial)
                for at in costs.argsort(kind="stable")[: min(self.branching, self.width)].tolist():
                    offers.append(
                        (broken, node.cost + float(costs[at]), index, int(components[at]))
                    )
            kept: dict[frozenset[int], _Node] = {}
            for _, cost, index, component in offers[:1] + sorted(offers[1:]):  # greedy goes first
                held = beam[index].components | {component}
                if held not in kept:
                    kept[held] = _Node(builder.fork(problem, beam[index].partial), cost, held)
                    builder.add(problem, kept[held].partial, component)
                if len(kept) == self.width:
                    break
            beam = list(kept.values())
        whole.sort(key=lambda node: node.cost)
        return np.array([builder.finish(problem, node.partial) for node in whole])

    def _spells(self, problem: Problem) -> bool:
        return isinstance(problem.encoding, Words) and self.construction is None

    def _lengthen(self, run: Run, state: Beam) -> Beam:
        letters = cast("Words", run.encoding).letters
        x = np.repeat(state.prefixes, min(letters, self.branching), axis=0)
        if letters <= self.branching:
            x[:, state.length] = np.arange(len(x)) % letters
        else:
            x[:, state.length] = run.rng.integers(letters, size=len(x))
        words = run.assess(x)
        ahead = self.promise(run, words).argsort(kind="stable")[: self.width]
        met = state.population + words
        best = met[np.unique(met.cost, return_index=True)[1][: self.width]]
        return Beam(best, words.x[np.sort(ahead)], state.depth, state.length + 1)

    def finished(self, state: Beam) -> bool:
        return state.length == state.depth

    def default_stop(self, problem: Problem) -> None:
        return None
