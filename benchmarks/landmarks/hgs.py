"""The hybrid genetic search beside its education alone, on vehicle routing."""

from dataclasses import replace

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import routing

BEST = {"X-n101-k25": 27591, "X-n200-k36": 58578, "X-n303-k21": 21736}


def study():
    hgs = cb.Method.named("hgs")
    files = {name: DATA / "routing" / f"{name}.vrp" for name in BEST}
    problems = {name: routing.model(*routing.instance(file)) for name, file in files.items()}
    methods = {
        "hgs": hgs,
        "education, restarted": cb.Restarts(cb.Relay(hgs.generate, hgs.mutate)),
        "one long education": cb.Relay(hgs.generate, replace(hgs.mutate, stop=None)),
    }
    return cb.Study(methods, problems, seeds=3, seconds=3, optima=BEST)
