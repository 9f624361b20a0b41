"""Galinier and Hao's hybrid beside its tabu search alone, on DSJC250.5.

The fewest colours known are 28. With fewer, both searches use all their time, and clashes count.
"""

from dataclasses import replace

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import coloring


def study():
    hea = cb.Method.named("hea")
    edges, _ = coloring.instance(DATA / "colouring" / "DSJC250.5.col")
    problems = {"27 colours": coloring.model(edges, 27)}
    methods = {"hea": hea, "tabu search": replace(hea.mutate, stop=None)}
    return cb.Study(methods, problems, seeds=range(100, 110), seconds=10)
