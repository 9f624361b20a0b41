"""CMA-ES, from Hansen's ``cma`` package."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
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
from crossbreed.framework.spaces.continuous.lengths import lengths_at
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.seeding import seeded_globals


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
    zoom: Floats | None = None
    """If some variables are far smaller than their ranges: the share of each that counts as 1."""
    origin: Floats | None = None
    """The candidate at which the library's coordinates are then zero."""
    live: Any = field(default=None, metadata={"transient": True})

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "live": None}


@contextmanager
def _contained() -> Iterator[None]:
    """The library warns freely, and draws from the global generator for checks of its own."""
    with warnings.catch_warnings(), seeded_globals(np.random.default_rng(0)):
        warnings.simplefilter("ignore")
        yield


@register("cma")
class CMAES(Method[CMAState]):
    """The covariance matrix adaptation evolution strategy, from the best candidate given.

    When it has converged it restarts at a random point with `growth` times the population (Auger
    and Hansen's IPOP) or, if `growth` is None, ends.
    """

    size: Annotated[int, Within(6)] | None = None
    """How many candidates a generation has. By default pycma's choice, or up to five times that if
    the budget is large: a large population sees through more local minima."""
    sigma: Positive = 0.2
    """The first step size, as a share of the bounds."""
    growth: Annotated[float, Within(1)] | None = 2.0
    """The factor by which the population grows at each restart. With None, it never restarts."""
    diagonal: bool = field(default=False, kw_only=True)
    """Learn each variable's scale, but not how they interact. Memory and time are then linear in
    their number."""

    encodings, family, memory = (Reals,), "population", True
    in_cube = takes_late = True

    def start(self, run: Run, population: Population) -> CMAState:
        usual = max(4 + int(3 * math.log(run.encoding.size)), 6)
        affordable = run.remaining / (30 * run.encoding.size) if run.remaining < math.inf else 0
        size = self.size or int(np.clip(affordable, usual, 5 * usual))
        numbers = 10 * (size + (0 if self.diagonal else run.encoding.size)) * run.encoding.size
        check_memory("CMA-ES", numbers, "use a smaller population, or diagonal=True")
        space, best = cast("Reals", run.encoding), population.best()
        state = self._fresh(run, population, best.x, size)
        if len(best) and ((lengths := lengths_at(run, space, best)) < space.scale).any():
            state.zoom = lengths / np.where(space.scale, space.scale, 1.0)
            state.mean, state.origin = 0 * state.mean, best.x[0]
        return state

    def step(self, run: Run, state: CMAState) -> CMAState:
        space = cast("Reals", run.encoding)
        with _contained():
            state.live = state.live or self._replay(state, space)
            asked = state.live.ask()
        origin = space.lower if state.origin is None else state.origin
        lengths = space.scale if state.zoom is None else space.scale * state.zoom
        offspring = run.assess(space.mirror(origin + lengths * np.array(asked)[:, : space.size]))
        state.told.append(np.minimum(offspring.fitness, 1e200))
        with _contained():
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

    def _replay(self, state: CMAState, space: Reals) -> Any:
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
            "CMA_diagonal": self.diagonal,
        }
        if state.zoom is not None:
            widest = 0.5 / np.resize(np.where(state.zoom, state.zoom, 1.0), len(state.mean))
            options |= {"maxstd": widest.tolist(), "tolfacupx": np.inf}
        if ((levels := np.resize(space.axes().levels, len(state.mean))) > 1).any():
            # A discrete variable must keep a chance of another value, which is less among many.
            least = np.where(levels > 1, 0.5 / np.maximum(levels, 1), 0) / (1.3 + space.size**0.25)
            options["minstd"] = np.minimum(least, self.sigma / 2).tolist()
        live = cma.CMAEvolutionStrategy(state.mean, self.sigma, options)
        for costs in state.told:
            live.tell(live.ask(), costs.tolist())
            live.stop()
        return live
