"""Routing with a few customers to a van, on random instances."""

import numpy as np

import crossbreed as cb
from examples.problems import routing


def instance(seed, customers=150):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 1000, (customers + 1, 2)), rng.integers(1, 100, customers + 1), 250


def study():
    problems = {f"routes {seed}": routing.model(*instance(seed)) for seed in range(5)}
    alone = cb.Relay(cb.Greedy(), cb.LargeNeighborhoodSearch())
    methods = {"lns-set-partitioning": "lns-set-partitioning", "LargeNeighborhoodSearch": alone}
    return cb.Study(methods, problems, seeds=2, seconds=3)
