"""Let a model choose which of a method's candidates are worth evaluating."""

import math
from functools import partial
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.surrogates.fitting import Fit, Modelling
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share


@register
class Screened(Modelling[Job]):
    """Run `method`, but of each batch evaluate only the `share` that a model likes best.

    The method sees the others as failed. That suits methods with a population.
    """

    method: Method[Any] = Genetic(20)
    """The method whose candidates are screened."""
    share: Share = 0.25
    """The part of each batch that is really evaluated."""

    family = "population"

    def start(self, run: Run, population: Population) -> Job:
        return run.begin(self.method, population, run.share(1))

    def step(self, run: Run, state: Job) -> Job:
        run.view(screen=partial(self._chosen, run)).advance(self.method, state)
        return state

    def finished(self, state: Job) -> bool:
        return bool(state.stopped_by)

    def population(self, run: Run, state: Job) -> Population:
        return run.finish(self.method, state)

    def receive(self, run: Run, state: Job, migrants: Population) -> Job:
        run.migrate(self.method, state, migrants)
        return state

    def _chosen(self, run: Run, x: Array) -> Ints:
        archive = run.session.record.evaluated()
        if len(x) < 4 or archive is None or len(archive.x) < run.encoding.size + 2:
            return np.arange(len(x))
        fit = Fit(run, self.model, archive)
        order, known = evaluated(x, *fit.predict(fit.describe(x))).order(), fit.keys()
        repeated = np.array([run.encoding.key(row) in known for row in x[order]])
        return np.sort(order[repeated.argsort(kind="stable")][: math.ceil(self.share * len(x))])
