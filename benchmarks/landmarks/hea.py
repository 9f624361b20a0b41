"""Galinier and Hao's hybrid beside its tabu search alone, on DSJC250.5 with 28 colours."""

from dataclasses import replace

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import coloring


def study():
    hea = cb.Method.named("hea")
    problem = coloring.model(*coloring.instance(DATA / "colouring" / "DSJC250.5.col", 28))
    methods = {"hea": hea, "tabu search": replace(hea.mutate, stop=None)}
    return cb.Study(methods, {"DSJC250.5": problem}, seeds=8, seconds=4, optima={"DSJC250.5": 0})
