"""Scatter search beside restarts of its local search, on quadratic assignment."""

import crossbreed as cb
from benchmarks.landmarks.grasp_pr import layouts


def study():
    methods = {"scatter-search": "scatter-search", "restarts": cb.Restarts(cb.Descent())}
    return cb.Study(methods, layouts(), seeds=3, seconds=2)
