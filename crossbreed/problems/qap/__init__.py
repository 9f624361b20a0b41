"""The quadratic assignment problem."""

from crossbreed.problems.qap.problem import FacilitySwap, QuadraticAssignment, load_qap

__all__ = ["FacilitySwap", "QuadraticAssignment", "load_qap"]
