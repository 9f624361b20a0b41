"""The ways to price a move. Each has a kernel that proposes one, and a kernel that commits it.

A walk takes the cheapest way that is open to it. Its loop is the same for all of them.
"""

import math
from typing import Any

from crossbreed.compiling.kernels import copy_into, differences, kernel, unsigned
from crossbreed.compiling.pointers import call
from crossbreed.framework.engine.pricing.scores import (
    BROKEN,
    EXCESS,
    FAILED,
    FORBIDS,
    IN_TRIAL,
    IN_X,
    OBJECTIVE,
    PENALTY,
    VIOLATION,
    Scorer,
    judge,
    note_best,
    note_for_front,
    rank,
    save_best,
)
from crossbreed.framework.model.pieces import FORBIDDEN

BY_DELTA, BY_DELTAS, BY_PIECES, IN_FULL, ASSESSED = range(5)
"""By the neighbourhood's own delta; by its delta for each entry of the score; by the pieces that
the move touches; by a full evaluation; or by `Run.assess`, with whatever that involves."""
_TO_LEARN = 100
"""A loop prices so many moves whole, to learn how much one can gain."""


@kernel
def make(scorer: Scorer, move: Any, change: float) -> None:
    """Make the move that was priced last."""
    books, own = scorer.books, scorer.way <= BY_DELTAS
    if scorer.way == BY_DELTA:
        if scorer.charges:
            scorer.charge = scorer.charged + call(scorer.charges, move)
        scorer.tried[OBJECTIVE] = scorer.cost + change - scorer.fine * scorer.charge
        rank(scorer)
    # An own delta has no trial, so its candidate can be noted only when the move is made.
    is_best = scorer.strict < books.to_beat if own else books.where == IN_TRIAL
    if books.where == IN_X and not is_best:
        save_best(books, scorer.x)
    if scorer.unsaved and scorer.ranked > scorer.best_cost:
        copy_into(scorer.best, scorer.x)
        scorer.unsaved = False
    call(scorer.commit, move)
    scorer.cost, scorer.held, scorer.charged = scorer.guide, scorer.ranked, scorer.charge
    if scorer.ranked < scorer.best_cost:
        scorer.best_cost, scorer.unsaved = scorer.ranked, True
    if is_best and own:
        note_best(books, scorer.strict, IN_X)
    elif is_best:
        books.where = IN_X


@kernel
def remake(scorer: Scorer, move: Any, change: float, ranked: float, number: int) -> None:
    """Make a move that was priced earlier, as the loop's evaluation of this `number`."""
    books = scorer.books
    if scorer.way == IN_FULL and not scorer.weighted:
        _try_in_full(scorer, move)
        scorer.guide = scorer.ranked = ranked
    elif scorer.way != BY_DELTA:
        notes, books.notes = books.notes, False
        call(scorer.propose, move)
        books.count, books.notes = books.count - (scorer.way != IN_FULL), notes
    spent, books.count = books.count, number
    make(scorer, move, change)
    books.count = spent
    if scorer.unsaved:  # of equally good candidates, the first stays the best
        copy_into(scorer.best, scorer.x)
        scorer.unsaved = False


@kernel
def propose_charged(scorer: Scorer, move: Any) -> float:
    """The neighbourhood's own delta, and the penalties on the features that it exchanges."""
    change = call(scorer.delta, move)
    if change != change:
        return change
    return change + scorer.sign * scorer.fine * call(scorer.charges, move)


@kernel
def propose_by_deltas(scorer: Scorer, move: Any) -> float:
    now, score, several = scorer.now, scorer.tried, len(scorer.signs)
    call(scorer.delta, move)
    for j in range(several):
        score[OBJECTIVE + j] = now[OBJECTIVE + j] + scorer.signs[j] * scorer.values[j]
    forbidden = now[FORBIDS] + scorer.values[several]
    score[BROKEN] = score[FORBIDS] = score[EXCESS] = score[VIOLATION] = forbidden
    scorer.books.count += 1
    return rank(scorer) - scorer.cost


@kernel
def commit_by_deltas(scorer: Scorer, move: Any) -> None:
    call(scorer.apply, move)
    copy_into(scorer.now, scorer.tried)
    if scorer.books.notes:
        note_for_front(scorer, scorer.x)


