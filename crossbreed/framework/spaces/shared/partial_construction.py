"""Constructions for a problem whose functions take an order, or a subset, that lacks items."""

from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.partial_rows import price_rows
from crossbreed.framework.model.problem import Problem, functions_of

_NOTHING = np.empty(0, np.int64), np.empty(0)


@dataclass
class _Short:
    row: Ints
    missing: Ints
    value: float = 0.0
    excess: float = 0.0
    offered: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The value and the violation after each of the last options."""


class _ByObjective(Construction):
    def violation(self, problem: Problem, partial: _Short) -> float:
        return partial.excess

    def _offer(
        self, problem: Problem, partial: _Short, components: Ints, rows: Ints
    ) -> tuple[Ints, Floats]:
        """Those components that break the rules least, given the row that each leads to."""
        values, excess = price_rows(problem, rows)
        least = excess.min()
        components, values = components[excess == least], values[excess == least]
        pairs = zip(components.tolist(), values.tolist(), strict=True)
        partial.offered = {component: (value, least) for component, value in pairs}
        return components, values - partial.value

    def _accept(self, partial: _Short, component: int) -> None:
        value, partial.excess = partial.offered.get(component, (np.inf, 0.0))
        partial.value = value if np.isfinite(value) else partial.value


class BestPlaces(_ByObjective):
    """Items are inserted into an order, first those that cost most alone.

    A component is ``item * length + position``. See Nawaz, Enscore and Ham, "A heuristic algorithm
    for the m-machine, n-job flow-shop sequencing problem".
    """

    seed: int | None = None
    """With one, the items come in a random order."""

    def greedy(self, run: Run, kept: Ints, randomness: float) -> Array:
        """Those that were taken out of a whole order return at random, or little would change."""
        if len(kept) and self.seed is None:
            return BestPlaces(int(run.rng.integers(2**62))).greedy(run, kept, randomness)
        return super().greedy(run, kept, randomness)

    def count(self, problem: Problem) -> int:
        return len(_counts(problem)) * problem.encoding.size

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.asarray(x * len(x) + range(len(x)))

    def begin(self, problem: Problem, kept: Ints) -> _Short:
        (items, places), counts = np.divmod(kept, problem.encoding.size), _counts(problem)
        notes = functions_of(problem).notes
        if BestPlaces not in notes:
            alone = price_rows(problem, np.arange(len(counts))[:, None])[0]
            notes[BestPlaces] = np.argsort(-problem.sign * alone, kind="stable")
        order, left = notes[BestPlaces], counts - np.bincount(items, minlength=len(counts))
        missing = order.repeat(left[order])
        if self.seed is not None:
            np.random.default_rng(self.seed).shuffle(missing)
        return _Short(items[places.argsort()], missing)

    def options(self, problem: Problem, partial: _Short) -> tuple[Ints, Floats]:
        if not len(partial.missing):
            return _NOTHING
        item, row = partial.missing[0], partial.row
        places, columns = _places_for(problem, row, item), np.arange(len(row) + 1)
        rows = np.append(row, item)[columns - (columns > places[:, None])]
        rows[np.arange(len(places)), places] = item
        return self._offer(problem, partial, item * problem.encoding.size + places, rows)

    def add(self, problem: Problem, partial: _Short, component: int) -> None:
        (item, place), row = divmod(component, problem.encoding.size), partial.row
        partial.row = np.concatenate([row[:place], [item], row[place:]])
        partial.missing = partial.missing[1:]
        self._accept(partial, component)

    def hurry(self, problem: Problem, partial: _Short) -> None:
        partial.row, partial.missing = np.append(partial.row, partial.missing), _NOTHING[0]

    def finish(self, problem: Problem, partial: _Short) -> Array:
        space, row = problem.encoding, partial.row
        return np.asarray(space.repair(row[None])[0] if space.conditions() else row)


def _counts(problem: Problem) -> Ints:
    """How often each item occurs."""
    counts: Ints = getattr(problem.encoding, "counts", np.ones(problem.encoding.size, np.int64))
    return counts


def _places_for(problem: Problem, row: Ints, item: int) -> Ints:
    """After the item's predecessors, and if that can be, before its successors."""
    first, last = 0, len(row)
    if len(pairs := getattr(problem.encoding, "before", _NOTHING[0])):
        first = np.flatnonzero(np.isin(row, pairs[pairs[:, 1] == item, 0])).max(initial=-1) + 1
        last = np.flatnonzero(np.isin(row, pairs[pairs[:, 0] == item, 1])).min(initial=last)
    return np.arange(first, max(first, last) + 1)


class BestMembers(_ByObjective):
    """A subset gains one member at a time. The components are the items."""

    def count(self, problem: Problem) -> int:
        return int(cast("Any", problem.encoding).n)

    def components(self, problem: Problem, x: Array) -> Ints:
        return np.sort(x)

    def begin(self, problem: Problem, kept: Ints) -> _Short:
        return _Short(kept.copy(), cast("Any", problem.encoding).outside(kept))

    def options(self, problem: Problem, partial: _Short) -> tuple[Ints, Floats]:
        row, items = partial.row, partial.missing
        if len(row) == problem.encoding.size:
            return _NOTHING
        rows = np.sort(np.column_stack([np.tile(row, (len(items), 1)), items]))
        return self._offer(problem, partial, items, rows)

    def add(self, problem: Problem, partial: _Short, component: int) -> None:
        partial.row = np.append(partial.row, component)
        partial.missing = partial.missing[partial.missing != component]
        self._accept(partial, component)

    def hurry(self, problem: Problem, partial: _Short) -> None:
        partial.row = np.append(partial.row, partial.missing)[: problem.encoding.size]

    def finish(self, problem: Problem, partial: _Short) -> Array:
        return partial.row
