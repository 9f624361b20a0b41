"""BRKGA in job shops, beside itself with no bias, and our usual algorithm on the same keys."""

from dataclasses import replace

import crossbreed as cb
from benchmarks.common import DATA
from examples.problems import job_shop


def study():
    files = sorted((DATA / "jobshop").glob("*.txt"))
    problems = {file.stem: job_shop.model(*job_shop.instance(file)) for file in files}
    biased = cb.from_spec({"method": "brkga"}).method
    unbiased = replace(biased, select=cb.Truncation(1.0), crossover=cb.UniformCrossover())
    methods = {
        "brkga": "brkga",
        "unbiased": cb.RandomKeys(unbiased),
        "Genetic on keys": cb.RandomKeys(cb.Genetic(100)),
    }
    return cb.Study(methods, problems, seeds=3, evaluations=50_000)
