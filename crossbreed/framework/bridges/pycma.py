"""CMA-ES, from Hansen's ``cma`` package."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Annotated, Any, cast

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import check_memory
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Positive, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.reals import Reals


@stored("cma-es")
@dataclass
class CMAState:
    """One run of CMA-ES. Its library object is not saved, but rebuilt by replaying the costs."""

    population: Population
    mean: Floats
    size: int
    seed: int
    told: list[Floats] = field(default_factory=list)
    over: bool = False
    live: Any = field(default=None, metadata={"transient": True})

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "live": None}


@register("cma")
class CMAES(Method[CMAState]):
    """The covariance matrix adaptation evolution strategy, from the best candidate given.

    When it has converged it restarts at a random point with `growth` times the population (Auger
    and Hansen's IPOP) or, if `growth` is None, ends.
    """

    size: Annotated[int, Within(6)] | None = None
    """By default the library's, or up to five times that if the budget allows 30 generations a
    variable even so: a large population sees through more local minima."""
    sigma: Positive = 0.2
    """The first step size, as a share of the bounds."""
    growth: Annotated[float, Within(1)] | None = 2.0

    encodings, family, memory = (Reals,), "population", True

    def start(self, run: Run, population: Population) -> CMAState:
        usual = max(4 + int(3 * math.log(run.encoding.size)), 6)
        affordable = run.remaining / (30 * run.encoding.size) if run.remaining < math.inf else 0
        size = self.size or int(np.clip(affordable, usual, 5 * usual))
        numbers = 10 * (size + run.encoding.size) * run.encoding.size
        check_memory("CMA-ES", numbers, "use a smaller population, or AdaptiveEvolution")
        return self._fresh(run, population, population.best().x, size)

    def step(self, run: Run, state: CMAState) -> CMAState:
        space = cast("Reals", run.encoding)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            state.live = state.live or self._replay(state)
            asked = state.live.ask()
        offspring = run.assess(
            space.mirror(space.lower + space.scale * np.array(asked)[:, : space.size])
        )
        state.told.append(np.minimum(offspring.fitness, 1e200))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            state.live.tell(asked, state.told[-1].tolist())
            converged = bool(state.live.stop())
        state.population = (offspring + state.population.best()).best(state.size)
        if converged and self.growth is not None:
            return self._fresh(run, state.population, space.empty(), int(state.size * self.growth))
        state.over = converged
        return state

    def finished(self, state: CMAState) -> bool:
        return state.over

    def _fresh(self, run: Run, population: Population, start: Floats, size: int) -> CMAState:
        space = cast("Reals", run.encoding)
        mean = space.to_unit(start[0]) if len(start) else run.rng.uniform(0.1, 0.9, space.size)
        mean = np.resize(mean, max(space.size, 2))  # the library needs two variables
        return CMAState(population, mean, size, int(run.rng.integers(2**32)))

    def _replay(self, state: CMAState) -> Any:
        import cma

        rng = np.random.default_rng(state.seed)
        options = {
            "popsize": state.size,
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,  # leaves the global generator alone
            "verbose": -9,
            "signals_filename": "",
            "tolx": 1e-13,
            "maxstd": 0.5,
        }
        live = cma.CMAEvolutionStrategy(state.mean, self.sigma, options)
        for costs in state.told:
            live.tell(live.ask(), costs.tolist())
            live.stop()
        return live
