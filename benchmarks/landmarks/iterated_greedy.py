"""Iterated greedy beside restarts of its descent and one greedy build, on flow shops."""

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import flow_shop


def study():
    methods = {
        "iterated-greedy": "iterated-greedy",
        "descents": cb.Restarts(cb.Descent()),
        "greedy": cb.Greedy(),
    }
    files = [DATA / "flowshop" / f"tai{jobs}_20_0.fsp" for jobs in (20, 50, 100)]
    problems = {file.stem: flow_shop.model(*flow_shop.instance(file)) for file in files}
    bounds = {file.stem: int(file.read_text().splitlines()[1].split()[3]) for file in files}
    return cb.Study(methods, problems, 5, seconds=2, optima=bounds)
