"""BRKGA beside the plain genetic algorithm on the same keys, and on the orders, in job shops."""

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import job_shop


def study():
    files = sorted(file for file in (DATA / "jobshop").iterdir() if file.suffix != ".csv")
    problems = {file.stem: job_shop.model(*job_shop.instance(file)) for file in files}
    methods = {
        "brkga": "brkga",
        "on keys": cb.RandomKeys(cb.Genetic(100)),
        "on orders": cb.Genetic(100),
    }
    return cb.Study(methods, problems, seeds=3, evaluations=50_000)
