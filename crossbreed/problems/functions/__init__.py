"""Classic test functions of real variables."""

from crossbreed.problems.functions.problem import Landscape

__all__ = ["Landscape"]
