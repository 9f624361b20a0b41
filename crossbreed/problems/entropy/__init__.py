"""Maximum-entropy sampling: the s variables whose covariance has the largest determinant."""

from crossbreed.problems.entropy.bounds import BOUNDS
from crossbreed.problems.entropy.problem import EntropySampling
from crossbreed.problems.entropy.solving import Sample, max_entropy_sample
from crossbreed.problems.entropy.swaps import GramSwap, annealed_swaps

__all__ = [
    "BOUNDS",
    "EntropySampling",
    "GramSwap",
    "Sample",
    "annealed_swaps",
    "max_entropy_sample",
]
