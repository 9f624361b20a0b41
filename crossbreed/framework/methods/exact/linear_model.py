"""A linear problem as an integer program, and a bound on it that rounding cannot make false."""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.model.problem import Problem, linear_parts
from crossbreed.framework.model.structure import LinearTerms

_EPSILON, _UNDERFLOW, _EXACT = 2.0**-52, 1e-280, 2.0**53


class Columns:
    """The program's variables. A position is one of them, or has a 0 or 1 for each of its values.

    Attributes:
        chooses: For each position, whether it is of the second kind.
        first: For each position, its first column.
        position, choice: For each column, its position, and whether that is of the second kind.
        value: For each column that is a choice, the value that it stands for.
        lower, upper: The bounds of the columns.
    """

    def __init__(self, space: Any, terms: list[LinearTerms]) -> None:
        self.space, self.whole = space, space.dtype.kind == "i"
        self._labels = space.view_in_place().constants if hasattr(space, "choices") else ()
        self.chooses = np.full(space.size, bool(self._labels))
        for each in (each for each in terms if each.values is not None):
            self.chooses[each.positions] = True
        self.counts = np.where(self.chooses, space.upper - space.lower + 1, 1).astype(np.int64)
        self.first = self.counts.cumsum() - self.counts
        at = self.position = np.repeat(np.arange(space.size), self.counts)
        self.choice, self.value = self.chooses[at], space.lower[at] + _ranks(self.counts)
        self.lower = np.where(self.choice, 0.0, space.lower[at])
        self.upper = np.where(self.choice, 1.0, space.upper[at])

    def __len__(self) -> int:
        return len(self.position)

    def of(self, x: Array) -> Floats:
        """The columns of a candidate."""
        own = x[self.position]
        return np.asarray(np.where(self.choice, own == self.value, own), float)

    def candidate(self, columns: Floats) -> Array:
        """The candidate that is nearest to these columns."""
        largest = np.lexsort((-columns, self.position))[self.first]
        x = np.where(self.chooses, self.value[largest], columns[self.first])
        return np.asarray(self.space.repair(x[None])[0])

    def cheapest_changes(self, columns: Floats, prices: Floats) -> Floats:
        """For each position, what its cheapest step away from these columns costs."""
        own = np.add.reduceat(prices * columns * self.choice, self.first)[self.position]
        up = np.where(columns < self.upper, prices - own, np.inf)
        down = np.where((columns > self.lower) & ~self.choice, -prices, np.inf)
        return np.minimum.reduceat(np.minimum(up, down), self.first)

    def entries(self, terms: LinearTerms) -> tuple[Ints, Ints, Floats]:
        """The piece, the column and the factor of each term."""
        _, pieces, at, factors, values = terms
        if values is not None:
            rank = values - self.space.lower[at]
            inside = (rank >= 0) & (rank < self.counts[at])
            return pieces[inside], (self.first[at] + rank)[inside], factors[inside]
        if not self.chooses.any():
            return pieces, at, factors
        term = np.repeat(np.arange(len(at)), self.counts[at])
        column = self.first[at[term]] + _ranks(self.counts[at])
        numbers = self._labels[0][self.value] if self._labels else self.value
        times = np.where(self.choice, numbers, 1)[column]
        term, column, times = (each[times != 0] for each in (term, column, times))
        return pieces[term], column, factors[term] * times