@kernel
def propose_by_pieces(scorer: Scorer, move: Any) -> float:
    pieces, x, trial = scorer.pieces, scorer.x, scorer.trial
    places, seen = pieces.places, scorer.seen
    if scorer.books.where == IN_TRIAL:
        save_best(scorer.books, trial)
    for index in range(pieces.moved):  # take back the move that was tried last
        trial[places[index]] = x[places[index]]
    call(scorer.apply, move)
    if scorer.changed:
        moved = 0
        for index in range(int(call(scorer.changed, move))):
            place = places[index]
            if trial[place] != x[place] and not seen[place]:
                places[moved], seen[place] = place, 1
                moved += 1
        for index in range(moved):
            seen[places[index]] = 0
        pieces.moved = moved
    else:
        pieces.moved = differences(x, trial, places)
    if len(scorer.mends) and _mend(scorer, pieces.moved):
        pieces.moved = differences(x, trial, places)
        if not pieces.moved:  # nothing is left of the move
            scorer.books.count, scorer.ranked = scorer.books.count + 1, math.inf
            return math.inf
    return _price_parts(scorer)


@kernel
def _mend(scorer: Scorer, moved: int) -> bool:
    """Make the trial keep the encoding's conditions, and say whether that altered it."""
    altered = 0.0
    for mend in scorer.mends:
        altered += call(mend, moved)
    return altered > 0


@kernel
def _price_parts(scorer: Scorer) -> float:
    """Half of the parts may be enough to show that a move is over the `bar`."""
    books, score, now = scorer.books, scorer.tried, scorer.now
    if scorer.keeps_rules:
        _score_parts(scorer, scorer.objectives, True)
        least = score[OBJECTIVE] - now[OBJECTIVE] - now[PENALTY]
        rest, refused = scorer.rules, least > scorer.bar and score[BROKEN] == now[BROKEN]
    else:
        _score_parts(scorer, scorer.rules, True)
        least = (score[PENALTY] - now[PENALTY] - scorer.most_gain) / _warmth(scorer)
        rest, refused = scorer.objectives, least > scorer.bar and books.count > _TO_LEARN
    if refused:
        books.count += 1
        return float(least)
    _score_parts(scorer, rest, False)
    scorer.most_gain = max(scorer.most_gain, now[OBJECTIVE] - score[OBJECTIVE])
    return judge(scorer) / _warmth(scorer)


@kernel
def _warmth(scorer: Scorer) -> float:
    return max(scorer.heat * scorer.coldness, 1.0)


@kernel
def _score_parts(scorer: Scorer, parts: Any, first: bool) -> None:
    """Let these parts enter their pieces, and add the changes of those to the trial's score."""
    pieces = scorer.pieces
    if first:
        pieces.count, pieces.turn, scorer.heat = 0, pieces.turn + 1, 0.0
        copy_into(scorer.tried, scorer.now)
    score, rules, done = scorer.tried, pieces.rules, pieces.count
    for part in parts:
        call(part, 0)
    for index in range(done, pieces.count):
        piece = pieces.touched[index]
        at = unsigned(piece)
        old, new = pieces.values[at], pieces.tried[at]
        if piece < rules:
            if old > 0 and scorer.coldness:
                scorer.heat = max(scorer.heat, scorer.heats[at])
            if not (old <= 0 and new <= 0) and old != new:
                if not old <= 0:
                    add_broken(scorer, piece, old, -1.0)
                if not new <= 0:
                    add_broken(scorer, piece, new, 1.0)
            continue
        if old >= FORBIDDEN:
            add_broken(scorer, piece, old, -1.0)
            old = 0.0
        if new >= FORBIDDEN:
            add_broken(scorer, piece, new, 1.0)
            new = 0.0
        score[OBJECTIVE + pieces.objectives[at]] += new - old
    if not score[BROKEN]:  # so that no rounding error is left
        score[EXCESS] = score[VIOLATION] = score[PENALTY] = 0.0


@kernel
def add_broken(scorer: Scorer, piece: int, value: float, times: float) -> None:
    """Add a broken piece to the trial's score. A rule's unit is the first excess that is seen."""
    score, unit = scorer.tried, 1.0
    score[BROKEN] += times
    if piece >= scorer.pieces.rules:
        value /= FORBIDDEN
        score[FORBIDS] += times * value
    elif value != value:
        score[FAILED] += times
        return
    elif value < math.inf:
        unit = scorer.units[piece] = scorer.units[piece] or value
    elif scorer.way == BY_PIECES:  # infinity could not be taken off again
        score[FAILED] += times
        return
    score[EXCESS] += times * value
    score[VIOLATION] += times * value / unit
    if scorer.weighted:
        score[PENALTY] += times * value * scorer.weights[piece]


