"""The n-queens problem."""

from crossbreed.problems.queens.problem import Queens, QueenSwap

__all__ = ["QueenSwap", "Queens"]
