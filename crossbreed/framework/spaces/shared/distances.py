"""Distances that several encodings share. Each is from every row of a batch to one more row."""

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.spaces.shared.padding import BLANK

_FEW_LABELS = 32
_LARGEST_TABLE = 40_000
"""With more pairs of classes than this, only those that overlap are looked at."""


def most_kept(ours: Ints, theirs: Ints) -> int:
    """How many items have the same label in both lists, under the best renaming of labels.

    The others are the fewest that must change their class. See Gusfield, "Partition-distance: a
    problem and class of perfect graphs arising in clustering".
    """
    from scipy.optimize import linear_sum_assignment

    if not len(ours):
        return 0
    (ours, rows), (theirs, columns) = _numbered(ours), _numbered(theirs)
    if rows * columns > _LARGEST_TABLE:
        return _most_kept_of_many(ours, theirs, rows)
    shared = np.bincount(ours * columns + theirs, minlength=rows * columns).reshape(rows, columns)
    return int(shared[linear_sum_assignment(shared, maximize=True)].sum())


def _numbered(labels: Ints) -> tuple[Ints, int]:
    """The labels as numbers from 0, and a limit to those."""
    labels = labels - labels.min()
    if (count := int(labels.max()) + 1) <= _FEW_LABELS:
        return labels, count
    names, numbers = np.unique(labels, return_inverse=True)
    return numbers, len(names)


def _most_kept_of_many(ours: Ints, theirs: Ints, rows: int) -> int:
    """Each of our classes has a spare partner, so that all are matched, at one more each."""
    from scipy import sparse

    shared = sparse.csr_matrix((np.ones(len(ours)), (ours, theirs)))
    shared.data += 1
    table = sparse.hstack([shared, sparse.identity(rows)], format="csr")
    matched = sparse.csgraph.min_weight_full_bipartite_matching(table, maximize=True)
    return int(table[matched].sum() - rows)


def broken_pairs(after: Ints, before: Ints, own_after: Ints, own_before: Ints) -> Floats:
    """For each item, half the number of its two neighbours that differ, on whichever side."""
    straight = (after != own_after) * 0.5 + (before != own_before) * 0.5
    crossed = (after != own_before) * 0.5 + (before != own_after) * 0.5
    return np.asarray(np.minimum(straight, crossed))


def exchanges(x: Array, row: Array) -> Floats:
    """The fewest members to add, drop or exchange, between sets that may be padded."""
    members, held = row[row != BLANK], (x != BLANK).sum(axis=1)
    return np.asarray(np.maximum(held, len(members)) - np.isin(x, members).sum(axis=1), float)


def edits(x: Array, row: Array) -> Floats:
    """Levenshtein's distance: the fewest letters to insert, delete or replace in padded words."""
    lengths = (x != BLANK).sum(axis=1)
    x = x[:, : lengths.max(initial=0)]
    places = np.arange(x.shape[1] + 1)
    least = np.tile(places, (len(x), 1))  # between each beginning of a word and the letters read
    for read, letter in enumerate(row[row != BLANK], 1):
        least[:, 1:] = np.minimum(least[:, 1:] + 1, least[:, :-1] + (x != letter))
        least[:, 0] = read
        least = np.minimum.accumulate(least - places, axis=1) + places
    return np.asarray(least[np.arange(len(x)), lengths], float)
