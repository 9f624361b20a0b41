"""How candidates compare under several objectives.

One *dominates* another if it is nowhere worse and somewhere better. Here each matrix has a row a
candidate and a column an objective, with the signs that make lower better.
"""

import numpy as np

from crossbreed.arrays import Array, Floats, Ints


def dominates(a: Floats, b: Floats) -> Array:
    """For each row of `a`, whether it dominates the same row of `b`."""
    return np.asarray((a <= b).all(axis=-1) & (a < b).any(axis=-1))


def covered(points: Floats, by: Floats) -> Array:
    """For each point, whether some row of `by` dominates or equals it."""
    if not (len(points) and len(by)):
        return np.zeros(len(points), bool)
    if points.shape[1] == 2:
        order = by[:, 0].argsort()
        lowest = np.concatenate([[np.nan], np.minimum.accumulate(by[order, 1])])
        return np.asarray(lowest[by[order, 0].searchsorted(points[:, 0], "right")] <= points[:, 1])
    if len(points) > 1 and len(points) * len(by) > 2**22:
        return np.concatenate([covered(half, by) for half in np.array_split(points, 2)])
    columns = np.ascontiguousarray(by.T)
    no_worse = columns[0] <= points[:, :1]
    for index in range(1, len(columns)):
        no_worse &= columns[index] <= points[:, index, None]
    return np.asarray(no_worse.any(axis=1))


def nondominated(points: Floats) -> Array:
    """For each point, whether none dominates it. Of equal ones, only one counts."""
    import moocore

    return np.asarray(
        moocore.is_nondominated(points) if len(points) > 1 else [True] * len(points), bool
    )


def merged(front: Floats, points: Floats) -> tuple[Array, Ints]:
    """Which rows of a front stay when these points are offered to it, and which points join."""
    joining = np.flatnonzero(np.isfinite(points).all(axis=1) & ~covered(points, front))
    joining = joining[nondominated(points[joining])]
    return ~covered(front, points[joining]), joining


def ranks(points: Floats) -> Ints:
    """0 for the non-dominated points, 1 for those that only these dominate, and so on."""
    import moocore

    if len(points) < 2:
        return np.zeros(len(points), np.int64)
    found = moocore.pareto_rank(points)
    return np.asarray(found - found.min(), np.int64)


def crowding(points: Floats, rank: Ints) -> Floats:
    """The room around each point within its rank: the sum of its neighbours' relative gaps.

    It is infinite at an end. See Deb, Pratap, Agarwal and Meyarivan, "A fast and elitist
    multiobjective genetic algorithm: NSGA-II".
    """
    rank = rank.astype(np.min_scalar_type(len(rank)))  # small integers sort in linear time
    room, ranked = np.zeros(len(points)), np.sort(rank)
    first = np.flatnonzero(np.concatenate([[True], ranked[1:] != ranked[:-1]]))
    last = np.concatenate([first[1:], [len(points)]]) - 1
    for column in points.T:
        order = column.argsort()
        order = order[rank[order].argsort(kind="stable")]
        values, gaps = column[order], np.zeros(len(points))
        spans = np.repeat(values[last] - values[first], last - first + 1)
        gaps[1:-1] = (values[2:] - values[:-2]) / np.where(spans, spans, np.inf)[1:-1]
        gaps[first] = gaps[last] = np.inf
        room[order] += gaps
    return room


def repeated(points: Floats) -> Array:
    """For each point, whether an earlier one equals it."""
    again, firsts = np.zeros(len(points), bool), np.sort(points[:, 0])
    if (firsts[1:] != firsts[:-1]).all():
        return again
    order = np.lexsort(points.T)
    again[order[1:]] = (points[order[1:]] == points[order[:-1]]).all(axis=1)
    return again


def standing(points: Floats, usable: Array) -> Floats:
    """A sort key: the rank, then the want of room. Repeats come after all the others."""
    keys, rows = np.full(len(points), np.inf), np.flatnonzero(usable)
    again = repeated(points[rows])
    keys[rows[again]], rows = len(points), rows[~again]
    if len(rows):
        rank = ranks(points[rows])
        keys[rows] = rank + 1 / (2 + crowding(points[rows], rank))
    return keys


def normalized(points: Floats) -> Floats:
    """Each objective from 0 at its best to 1 at its worst."""
    columns = np.ascontiguousarray(points.T)  # NumPy reduces long rows far faster
    best = columns.min(axis=1)
    span = columns.max(axis=1) - best
    return np.asarray((points - best) / np.where(span, span, 1.0))


def spread(points: Floats, count: int) -> Ints:
    """So many rows that lie far apart: the best in each objective, then always the loneliest."""
    columns = np.ascontiguousarray(normalized(points).T)
    chosen, nearest = (
        list(dict.fromkeys(columns.argmin(axis=1).tolist())),
        np.full(len(points), np.inf),
    )
    for turn in range(min(count, len(points))):
        if turn == len(chosen):
            chosen.append(int(nearest.argmax()))
        np.minimum(
            nearest, ((columns - columns[:, chosen[turn], None]) ** 2).sum(axis=0), out=nearest
        )
        nearest[chosen[turn]] = -1
    return np.array(chosen[:count], np.int64)


def thinned(points: Floats, count: int) -> Ints:
    """Quicker than `spread`: at most so many rows, one from each cell of the finest grid that does.

    The best in each objective are among them.
    """
    unit, mixing = normalized(points), np.sqrt(np.arange(points.shape[1]) + np.pi)
    order = np.concatenate([unit.argmin(axis=0), unit.sum(axis=1).argsort()])
    unit, low, high = unit[order], -1.0, np.log2(8 * count)
    for _ in range(7):
        cells = np.sort(np.floor(unit * 2 ** (middle := (low + high) / 2)) @ mixing)
        fits = np.count_nonzero(cells[1:] != cells[:-1]) < count - len(mixing)
        low, high = (middle, high) if fits else (low, middle)
    firsts = np.unique(np.floor(unit * 2**low) @ mixing, return_index=True)[1]
    return np.unique(np.concatenate([order[: len(mixing)], order[firsts]]))[:count]


def beyond(points: Floats) -> Floats:
    """A reference point: worse than the worst by a tenth of each objective's range."""
    worst, span = points.max(axis=0), np.ptp(points, axis=0)
    return np.asarray(worst + 0.1 * np.where(span, span, np.where(worst, abs(worst), 1.0)))
