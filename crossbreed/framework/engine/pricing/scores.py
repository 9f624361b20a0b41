"""A score is a row of numbers. A ranking makes one cost of it, and the books note a new best."""

import math

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.compiling.kernels import copy_into, kernel
from crossbreed.compiling.pointers import call
from crossbreed.compiling.structs import Function, struct
from crossbreed.framework.model.comparison import (
    LAST_FEASIBLE,
    cost_of,
    ranked_cost,
    tie_break,
)
from crossbreed.framework.model.goals import TIE_BREAK
from crossbreed.framework.model.pieces import Pieces

BROKEN, FAILED, FORBIDS, EXCESS, VIOLATION, PENALTY, OBJECTIVE = range(7)
"""The entries of a score: how many pieces are broken or forbidden, and how many of those have no
value; how much is forbidden; the violation in the user's units, in the run's, and by the weights;
and from there on the objectives, signed so that lower is better."""

SAVED, IN_TRIAL, IN_X = range(3)
"""Where a best candidate is. It is copied only when it is about to be overwritten."""


@struct
class Books:
    """What a loop has spent and found, until it is entered in the books of the run."""

    look: Function
    """Says after how many more evaluations to look at the clock again: none if time is up."""
    log: Function
    """Takes down the evaluation and the time at which the run's best was beaten."""
    best: Array
    rows: Array
    scores: Floats
    """With several objectives: `noted` candidates that may join the front, and their scores."""
    guards: Floats
    """A few members of the front. A candidate that one of them covers is not noted."""
    notes: bool = False
    noted: int = 0
    count: int = 0
    next_look: int = 0
    over: bool = False
    to_beat: float = math.inf
    """Under this cost, a candidate is the best of the run or of a job that the loop lies in."""
    record: float = math.inf
    """The cost of the run's best."""
    enough: float = -math.inf
    found: bool = False
    where: int = SAVED


@struct
class Scorer:
    """A walker's candidate, the trial beside it, and all that it takes to give both a cost."""

    books: Books
    x: Array
    trial: Array
    now: Floats
    tried: Floats
    """Their scores."""
    best: Array
    """The best candidate that the walker has stood on."""

    pieces: Pieces
    broken: Ints
    """The pieces that are broken at x, in no order. The last entry says how many there are."""
    slots: Ints
    """For each piece, one more than its place in `broken`, or zero."""
    units: Floats
    weights: Floats
    heats: Floats
    seen: Array
    signs: Floats
    values: Floats
    """What the objective, or a neighbourhood's delta, has left of its several numbers."""
    slice_weights: Floats
    slice_origin: Floats

    fills: list[Function]
    rules: list[Function]
    objectives: list[Function]
    """The kernels of the parts: all that fill, and those that propose."""
    mends: list[Function]
    """Those that keep the encoding's conditions."""
    objective: Function | None = None
    constraints: Function | None = None
    fill_rules: Function | None = None
    draw: Function | None = None
    apply: Function | None = None
    changed: Function | None = None
    delta: Function | None = None
    propose: Function | None = None
    """Prices a move: returns its change of cost, but for the `sign`."""
    commit: Function | None = None
    """Makes the move that was priced last."""
    way: int = 0
    sign: float = 1.0

    several: bool = False
    constrained: bool = False
    breaks_ties: bool = False
    polishes: bool = False
    """Whether a move between equally infeasible candidates is judged by the objective."""
    climb: float = math.inf
    """A move from one infeasible candidate to a worse one needs a threshold of so much a unit."""
    weighted: bool = False
    tchebycheff: bool = False
    penalty: float = 0.0
    epsilon: float = 0.0

    charges: Function | None = None
    """Counts the penalties on the trial: anew if it `recounts`, and else beyond those on x."""
    recounts: bool = False
    charge: float = 0.0
    charged: float = 0.0
    """Those two counts."""
    fine: float = 0.0
    """What one penalty adds to the objective, in all costs but the `strict` one."""

    coldness: float = 0.0
    heat: float = 0.0
    """One over the loop's mean threshold; and the highest of the `heats` of the broken pieces that
    the trial has touched. Where that is the higher temperature, the move is judged at it."""
    keeps_rules: bool = False
    """Whether the moves seldom break a rule, so that the objective is asked first."""
    bar: float = math.inf
    most_gain: float = 0.0
    """A move is refused without a look at the objective if its penalty, less the most that a move
    has gained in this loop, is over the `bar`."""

    strict: float = 0.0
    """The trial's cost when feasible candidates come first. This is what the books go by."""
    ranked: float = 0.0
    """Its cost as the run ranks here."""
    guide: float = 0.0
    """What the walk goes by: the same, or with `weights` the objective plus the penalty."""
    cost: float = 0.0
    held: float = 0.0
    """The `guide` of x, and how it is `ranked`."""
    best_cost: float = 0.0
    unsaved: bool = False


