"""Our batches as pymoo's populations, and back."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.bridges.pymoo.problems import pymoo_space
from crossbreed.framework.engine.run import Run
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Bits, Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations

ENCODINGS = (Reals, Integers, Permutations)


def problem_shell(run: Run) -> Any:
    """A pymoo problem that describes our space, and is never evaluated."""
    from pymoo.core.problem import Problem as Theirs

    return Theirs(n_obj=1, **pymoo_space(run.encoding))


def to_population(run: Run, x: Array, **fields: Array) -> Any:
    from pymoo.core.population import Population as Theirs

    population = Theirs.new(X=x.astype(bool if isinstance(run.encoding, Bits) else x.dtype))
    for name, values in fields.items():
        population.set(name, values)
    return population


def from_population(run: Run, population: Any) -> Array:
    return run.encoding.repair(
        np.asarray(population.get("X"), float).reshape(-1, run.encoding.size)
    )
