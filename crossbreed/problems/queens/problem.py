"""Put n queens on an n x n board so that none attacks another."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_QUEENS = 10**7


@cb.register_problem("queens")
class Queens(cb.Problem):
    """Place n queens so that none attacks another.

    A candidate gives each row's column. Its value is the number of pairs that share a diagonal.
    """

    def __init__(self, n: Annotated[int, "The size of the board."] = 8) -> None:
        super().__init__(cb.Permutations(n), bound=0)
        if n > MOST_QUEENS:
            raise cb.InputError(
                f"{n:,} queens need {n / 5e6:,.0f} GB; the limit is {MOST_QUEENS:,}"
            )

    def evaluate(self, x: Array) -> Floats:
        return np.array([(on * (on - 1)).sum() / 2 for on in map(_occupancy, x)])

    def neighborhoods(self) -> Sequence[cb.Neighborhood]:
        return [QueenSwap()]

    def default_method(self) -> cb.Method[Any]:
        """Make every swap that does no harm, and start again when none has helped for long."""
        return cb.Restarts(cb.ThresholdAccepting(sequence=[0], stop=cb.Stall(10)))

    def default_budget(self) -> cb.Stop:
        return cb.Evaluations(5_000_000 + 2000 * self.encoding.size)

    def summary(self, result: cb.Result) -> dict[str, Any]:
        return {"columns": result.x}

    def plot(self, result: cb.Result, figure: "Figure") -> None:
        n = len(result.x)
        axes = figure.add_subplot(aspect="equal", title=f"{result.value:.0f} attacking pairs")
        if n <= 64:
            axes.imshow(np.indices((n, n)).sum(axis=0) % 2, cmap="Greys", vmax=4)
        axes.scatter(result.x, range(n), s=max(150 / n, 1) ** 2, color="C3")
        axes.set(xlabel="column", ylabel="row")


def _diagonals(x: Ints) -> Ints:
    """The two diagonals of each queen; the rising ones are numbered after the falling ones."""
    rows = np.arange(len(x))
    return np.stack([rows + x, 3 * len(x) + rows - x])


def _occupancy(x: Ints) -> Ints:
    return np.bincount(_diagonals(x).ravel(), minlength=4 * len(x))


@cb.compiled(boundscheck=False, _nrt=False)
def _place(on: Ints, row: int, column: int, queens: int) -> int:
    """Put a queen on a square (1) or lift her (-1). Returns the change in attacking pairs."""
    falling, rising = row + column, 3 * (len(on) // 4) + row - column
    on[falling] += queens
    on[rising] += queens
    return int(queens * (on[falling] + on[rising]) - (queens + 1))


@cb.compiled(boundscheck=False, _nrt=False)
def _swap(x: Ints, on: Ints, move: Ints) -> int:
    i, j = move[0], move[1]
    change = _place(on, i, x[i], -1) + _place(on, j, x[j], -1)
    x[i], x[j] = x[j], x[i]
    return change + _place(on, i, x[i], 1) + _place(on, j, x[j], 1)


@cb.compiled(boundscheck=False, _nrt=False)
def _delta(x: Ints, on: Ints, move: Ints, /) -> float:
    change = _swap(x, on, move)
    _swap(x, on, move)
    return float(change)


@cb.compiled(boundscheck=False, _nrt=False)
def _apply(x: Ints, on: Ints, move: Ints, /) -> None:
    _swap(x, on, move)


@cb.register
class QueenSwap(cb.Swap):
    """Exchange the columns of two queens. A random swap moves one that is under attack."""

    delta, apply = staticmethod(_delta), staticmethod(_apply)

    def prepare(self, problem: cb.Problem, x: Array) -> Ints:
        return _occupancy(x)

    def sample(self, run: cb.Run, walker: cb.Walker, count: int) -> Array:
        moves = super().sample(run, walker, count)
        attacked = np.flatnonzero(walker.cache[_diagonals(walker.x)].max(axis=0) > 1)
        if len(attacked):
            n, moves[:, 0] = len(walker.x), run.rng.choice(attacked, len(moves))
            moves[:, 1] = (moves[:, 0] + run.rng.integers(1, n, len(moves))) % n
        return moves

    def needs(self, problem: cb.Problem) -> str | None:
        return None if isinstance(problem, Queens) else "a Queens problem"
