"""Puts a walker into a scorer for the length of one loop, and takes it out again."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import copy_into
from crossbreed.compiling.structs import vector, words
from crossbreed.framework.engine.pricing import ways
from crossbreed.framework.engine.pricing.charger import Charger
from crossbreed.framework.engine.pricing.scores import Scorer
from crossbreed.framework.engine.pricing.ways import (
    ASSESSED,
    BY_DELTA,
    BY_DELTAS,
    BY_PIECES,
    IN_FULL,
)
from crossbreed.framework.model.features import Charges
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.parts.stored import stored

if TYPE_CHECKING:
    from crossbreed.framework.engine.walks.walk import Walk

_MOVES_A_PIECE = 30
"""Sums drift, so tables are made afresh when so many moves have been priced for each piece."""


@stored("tables")
@dataclass
class Tables:
    """A walker's score and pieces. They say which candidate they describe, so are never stale."""

    x: Array
    score: Floats
    values: Floats
    broken: Ints
    slots: Ints
    age: float = math.inf
    """How many moves were priced since `values` were made afresh: infinite if they are unknown."""

    def clear(self) -> None:
        self.score[:] = self.values[:] = self.slots[:] = self.broken[-1] = self.age = 0


class Stretch:
    """``with Stretch(...) as scorer``: a loop may price and make up to `most` of these moves."""

    def __init__(
        self, walk: "Walk", walker: Walker, way: int, moves: Array, most: int, draws: bool = False
    ) -> None:
        self.walk, self.walker, self.way, self.draws = walk, walker, way, draws
        self.compiled, self.most = walk.compiles(way), most
        self.pricer = walk.pricer(way, self.compiled)
        self.moves = np.ascontiguousarray(moves) if self.compiled else None
        self.tables: Tables | None = None
        self.form = self.pricer.form

    def numbered(self, moves: Array, lazily: bool = False) -> Any:
        """The moves as the loop passes them on."""
        return np.arange(len(moves)) if self.compiled else self.walk.mover.as_lists(moves, lazily)

    def link(self, name: str, x: Array, more: Any = None) -> Any:
        return self.walk.mover.link(name, self.walker, x, self.moves, more)

    def __enter__(self) -> Scorer:
        walk, walker, way, pricer = self.walk, self.walker, self.way, self.pricer
        run, functions, began = walk.run, pricer.functions, clock.now()
        scorer = pricer.open(run, self.most, way, walk.mover)
        scorer.cost, scorer.held, scorer.unsaved = walker.cost, walker.cost, False
        scorer.best, scorer.best_cost = words(walker.best_x, self.compiled), walker.best_cost
        self.x = functions.x if way in (BY_PIECES, IN_FULL) else walker.x
        if walk.weights is not None and walk.weighs(way):
            scorer.weighted = True
            tables = walk.weights(len(scorer.pieces.tried))
            scorer.weights, scorer.heats = (vector(each, self.compiled) for each in tables)
        if run.charges is not None and way != ASSESSED:
            charger = self._charger(run.charges)
        if way in (BY_PIECES, BY_DELTAS) or scorer.weighted:
            self._locate(scorer)
        elif way == IN_FULL:
            functions.x[...] = walker.x
        scorer.x = words(walker.x, self.compiled) if self.x is walker.x else pricer.own_x
        scorer.draw = self.link("draw", self.x, run.rng) if self.draws else None
        if way == BY_DELTA:
            scorer.tried[:], scorer.sign = np.zeros(len(scorer.tried)), run.problem.sign
            scorer.propose, scorer.commit = self.link("delta", self.x), self.link("apply", self.x)
            if hook := walk.exchange_hook():
                charger.state.exchange = self.link(hook, self.x, np.asarray(charger.state.pairs))
                scorer.delta, scorer.propose = scorer.propose, pricer.bound(ways.propose_charged)
        elif way == BY_DELTAS:
            out = np.asarray(scorer.values)
            out[-1] = 0.0
            hook, out = ("score_deltas", out) if walk.mover.gives_scores else ("deltas", out[:-1])
            scorer.delta = self.link(hook, self.x, out)
            scorer.apply = self.link("apply", self.x)
        elif way != ASSESSED:
            scorer.apply = self.link("apply", functions.trial)
            if way == BY_PIECES:
                scorer.keeps_rules = getattr(walk.neighborhood, "keeps_rules", False)
                scorer.changed = self.link("changed", self.x, np.asarray(scorer.pieces.places))
        if way in _KERNELS:
            scorer.propose, scorer.commit = map(pricer.bound, _KERNELS[way])
        run.overhead += clock.now() - began
        return scorer

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        walker, run, scorer, tables = self.walker, self.walk.run, self.pricer.scorer, self.tables
        if scorer.unsaved:
            copy_into(scorer.best, scorer.x)
        walker.cost, walker.best_cost = scorer.held, scorer.best_cost
        if self.x is not walker.x:
            walker.x[...] = self.x
        for watch in run._watchers:
            watch(walker.x, walker.cost)
        if tables is not None:
            tables.x[...] = self.x
            tables.age += math.inf if self.way == BY_DELTAS else scorer.books.count
        said, began = scorer.books.to_beat, clock.now()
        true = self.pricer.close(self.way, self.walk.holds_one_back(self.way), error is not None)
        run.overhead += clock.now() - began
        if true is not None and run.ranking == run.strict:
            if tables is not None and not math.isclose(said, true, rel_tol=1e-10):
                tables.age = math.inf
                tables.score[:] = math.nan
            walker.cost = true if walker.cost == said else walker.cost
            walker.best_cost = true if walker.best_cost == said else walker.best_cost
        if run.ranking != run.strict:
            run.offer(walker.best_x[None], 0, walker.best_cost, run.ranking)

    def _charger(self, charges: Charges) -> Charger:
        features, pricer = charges.features, self.pricer
        key = Charger, type(features), features.layout(charges.problem)
        charger = self.walk.run.session.derived(pricer, key, lambda: Charger(pricer, charges))
        charger.open(charges, self.way, self.walker.x)
        return charger

    def _locate(self, scorer: Scorer) -> None:
        """Give the scorer the walker's tables, and bring them up to date."""
        tables, key = self._lend_tables(scorer), self.pricer.functions.encoding.key
        has_jumped = key(tables.x) != key(self.walker.x)
        if self.way == BY_DELTAS and not has_jumped and not np.isnan(tables.score).any():
            return
        if self.pricer.derives and self.way != IN_FULL:  # a jump is priced like any other move
            afresh = tables.age > _MOVES_A_PIECE * (len(tables.values) + len(scorer.x))
            if afresh:
                tables.clear()
            scorer.way = BY_PIECES
            self.form(ways.locate)(scorer, int(afresh))
            scorer.way = self.way
            return
        if has_jumped or tables.age == math.inf:  # this takes an evaluation
            tables.clear()
            self.form(ways.score_in_full)(scorer, 0)
            self.form(ways.commit_in_full)(scorer, 0)
            tables.score[:] = scorer.now if scorer.weighted else scorer.tried
        if scorer.weighted:
            self.form(ways.reweigh)(scorer)

    def _lend_tables(self, scorer: Scorer) -> Tables:
        """The scorer's x becomes the candidate that they describe, and its trial the walker's."""
        walker, functions, count = self.walker, self.pricer.functions, len(scorer.pieces.tried)
        tables = walker.tables
        if not isinstance(tables, Tables) or len(tables.values) != count:
            score = np.full(len(scorer.tried), np.nan)
            lists = np.zeros(count), np.zeros(count + 1, np.int64), np.zeros(count, np.int64)
            tables = walker.tables = Tables(walker.x.copy(), score, *lists)
        self.tables, functions.x[...], functions.trial[...] = tables, tables.x, walker.x
        scorer.x = self.pricer.own_x
        scorer.now, scorer.pieces.values, scorer.broken, scorer.slots = (
            vector(each, self.compiled)
            for each in (tables.score, tables.values, tables.broken, tables.slots)
        )
        return tables


_KERNELS = {
    BY_DELTAS: (ways.propose_by_deltas, ways.commit_by_deltas),
    BY_PIECES: (ways.propose_by_pieces, ways.commit_by_pieces),
    IN_FULL: (ways.propose_in_full, ways.commit_in_full),
}
