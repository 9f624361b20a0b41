"""Confirms a saved run, by evaluating some of its candidates again."""

import copy
from collections.abc import Iterator
from contextlib import closing
from dataclasses import is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.evaluator import Care, Evaluator
from crossbreed.framework.engine.executor import Executor
from crossbreed.framework.engine.record import Record
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.neighborhood import Walker
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, count_of, structure_of
from crossbreed.framework.parts import stored
from crossbreed.seeding import seeded_globals

FEW = 8
"""How many candidates are evaluated, where calls may be costly and the problem may have changed."""
_REPEATS = (2, 12)
"""Under noise, how often each is; the larger number only if the smaller leaves a doubt."""
_BEYOND_NOISE = 3.0
"""By so many standard deviations, the stored draws may miss the fresh means on average."""


class Witness(NamedTuple):
    x: Array
    claim: Floats
    """Its values, and then its violation. NaN stands for what was not stored."""


def witnesses(problem: Problem, record: Record, state: Any, same: bool) -> list[Witness]:
    """If the problem is known to be the `same`, the best will do, against what no digest sees.

    Otherwise all are taken that may reach the result: the best, the front, and those that a delta
    may be added to. Of the others, a few are.
    """
    if record.best is None or (same and problem.noisy):
        return []
    best, goals, count = record.best, goals_of(problem), count_of(problem)
    value = [best.at.value] if goals is None else [np.nan] * count
    chosen = [Witness(best.x[0], np.array([*value, best.at.violation]))]
    if goals is not None and record.front is not None and len(record.front.x):
        pairs = zip(record.front.x, goals.signs * record.front.objective, strict=True)
        chosen = [Witness(x, np.append(values, 0)) for x, values in pairs]
    if same:
        return chosen[:1]
    others = [] if goals or problem.noisy else list(_held(problem, state))
    if (archive := record.evaluated()) is not None:
        for row in _spread(np.flatnonzero(~archive.failed).tolist(), FEW):
            violation = 0 if archive.violation is None else archive.violation[row]
            others.append(Witness(archive.x[row], np.append(archive.values[row], violation)))
    if problem.noisy and others:
        return others  # the best is a lucky draw
    key = problem.encoding.key
    taken = {key(each.x) for each in chosen}
    others = [each for k, each in {key(each.x): each for each in others}.items() if k not in taken]
    own_moves = problem._neighborhoods or problem._overrides("neighborhoods")
    return chosen + (others if own_moves or structure_of(problem) else _spread(others, FEW - 1))


def _spread(items: list[Any], most: int) -> list[Any]:
    return [
        items[place] for place in np.linspace(0, len(items) - 1, min(most, len(items)), dtype=int)
    ]


def _held(problem: Problem, state: Any) -> Iterator[Witness]:
    """The feasible candidates in a method's state. In a round of a penalty, costs are no values."""
    rows: Any = ()
    if isinstance(state, Walker):
        rows = (state.x, state.cost), (state.best_x, state.best_cost)
    elif isinstance(state, Population):
        points = state.points()
        kept = slice(None) if points.violation is None else points.violation == 0
        rows = zip(points.x[kept], points.objective[kept], strict=True)
    elif isinstance(state, list | tuple):
        for each in state:
            yield from _held(problem, each)
    elif is_dataclass(state) and stored.NAMES.get(type(state)) not in (None, "round", "tuned"):
        yield from _held(problem, list(vars(state).values()))
    for x, cost in rows:
        if is_value(cost) and np.shape(x) == problem.encoding.shape:
            yield Witness(x, np.array([problem.sign * cost, 0]))


class Hearing:
    """Calls the problem's functions where and as the run would, but off its books."""

    def __init__(self, problem: Problem, record: Record, executor: Executor, care: Care) -> None:
        self.problem, self.executor = copy.copy(problem), executor
        self.problem.repairs = False  # what was stored has been repaired
        self.may_fail = care.skips or care.timeout is not None
        self.care = replace(care, cache=False, skips=True, asynchronous=False)
        sizes = [abs(each.value) for each in record.history if np.isfinite(each.value)] or [0]
        self.rounding = 1e-11 * float(np.quantile(sizes, 0.9, method="lower"))

    def objection(self, chosen: list[Witness], same: bool) -> str | None:
        """How the problem differs from the one that the witnesses were evaluated by, if it does."""
        space = self.problem.encoding
        if any(np.shape(each.x) != space.shape for each in chosen):
            return "its candidates have another shape"
        x = np.empty((len(chosen), *space.shape), space.dtype)
        for row, each in enumerate(chosen):
            x[row] = each.x
        if not same and not space.valid(x).all():
            return "its candidates lie outside this space"
        then = np.array([each.claim for each in chosen])
        now, reasons = self._evaluated(x)
        failed = reasons != ""
        if failed.any() and not same and (failed.all() or not self.may_fail):
            return f"a stored candidate now fails with {reasons[failed][0]}"
        x, then, now = x[~failed], then[~failed], now[~failed]
        if not (wrong := ~self._close(then, now) & ~np.isnan(then)).any():
            return None
        row, column = np.argwhere(wrong)[0]
        again = self._evaluated(x[row : row + 1])[0][0, column]
        noisy = self.problem.noisy or not self._close(now[row, column], again)
        if noisy and (same or self._within_noise(x, then, now)):
            return None
        what = "violation" if column == then.shape[1] - 1 else "value"
        return (
            f"a candidate's {what} was {then[row, column]:.10g}, and is now {now[row, column]:.10g}"
        )

    def _close(self, then: Floats, now: Floats) -> Array:
        with np.errstate(over="ignore"):
            single = (
                (then == np.float32(then)) & (now == np.float32(now)) & (then != np.round(then))
            )
        rounding = self.rounding
        if np.ndim(then):
            rounding = np.append(np.full(then.shape[1] - 1, rounding), 1e-9)  # type: ignore[assignment]
        share = np.where(single, 1e-5, 1e-9)
        return np.asarray(np.isclose(now, then, share, rounding, equal_nan=True))

    def _within_noise(self, x: Array, then: Floats, first: Floats) -> bool:
        draws = [first]
        for count in _REPEATS:
            draws += [self._evaluated(x)[0] for _ in range(count - len(draws))]
            fresh = np.ma.masked_invalid(draws)
            missed = ((fresh.mean(axis=0) - np.ma.masked_invalid(then)) ** 2).mean(axis=0)
            noise = fresh.var(axis=0, ddof=1).mean(axis=0) + 1e-18 * (fresh**2).mean(axis=(0, 1))
            if np.ma.filled(missed <= _BEYOND_NOISE**2 * noise, True).all():
                return True
        return False

    def _evaluated(self, x: Array) -> tuple[Floats, Array]:
        """For each candidate, its values and its violation; and why it has none, if so."""
        found = np.zeros((len(x), count_of(self.problem) + 1))
        reasons = np.full(len(x), "", object)
        evaluator = Evaluator(Record(), self.executor, self.care)
        with closing(evaluator), seeded_globals(np.random.default_rng()):
            for rows, each in evaluator.measure(self.problem, x, lambda row: True):
                found[rows, :-1] = each.values.reshape(len(rows), -1)
                found[rows, -1] = 0 if each.violation is None else each.violation
                reasons[rows] = "" if each.notes is None else each.notes
        return found, reasons
