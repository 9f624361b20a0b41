"""CMSA beside its randomised greedy construction alone, on covers, knapsacks and assignments."""

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import assignment, covering, knapsacks

FILES = {
    covering: ("covering/scp41", "covering/scpd1", "covering/scpclr11"),
    knapsacks: ("knapsack/5.100-00", "knapsack/10.250-00"),
    assignment: ("assignment/c05100", "assignment/d10100"),
}


def study():
    problems = {
        name.partition("/")[2]: example.model(*example.instance(DATA / f"{name}.txt"))
        for example, names in FILES.items()
        for name in names
    }
    methods = {"cmsa": "cmsa", "greedy": cb.Restarts(cb.Method.named("cmsa").construct)}
    return cb.Study(methods, problems, seeds=2, seconds=2)
