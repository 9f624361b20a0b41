"""Each landmark hybrid beside its main ingredient alone, on its paper's kind of problem.

The first method of each study is the recipe. The test is the study's: Wilcoxon's signed ranks.
"""

import importlib
from functools import partial

from benchmarks.common import run_sections
from crossbreed.hybrids.recipes.landmarks import SPECS


def compare(name):
    results = importlib.import_module(f"{__package__}.{name.replace('-', '_')}").study().run()
    print(results.summary().to_string(), results.pairwise().to_string(), sep="\n\n", end="\n\n")


run_sections({name: partial(compare, name) for name in SPECS})
