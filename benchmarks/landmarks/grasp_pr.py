"""GRASP with and without path relinking, on quadratic assignment."""

import numpy as np

import crossbreed as cb
from crossbreed.problems.qap import QuadraticAssignment


def layouts():
    """Sparse random flows between workshops, which go on a grid."""
    problems = {}
    for rows, columns in ((7, 8), (8, 8), (8, 9)):
        cells, rng = np.argwhere(np.ones((rows, columns))), np.random.default_rng(rows * columns)
        flows = np.triu(rng.choice([0, 0, 0, 1, 2, 5, 10], (len(cells), len(cells))), 1)
        walks = abs(cells[:, None] - cells).sum(axis=2)
        problems[f"{rows} x {columns}"] = QuadraticAssignment(flows + flows.T, walks)
    return problems


def study():
    hybrid = cb.Method.named("grasp-pr")
    methods = {"grasp-pr": hybrid, "grasp": cb.Restarts(cb.Relay(hybrid.generate, hybrid.mutate))}
    return cb.Study(methods, layouts(), seeds=3, seconds=3)
