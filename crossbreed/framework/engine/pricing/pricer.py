"""Makes a scorer ready for a loop, and enters what the loop found in the books of the run."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import copy_into, kernel, machine_code
from crossbreed.compiling.pointers import bind
from crossbreed.compiling.structs import Function, for_kernels, pinned, vector, words
from crossbreed.framework.engine.booking import Step, book, confirm, confirm_for_front
from crossbreed.framework.engine.front import Evaluated, offer_to_archive
from crossbreed.framework.engine.pricing import ways
from crossbreed.framework.engine.pricing.scores import (
    BROKEN,
    EXCESS,
    FAILED,
    FORBIDS,
    IN_TRIAL,
    OBJECTIVE,
    SAVED,
    VIOLATION,
    Books,
    Scorer,
    must_end,
    save_best,
)
from crossbreed.framework.engine.pricing.ways import score_in_full
from crossbreed.framework.model.access import breaks_ties
from crossbreed.framework.model.binder import fit
from crossbreed.framework.model.comparison import ROUNDING, with_ties_broken, without_failures
from crossbreed.framework.model.condition import bind_mends
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.pieces import blank_pieces, touch_all
from crossbreed.framework.model.population import evaluated

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate
    from crossbreed.framework.engine.walks.mover import Mover

_GUARDS = 8
_RARELY = 2**40
_FIRST_LOOK = 1024
"""A loop looks at the clock after so many evaluations at the latest."""


class Pricer:
    """The scorer of one problem in one session: for plain loops, or for compiled ones."""

    def __init__(
        self, gate: "Gate", functions: Functions, compiled: bool, careful: bool, width: int
    ) -> None:
        itemized = gate.charges is not None and gate.charges.features.reads_pieces
        self.functions, self.compiled, self.gate = functions, compiled, gate
        self.trail: list[Step] = []
        self._bound: dict[Any, Function] = {}
        self._turns, self._last_loop = 1, tuple[Any, ...]()
        self._best, whole = functions.x.copy(), functions
        if careful:
            whole = _through(functions, partial(gate.session.evaluator.one, gate.problem))
        self._constraints, several = whole.constraints, len(functions.signs)
        pieces = functions.pieces
        self.derives = functions.derives and compiled == functions.pinned
        if not (self.derives or (compiled and whole.fill_rules)):
            pieces = for_kernels(blank_pieces(width, (), len(words(functions.x))), compiled)
        parts = functions.parts if self.derives else []
        count, row = len(pieces.tried), words(functions.x)
        numbers, rows = self.numbers, np.empty((0, len(row)), row.dtype)
        notes = rows, np.empty((0, OBJECTIVE + several)), np.empty((0, several))
        books = Books(self._look, self._log, words(self._best, compiled), *notes)
        x, trial = words(functions.x, compiled), words(functions.trial, compiled)
        self.own_x = x
        self.scorer = scorer = pinned(
            Scorer(
                pinned(books, compiled),
                *(x, trial, numbers(OBJECTIVE + several), numbers(OBJECTIVE + several), x),
                *(pieces, numbers(count, np.int64), numbers(count, np.int64)),
                *(numbers(count), numbers(count), numbers(count), numbers(len(row), np.uint8)),
                *(vector(functions.signs, compiled), vector(whole.values, compiled)),
                *(numbers(several), numbers(several)),
                [bind(touch_all, pieces), *(each.fill for each in parts)] if parts else [],
                [each.proposer() for each in parts if each.state.hard],
                [(p.itemizer if itemized else p.proposer)() for p in parts if not p.state.hard],
                bind_mends(
                    gate.encoding, functions.x, functions.trial, np.asarray(pieces.places), compiled
                ),
                whole.objective,
                several=several > 1,
                constrained=gate.problem.constrained,
                breaks_ties=breaks_ties(gate.problem),
            ),
            compiled,
        )
        if compiled and whole.fill_rules is not None:
            scorer.fill_rules, scorer.constraints = whole.fill_rules, self.bound(ways.score_rules)
        elif whole.constraints is not None:
            scorer.constraints = self._score_constraints

    def numbers(self, count: int, kind: type = float) -> Any:
        return vector(np.zeros(count, kind), self.compiled)

    def form(self, function: Any) -> Any:
        """A kernel in the form that takes this scorer."""
        return machine_code(function) if self.compiled else function

    def bound(self, function: Any) -> Function:
        if function not in self._bound:
            self._bound[function] = bind(function, self.scorer)
        return self._bound[function]

    def open(self, gate: "Gate", most: int, way: int, mover: "Mover | None" = None) -> Scorer:
        """Before a loop of at most so many evaluations: of a batch, or of the moves of a mover."""
        scorer, books, record = self.scorer, self.scorer.books, gate.session.record
        self.gate, self.trail, self._spent = gate, [], record.evaluations
        self._set_pace(way, mover)
        scorer.way, scorer.sign, scorer.weighted = way, 1.0, False
        scorer.polishes, scorer.climb = False, math.inf
        scorer.charges, scorer.fine = None, 0.0
        scorer.bar, scorer.most_gain, scorer.coldness = math.inf, 0.0, 0.0
        scorer.penalty, scorer.epsilon = gate.ranking[:2] if gate.ranking else (0.0, 0.0)
        if scorer.pieces.rules:
            scorer.units = vector(record.units.first(scorer.pieces.rules), self.compiled)
        books.count = books.noted = 0
        books.over = books.found = books.notes = False
        books.where, books.next_look, enough = SAVED, self._turns, gate.good_enough
        books.enough = -math.inf if enough is None else enough
        books.record = -math.inf if gate.goals else record.best.cost if record.best else math.inf
        books.to_beat = max([books.record, *gate._costs_to_beat()])
        if way != ways.IN_FULL and abs(books.to_beat) < math.inf:
            books.to_beat -= ROUNDING * abs(books.to_beat)
        if gate.slice is not None:
            self._aim(gate, most)
        return scorer

    def close(self, way: int, counted: bool = False, cut_short: bool = False) -> float | None:
        """After a loop, however it ended. Returns the true cost of a best that deltas found.

        Such a candidate is evaluated in full, which is `counted` where the deltas are the user's.
        It must be valid to be the run's best, or if Ctrl-C may have `cut_short` a move.
        """
        scorer, books, gate, cost = self.scorer, self.scorer.books, self.gate, None
        gate.spend(int(books.count))
        if books.found:
            if books.where != SAVED:
                copy_into(books.best, scorer.trial if books.where == IN_TRIAL else scorer.x)
            x = self._best[None].copy()
            if way == ways.IN_FULL:
                if books.to_beat < books.record:  # Ctrl-C came in between
                    self._log(0)
                book(gate, x, self.trail, books.to_beat)
            elif not (cut_short or self.trail) or gate.encoding.valid(x)[0]:
                cost = confirm(gate, x[0], self.trail, counted)
        if books.noted:
            found = self.seen(self.candidates(books.rows[: books.noted]), books.scores)
            if way == ways.IN_FULL:
                offer_to_archive(gate, found)
            else:
                confirm_for_front(gate, found.found, counted)
        return cost

    def score_batch(self, gate: "Gate", x: Array) -> Floats:
        """The scores of a batch: of all its rows, unless time runs out or one is good enough."""
        scorer = self.open(gate, 0, ways.IN_FULL)
        scorer.books.notes, scores = False, np.empty((len(x), len(scorer.tried)))
        rows = np.asarray(words(np.ascontiguousarray(x, self._best.dtype))).reshape(len(x), -1)
        try:
            self.form(_score_rows)(scorer, rows, scores)
        finally:
            self.close(ways.IN_FULL)
            scores = scores[: scorer.books.count]
            if gate.goals is not None and len(scores):
                offer_to_archive(gate, self.seen(x[: len(scores)].copy(), scores))
        return scores

    def candidates(self, rows: Array) -> Array:
        """A batch, from rows of words."""
        flat = rows.copy().reshape(-1)
        flat = flat if flat.dtype.hasobject else flat.view(self._best.dtype)
        return flat.reshape(-1, *self._best.shape)

    def seen(self, x: Array, scores: Floats) -> Evaluated:
        gate, scores = self.gate, scores[: len(x)]
        found = evaluated(x, *self.ranked(scores))
        spent = gate.session.record.evaluations
        return Evaluated(found, scores[:, EXCESS].copy(), gate.component, spent)

    def ranked(self, scores: Floats) -> tuple[Floats, Floats | None]:
        """Objectives and violations, as a population holds them."""
        objective, violation = scores[:, OBJECTIVE:], None
        if self.scorer.constrained or scores[:, BROKEN].any():
            violation = np.where(scores[:, FAILED], np.nan, scores[:, VIOLATION])
            if self.scorer.breaks_ties and not self.gate.ranking:
                violation = with_ties_broken(objective[:, 0], violation)
            objective = np.where(scores[:, FORBIDS, None], np.inf, objective)
        return without_failures(objective if self.scorer.several else objective[:, 0], violation)

    def _aim(self, gate: "Gate", most: int) -> None:
        scorer, books, aim = self.scorer, self.scorer.books, gate.slice
        archive = gate.session.record.front
        assert aim is not None and archive is not None
        scorer.slice_weights[:], scorer.slice_origin[:] = np.array(aim[:2])
        scorer.tchebycheff, books.notes = aim.tchebycheff, True
        books.guards = archive.objective[aim.of(archive.objective).argsort()[:_GUARDS]]
        if len(books.rows) < most + 2:
            room = 2 * most + 2
            books.rows = np.empty((room, books.rows.shape[1]), books.rows.dtype)
            books.scores = np.empty((room, len(scorer.tried)))

    def _log(self, _: int) -> None:
        scorer, books, score = self.scorer, self.scorer.books, self.scorer.tried
        value = scorer.signs[0] * (math.inf if score[FORBIDS] else score[OBJECTIVE])
        when = self._spent + books.count, self.gate.session.seconds
        excess = float(score[EXCESS]) if score[BROKEN] else 0.0
        self.trail.append(Step(*when, float(value), excess, books.to_beat))
        books.record = books.to_beat

    def _set_pace(self, way: int, mover: "Mover | None") -> None:
        """A loop like the last one need not learn again how often to look at the clock."""
        again = mover is not None and self._last_loop == (way, mover)
        self._turns = min(self._turns, _FIRST_LOOK) if again else 1
        self._slow = not self.compiled and (mover is None or way >= ways.IN_FULL or mover.evaluates)
        self._last_loop, self._looked = (way, mover), clock.now()

    def _look(self, _: int) -> int:
        """Slow loops look at every turn. Others once a millisecond, which lets Ctrl-C in too."""
        deadline = self.gate.deadline
        if deadline == math.inf and not self.compiled:
            return _RARELY
        before, self._looked = self._looked, clock.now()
        if not self._slow:
            quick = self._looked - before < 5e-4
            self._turns = 4 * self._turns if quick else self._turns // 2 + 1
        return self._turns if self._looked < deadline else 0

    def _score_constraints(self, _: int) -> None:
        """`score_rules`, for Python functions, whose number of values may vary."""
        scorer, values = self.scorer, self._constraints(0)
        if scorer.weighted:
            fit(values, np.asarray(scorer.pieces.tried)[: scorer.pieces.rules])
            return self.form(ways.add_rules)(scorer)  # type: ignore[no-any-return]
        one, units = isinstance(values, float), self.gate.session.record.units
        if not one and len(values) > len(units.sizes):
            units.first(len(values))
        if not (excess := values if one else float(np.maximum(values, 0).sum())) <= 0:
            score, known = scorer.tried, one and len(units.sizes) and units.sizes[0]
            weighed = values / known if known else units.violation(np.reshape(values, (1, -1)))[0]
            score[VIOLATION] += weighed
            score[BROKEN], score[FAILED] = score[BROKEN] + 1, excess != excess
            score[EXCESS] += excess
        return None


@kernel
def _score_rows(scorer: Scorer, rows: Array, scores: Floats) -> None:
    books = scorer.books
    for row in range(len(rows)):
        if books.where == IN_TRIAL:
            save_best(books, scorer.trial)
        copy_into(scorer.trial, rows[row])
        score_in_full(scorer, 0)
        copy_into(scores[row], scorer.tried)
        if books.count >= books.next_look and must_end(books, books.count):
            break


def _through(functions: Functions, measure: Callable[[Array], Measured]) -> Functions:
    """A copy whose objective measures a candidate whole. Its constraints tell what that found."""
    last: list[Any] = []

    def value_of(row: Array) -> Any:
        last[:] = [found := measure(row)]
        other.values[-1] = 0.0 if found.forbidden is None else found.forbidden[0]
        has_rest = other.values[-1] and found.rest is not None and found.values.ndim == 1
        return (found.rest if has_rest else found.values)[0].tolist()  # type: ignore[index]

    constraints_of = functions.constraints and (lambda row: last[0].constraints[0])
    other = functions.through(value_of, constraints_of)
    return other
