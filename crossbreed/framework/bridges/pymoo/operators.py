"""pymoo's operators as parts."""

from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.framework.bridges.pymoo.conversion import (
    ENCODINGS,
    from_population,
    problem_shell,
    to_population,
)
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.roles import Crossover, Mutation, Selection
from crossbreed.seeding import seeded_globals


class PymooCrossover(Crossover):
    """A crossover object of pymoo, such as ``SBX()``. Its first child is kept."""

    operator: Any

    encodings = ENCODINGS

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        count, parents = len(better), to_population(run, np.concatenate([better, worse]))
        matings = run.rng.integers(2 * count, size=(count, self.operator.n_parents))
        matings[:, :2] = np.arange(2 * count).reshape(2, count).T
        with seeded_globals(run.rng):
            children = self.operator.do(problem_shell(run), parents, matings, random_state=run.rng)
        return from_population(run, children[:count])


class PymooMutation(Mutation):
    """A mutation object of pymoo, such as ``PM()``."""

    operator: Any

    encodings = ENCODINGS

    def mutate(self, run: Run, x: Array) -> Array:
        with seeded_globals(run.rng):
            return from_population(
                run,
                self.operator.do(problem_shell(run), to_population(run, x), random_state=run.rng),
            )


class PymooSelection(Selection):
    """A selection object of pymoo, such as ``TournamentSelection(comp_by_cv_and_fitness)``."""

    operator: Any

    def select(self, run: Run, cost: Floats, count: int) -> Ints:
        members = to_population(run, np.zeros((len(cost), 1)), F=cost[:, None])
        with seeded_globals(run.rng):
            chosen = self.operator.do(None, members, count, 1, to_pop=False, random_state=run.rng)
        return np.asarray(chosen, np.int64).ravel()
