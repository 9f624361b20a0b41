"""Bounds from Fischer's inequality: a determinant is at most the product of its blocks'."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np
from scipy.cluster.hierarchy import linkage

from crossbreed.arrays import Floats
from crossbreed.problems.entropy.bounds.relaxation import Effort
from crossbreed.problems.entropy.bounds.spectral import diagonal, largest
from crossbreed.problems.entropy.instance import Instance

LISTED = 10  # A block up to this size is solved by listing its subsets.


def _spectral_profile(block: Floats) -> Floats:
    """For each k from 0 up, a bound on the log-determinant of k variables of the block."""
    logs = np.log(largest(np.linalg.eigvalsh(block), len(block)))
    return np.concatenate([[0.0], logs[::-1].cumsum()])


def _exact_profile(block: Floats) -> Floats:
    """For each k from 0 up, the best log-determinant of k variables, if the block is small."""
    if len(block) > LISTED:
        return _spectral_profile(block)
    profile = np.zeros(len(block) + 1)
    for k in range(1, len(block) + 1):
        subsets = np.array(list(itertools.combinations(range(len(block)), k)))
        profile[k] = np.linalg.slogdet(block[subsets[:, :, None], subsets[:, None, :]])[1].max()
    return profile


def _combine(first: Floats, second: Floats) -> Floats:
    """The dynamic programme's step: the best way to share each count between two profiles."""
    shorter, longer = sorted([first, second], key=len)
    combined = np.full(len(first) + len(second) - 1, -np.inf)
    for count, value in enumerate(shorter):
        window = combined[count : count + len(longer)]
        np.maximum(window, longer + value, out=window)
    return combined


def _merges(instance: Instance) -> Iterator[tuple[int, int]]:
    """Pairs of blocks to join, the most correlated first; block n + i is made by join i."""
    distances = 1 - np.minimum(np.abs(instance.correlation[np.triu_indices(len(instance), 1)]), 1)
    for first, second, *_ in linkage(distances, "average"):
        yield int(first), int(second)


def _best_partition(
    instance: Instance, effort: Effort, profile_of: Callable[[Floats], Floats]
) -> float:
    """The bound over all partitions into clusters of one hierarchy, by one pass up its tree.

    A cluster's profile is the lower of its own and of the best sharing between its halves.
    """
    members = {j: [j] for j in range(len(instance))}
    profiles = {j: profile_of(instance.covariance[j : j + 1, j : j + 1]) for j in members}
    for cluster, (first, second) in enumerate(_merges(instance), start=len(instance)):
        block = members[cluster] = members.pop(first) + members.pop(second)
        profiles[cluster] = _combine(profiles.pop(first), profiles.pop(second))
        if not effort.spent(np.inf):
            whole = profile_of(instance.covariance[np.ix_(block, block)])
            profiles[cluster] = np.minimum(profiles[cluster], whole)
    (profile,) = profiles.values()
    return min(instance.offset + float(profile[instance.size]), diagonal(instance, effort))


def partition(instance: Instance, effort: Effort) -> float:
    """Hoffman, Lee and Williams: the spectral bound of C with only its diagonal blocks kept."""
    return _best_partition(instance, effort, _spectral_profile)


def ilp(instance: Instance, effort: Effort) -> float:
    """Lee and Williams: small blocks solved exactly, and s shared by dynamic programming."""
    return _best_partition(instance, effort, _exact_profile)
