"""Rank-sparsity decomposition: a matrix as the sum of a sparse one and one of low rank."""

from crossbreed.problems.rank_sparsity.patterns import PatternMove
from crossbreed.problems.rank_sparsity.problem import RankSparsity
from crossbreed.problems.rank_sparsity.solving import Decomposition, decompose
from crossbreed.problems.rank_sparsity.surrogates import ConvexApproximation, Reweighted

__all__ = [
    "ConvexApproximation",
    "Decomposition",
    "PatternMove",
    "RankSparsity",
    "Reweighted",
    "decompose",
]