@kernel
def rank(scorer: Scorer) -> float:
    """Give the trial's score its three costs, and return the one that guides the walk."""
    score = scorer.tried
    objective = _sliced(scorer) if scorer.several else score[OBJECTIVE]
    fines = scorer.fine * scorer.charge
    if objective < LAST_FEASIBLE and not score[BROKEN]:
        scorer.strict = objective
        scorer.ranked = scorer.guide = objective + fines
        return objective + fines
    violation = math.nan if score[FAILED] else max(score[VIOLATION], 1e-300) * (score[BROKEN] > 0)
    value = math.inf if score[FORBIDS] else objective
    if not (scorer.constrained or violation):
        scorer.strict = scorer.ranked = math.inf if value != value else value
    else:
        factor = tie_break(objective) if scorer.breaks_ties else 1.0
        scorer.strict = scorer.ranked = cost_of(value, violation * factor)
        if violation and (scorer.penalty or scorer.epsilon):
            scorer.ranked = ranked_cost(value + fines, violation, scorer.penalty, scorer.epsilon)
    scorer.guide = scorer.ranked
    if scorer.weighted and scorer.strict < math.inf and objective < LAST_FEASIBLE:
        scorer.guide = objective + fines + score[PENALTY]
    return scorer.guide


@kernel
def _sliced(scorer: Scorer) -> float:
    """`Slice.of`, for one score."""
    total, peak = 0.0, -math.inf
    for j in range(len(scorer.signs)):
        z = scorer.slice_weights[j] * (scorer.tried[OBJECTIVE + j] - scorer.slice_origin[j])
        total, peak = total + z, max(peak, z)
    if not math.isfinite(total):
        return math.inf if scorer.tried[FORBIDS] else math.nan
    return peak + TIE_BREAK * total if scorer.tchebycheff else total


@kernel
def judge(scorer: Scorer) -> float:
    """Count the trial as an evaluation, note it if it is a new best, and return its change."""
    books, score = scorer.books, scorer.tried
    books.count += 1
    if scorer.charges:
        counted = call(scorer.charges, int(scorer.recounts))
        scorer.charge = counted if scorer.recounts else scorer.charged + counted
    elif books.to_beat <= score[OBJECTIVE] < LAST_FEASIBLE and not (
        score[BROKEN] or scorer.several
    ):
        cost = scorer.strict = scorer.ranked = scorer.guide = score[OBJECTIVE]  # the usual case
        return float(cost - scorer.cost)
    change = rank(scorer) - scorer.cost
    if scorer.strict < books.to_beat:
        note_best(books, scorer.strict, IN_TRIAL)
    if books.notes:
        note_for_front(scorer, scorer.trial)
    return change


@kernel
def note_best(books: Books, cost: float, where: int) -> None:
    books.where, books.found, books.to_beat = where, True, cost
    if cost < books.record:
        call(books.log, 0)
    if cost <= books.enough:
        books.over, books.next_look = True, 0


@kernel
def save_best(books: Books, x: Array) -> None:
    copy_into(books.best, x)
    books.where = SAVED


@kernel
def note_for_front(scorer: Scorer, x: Array) -> None:
    books, score = scorer.books, scorer.tried
    for guard in range(len(books.guards)):
        covered = True
        for j in range(len(scorer.signs)):
            covered = covered and score[OBJECTIVE + j] >= books.guards[guard, j]
        if covered:
            return
    copy_into(books.rows[books.noted], x)
    copy_into(books.scores[books.noted], score)
    books.noted += 1


@kernel
def must_end(books: Books, count: int) -> bool:
    """Look at the clock, when `count` has reached ``books.next_look``."""
    turns = 0 if books.over else int(call(books.look, 0))
    books.next_look, books.over = count + turns, not turns
    return not turns
