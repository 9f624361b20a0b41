"""Bounds for matrices that keep a cone: above all, those with no negative entry."""

from collections.abc import Iterator

import numpy as np

from crossbreed.arrays import Floats, Ints
from crossbreed.problems.jsr.bounds.squares import sum_of_squares
from crossbreed.problems.jsr.certificate import PolytopeProof
from crossbreed.problems.jsr.certification import Task

_MOST_IMAGES = 200_000
_LONGEST = 200


def conic(task: Task) -> Iterator[None]:
    """The least rate with ``A @ v <= rate * v`` for some positive v and every A.

    Matrices with negative entries keep the semidefinite cone instead, which gives the ellipsoid.
    See Protasov, Jungers and Blondel, "Joint spectral characteristics of matrices: a conic
    programming approach".
    """
    if task.matrices.min() < 0:
        yield from sum_of_squares(task)
        return
    count, n, _ = task.matrices.shape
    rows, vector = task.matrices.reshape(-1, n), np.ones(n)
    for _ in range(5000):
        image = (rows @ vector).reshape(count, n).max(axis=0)
        ratios = image / vector
        if np.ptp(ratios) <= 1e-13 * ratios.max() or task.seconds_left() <= 0:
            break
        vector = np.maximum(image / image.max() + vector / 4, 1e-30)
        vector /= vector.max()
    rate = ((rows @ vector).reshape(count, n) / vector).max()
    indices = np.zeros((1, count, 1), np.int64)
    task.submit(PolytopeProof("nonnegative", vector[None], indices, indices + rate))
    yield


def pruning(task: Task) -> Iterator[None]:
    """The largest row sum of all products of one length, dropping those that another dominates.

    See Moision, Orlitsky and Siegel, "On codes that avoid specified differences". What counts of
    a product is its vector of row sums, and those that are kept span the proof's polytope.
    """
    count, n, _ = task.matrices.shape
    levels, words = [np.ones((1, n))], np.empty((1, 0), np.int64)
    stand_ins: list[Ints] = []
    logs = [0.0]
    while len(levels) <= _LONGEST and len(levels[-1]) * count <= _MOST_IMAGES:
        images = (task.matrices @ levels[-1].T).transpose(2, 0, 1).reshape(-1, n)
        if not images.any() or (found := _undominated(images, task)) is None:
            return
        kept, stand_in = found
        words = np.column_stack([kept % count, words[kept // count]])
        task.offer(words[:200])
        logs.append(logs[-1] + np.log(images.max()))
        rate = np.exp(logs[-1] / len(levels))
        starts = np.cumsum([len(level) for level in levels])
        indices = [each + start for each, start in zip(stand_ins, starts, strict=False)]
        table = np.concatenate([*indices, 0 * stand_in]).reshape(-1, count, 1)
        scales = np.exp(np.array(logs) - np.log(rate) * np.arange(len(logs)))
        vertices = np.vstack([level * scale for level, scale in zip(levels, scales, strict=False)])
        task.submit(PolytopeProof("nonnegative", vertices, table, np.full(table.shape, rate)))
        yield
        levels.append(images[kept] / images.max())
        stand_ins.append(stand_in)


def _undominated(points: Floats, task: Task) -> tuple[Ints, Ints] | None:
    """The points that no other dominates, and for each point which of those stands for it."""
    left, kept = np.argsort(-points.sum(axis=1)), list[int]()
    stand_in = np.zeros(len(points), np.int64)
    while len(left):
        if task.seconds_left() <= 0:
            return None
        covered = (points[left] <= points[left[0]]).all(axis=1)
        stand_in[left[covered]] = len(kept)
        kept.append(left[0])
        left = left[~covered]
    return np.array(kept), stand_in