def _ranks(counts: Ints) -> Ints:
    """0 to count - 1, for each of the counts."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts))


class LinearModel:
    """Minimise ``costs @ columns``, where ``low <= matrix @ columns <= high``.

    The matrix has a row for each piece of each rule. That a position has just one of its values
    goes without saying.
    """

    def __init__(self, problem: Problem) -> None:
        from scipy.sparse import csc_array

        space, soft, hard = problem.encoding, list[Any](), list[Any]()
        for part in linear_parts(problem):
            terms = part.source.linear_terms(space, problem.sign if part.rule is None else 1.0)
            (soft if part.rule is None else hard).append((part.rule, terms))
        every = [terms for _, terms in soft + hard]
        columns = self.columns = Columns(space, every)
        count = len(columns)
        self._rounding = 4 * _EPSILON * (count + sum(len(each.constants) + 4 for each in every))

        _, column, factors = _joined([columns.entries(terms) for _, terms in soft])
        finite = np.isfinite(factors)
        columns.lower[column[~finite]] = columns.upper[column[~finite]] = 0.0
        column, factors = column[finite], problem.sign * factors[finite]
        self.costs = np.bincount(column, factors, count).astype(float)
        self._cost_sizes = np.bincount(column, abs(factors), count)
        reach = np.maximum(abs(columns.lower), abs(columns.upper))
        self.unit = _common_unit(factors, self._cost_sizes @ reach) * columns.whole

        entries, limits, rows = [], [np.zeros((3, 0))], 0
        for rule, terms in hard:
            piece, column, factors = columns.entries(terms)
            # A piece that is infinite breaks its rule by one.
            factors = np.where(np.isinf(factors), np.sign(factors), factors)
            entries.append((rows + piece, column, factors))
            size = abs(terms.constants) + abs(rule.high)
            limits.append(np.array([rule.low - terms.constants, rule.high - terms.constants, size]))
            rows += len(terms.constants)
        row, column, factors = _joined(entries)
        self.matrix = csc_array((factors, (row, column)), (rows, count))
        self.sizes = csc_array((abs(factors), (row, column)), (rows, count))
        self.low, self.high, self._limit_sizes = np.hstack(limits)
        self._only_adds = np.bincount(row[factors < 0], minlength=rows) == 0

        # A row of whole numbers has whole limits.
        self.whole_rows = (np.bincount(row, factors % 1, rows) == 0) & columns.whole
        slack = self._rounding * (self.sizes @ reach + self._limit_sizes)
        self.high = np.where(self.whole_rows, _floor(self.high, slack), self.high)
        self.low = np.where(self.whole_rows, -_floor(-self.low, slack), self.low)

    def reduced_costs(self, duals: Floats) -> Floats:
        """What each column costs when the rows have these prices."""
        return np.asarray(self.costs - self.matrix.T @ duals)

    def usable(self, duals: Floats) -> Floats:
        """The duals, without any that would price a limit which does not exist."""
        limits = np.where(duals > 0, self.low, self.high)
        return np.where(np.isfinite(limits) & np.isfinite(duals), duals, 0.0)

    def bound(self, duals: Floats) -> float:
        """No feasible candidate costs less, whatever the duals. Good ones make it tight.

        It is Lagrange's bound, less all that rounding can have done to it, or to the value and the
        rules of any candidate. See Neumaier and Shcherbina, "Safe bounds in linear and
        mixed-integer linear programming".
        """
        columns, duals = self.columns, self.usable(duals)
        with np.errstate(all="ignore"):
            reduced = self.reduced_costs(duals)
            error = self._rounding * (self._cost_sizes + self.sizes.T @ abs(duals))
            at_lower, at_upper = (
                reduced * end - error * abs(end) for end in (columns.lower, columns.upper)
            )
            chosen = np.where(columns.upper > 0, at_upper, np.inf)
            least = np.where(columns.choice, chosen, np.minimum(at_lower, at_upper))
            limits = np.where(duals > 0, self.low, np.where(duals < 0, self.high, 0.0))
            priced = duals * limits - self._rounding * abs(duals) * self._limit_sizes
            terms = np.append(np.minimum.reduceat(least, columns.first), priced)
            bound = terms.sum() - self._rounding * abs(terms).sum() - _UNDERFLOW * duals.any()
        if not math.isfinite(bound):
            return -math.inf
        return float(-(-bound // self.unit) * self.unit + 0.0 if self.unit else bound)

    def excess(self, columns: Floats) -> Floats:
        """For each row, by how much it is too high or, with a minus sign, too low."""
        activity = self.matrix @ columns
        return np.asarray(activity - np.clip(activity, self.low, self.high))

    def rank(self, columns: Floats) -> tuple[float, float]:
        """A sort key: by how much the rows are broken, and then the cost."""
        return abs(self.excess(columns)).sum(), self.costs @ columns

    def fit(self, values: Ints, start: Floats, free: Array) -> Array:
        """For each of these columns, whether it can be 1 while only `free` ones leave the `start`.

        Only rows with no negative factor are looked at, and a broken one may stay as it is.
        """
        limits = np.maximum(self.high, self.matrix @ start) + self._rounding * self._limit_sizes
        room = limits - self.matrix @ np.where(free, self.columns.lower, start)
        entries = self.matrix[:, values].tocoo()
        too_much = self._only_adds[entries.row] & (entries.data > room[entries.row])
        return np.asarray(np.bincount(entries.col[too_much], minlength=len(values)) == 0)


def _joined(entries: list[tuple[Ints, Ints, Floats]]) -> list[Array]:
    nothing = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    return [np.concatenate(each) for each in zip(nothing, *entries, strict=True)]


def _floor(limits: Floats, slack: Floats) -> Floats:
    return np.fmin(limits, np.floor(limits + slack))


def _common_unit(factors: Floats, largest_sum: float) -> int:
    """A whole number that divides every sum of the factors, as it is computed; or else zero."""
    if (factors % 1).any():
        return 0
    exact = max(largest_sum, abs(factors).max(initial=0)) < _EXACT
    return max(int(np.gcd.reduce(factors.astype(np.int64))), 1) if exact else 1
