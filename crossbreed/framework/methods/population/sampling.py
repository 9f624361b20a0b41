"""Searches that only sample, and the filter that often follows them."""

from dataclasses import dataclass
from typing import Any, cast

from crossbreed.framework.engine.method import Method, Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.spaces.continuous.reals import Reals


def generated(run: Run, method: Method[Any] | None, given: Population, count: int) -> Population:
    """`Run.fill`, where each new member is the best that a method finds from nothing."""
    for _ in range(count - len(given)):
        if method is None or run.exhausted:
            break
        given += run.embed(method, given[:0]).points().best()
    return run.fill(given, count) if count else given


def each_improved(run: Run, method: Method[Any] | None, members: Population) -> Population:
    """A method is run on one member after another, as far as the budget goes."""
    each = [members[[row]] for row in range(len(members))]
    done = [one if not method or run.exhausted else run.embed(method, one).best() for one in each]
    return Population.pool(done) if done else members


@register("random")
class RandomSearch(Method[Population]):
    """Draw `size` random candidates a step, and keep the `size` best of all."""

    size: Count = 50
    """How many candidates are drawn in a step, and how many are kept."""

    takes_late = pareto = True

    def start(self, run: Run, population: Population) -> Population:
        return population

    def step(self, run: Run, state: Population) -> Population:
        return (state + run.sample(self.size)).best(self.size)


@stored("sobol-search")
@dataclass
class SobolState:
    population: Population
    seed: int
    drawn: int = 0


@register("sobol")
class SobolSearch(Method[SobolState]):
    """Like `RandomSearch`, along a scrambled Sobol sequence, which leaves fewer gaps."""

    size: Count = 64
    """How many candidates are drawn in a step, and how many are kept."""

    encodings = (Reals,)
    in_cube = takes_late = pareto = True

    def start(self, run: Run, population: Population) -> SobolState:
        return SobolState(population, int(run.rng.integers(2**32)))

    def step(self, run: Run, state: SobolState) -> SobolState:
        from scipy.stats import qmc

        space = cast("Reals", run.encoding)
        engine = qmc.Sobol(space.size, rng=state.seed)
        engine.random(1)  # SciPy warns of a first draw whose length is no power of two
        if state.drawn:
            engine.fast_forward(state.drawn)
        drawn = run.assess(space.from_unit(engine.random(self.size)))
        kept = (state.population + drawn).best(self.size)
        return SobolState(kept, state.seed, state.drawn + self.size)

    def instead(self, problem: Problem) -> str:
        return "RandomSearch"


@register
class Keep(Transform):
    """Pass on only the `count` best candidates, as from one stage of a relay to the next."""

    count: Count = 1
    """How many candidates are passed on."""

    family, pareto = "wrapper", True

    def transform(self, run: Run, population: Population) -> Population:
        return population.best(self.count) if len(population) else run.sample(self.count)