@kernel
def commit_by_pieces(scorer: Scorer, move: Any) -> None:
    pieces = scorer.pieces
    for index in range(pieces.moved):
        scorer.x[pieces.places[index]] = scorer.trial[pieces.places[index]]
    for index in range(pieces.count):
        _keep_piece(scorer, pieces.touched[index])
    pieces.moved = 0
    copy_into(scorer.now, scorer.tried)


@kernel
def _keep_piece(scorer: Scorer, piece: int) -> None:
    """Give a piece its tried value, and keep up the list of the broken ones."""
    pieces, broken, slots = scorer.pieces, scorer.broken, scorer.slots
    value = pieces.values[piece] = pieces.tried[piece]
    is_broken = not value <= 0 if piece < pieces.rules else value >= FORBIDDEN
    if is_broken and not slots[piece]:
        broken[broken[-1]] = piece
        slots[piece] = broken[-1] = broken[-1] + 1
    elif slots[piece] and not is_broken:
        broken[-1] -= 1
        last = broken[slots[piece] - 1] = broken[broken[-1]]
        slots[last] = slots[piece]
        slots[piece] = 0


@kernel
def locate(scorer: Scorer, afresh: int) -> None:
    """Bring x and its tables to the trial: by what differs, or from blank tables `afresh`."""
    pieces = scorer.pieces
    pieces.moved = differences(scorer.x, scorer.trial, pieces.places)
    if afresh or pieces.moved:
        _score_parts(scorer, scorer.fills if afresh else scorer.rules, True)
        _score_parts(scorer, scorer.objectives[: 0 if afresh else len(scorer.objectives)], False)
        commit_by_pieces(scorer, 0)
    reweigh(scorer)


@kernel
def reweigh(scorer: Scorer) -> None:
    """Add up the broken pieces of x anew, since weights change and sums drift."""
    score, count = scorer.tried, scorer.broken[-1]
    copy_into(score, scorer.now)
    for entry in range(OBJECTIVE):
        score[entry] = 0.0
    for index in range(count):
        piece = scorer.broken[index]
        add_broken(scorer, piece, scorer.pieces.values[piece], 1.0)
    copy_into(scorer.now, score)
    scorer.charge = scorer.charged
    scorer.cost = rank(scorer)
    scorer.held = scorer.ranked


@kernel
def propose_in_full(scorer: Scorer, move: Any) -> float:
    _try_in_full(scorer, move)
    return score_in_full(scorer, 0)


@kernel
def _try_in_full(scorer: Scorer, move: Any) -> None:
    if scorer.books.where == IN_TRIAL:
        save_best(scorer.books, scorer.trial)
    copy_into(scorer.trial, scorer.x)
    call(scorer.apply, move)
    if len(scorer.mends):
        _mend(scorer, differences(scorer.x, scorer.trial, scorer.pieces.places))


@kernel
def score_in_full(scorer: Scorer, _: int) -> float:
    score, value = scorer.tried, call(scorer.objective, 0)
    if scorer.several:
        for j in range(len(scorer.signs)):
            score[OBJECTIVE + j] = scorer.signs[j] * scorer.values[j]
    else:
        score[OBJECTIVE] = scorer.signs[0] * value
    forbidden = scorer.values[-1]
    if forbidden or score[BROKEN] or scorer.constrained:
        score[FAILED] = score[PENALTY] = 0.0
        score[BROKEN] = score[FORBIDS] = score[EXCESS] = score[VIOLATION] = forbidden
        if scorer.constraints:
            call(scorer.constraints, 0)
    return judge(scorer)


@kernel
def add_rules(scorer: Scorer) -> None:
    """Add the rules, all of which have been entered, to the trial's score."""
    for piece in range(scorer.pieces.rules):
        value = scorer.pieces.tried[piece]
        if not value <= 0:
            add_broken(scorer, piece, value, 1.0)


@kernel
def score_rules(scorer: Scorer, _: int) -> None:
    call(scorer.fill_rules, 0)
    add_rules(scorer)


@kernel
def commit_in_full(scorer: Scorer, move: Any) -> None:
    copy_into(scorer.x, scorer.trial)
    if scorer.weighted:
        for piece in range(scorer.pieces.rules):
            _keep_piece(scorer, piece)
        copy_into(scorer.now, scorer.tried)
