"""The travelling salesman problem."""

from crossbreed.problems.tsp.neighborhoods import Chains, Kicks, OrOpt, TwoOpt
from crossbreed.problems.tsp.problem import TravelingSalesman, load_tsp
from crossbreed.problems.tsp.tsplib import read_tour, write_tour

__all__ = [
    "Chains",
    "Kicks",
    "OrOpt",
    "TravelingSalesman",
    "TwoOpt",
    "load_tsp",
    "read_tour",
    "write_tour",
]
