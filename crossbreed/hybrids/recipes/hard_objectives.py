"""The defaults for objectives that are constrained, costly or noisy."""

from typing import Any

from crossbreed.framework.bridges.projected_gradient import ProjectedGradient
from crossbreed.framework.bridges.pycma import CMAES
from crossbreed.framework.bridges.scipy import Scipy
from crossbreed.framework.engine.method import Method
from crossbreed.framework.methods.population.evolution import AdaptiveEvolution
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.sampling import Keep
from crossbreed.framework.methods.population.survival import FittestChildren
from crossbreed.framework.methods.surrogates.search import Surrogate
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count
from crossbreed.hybrids.penalized import EpsilonConstrained
from crossbreed.hybrids.relay import Relay
from crossbreed.hybrids.restarts import Restarts


@register
def constrained() -> Relay:
    """For real variables under constraints: SLSQP from many starts, then evolution, then a polish.

    SLSQP settles smooth problems. The epsilon-constrained evolution takes on those that are
    rugged, kinked or partly discrete.
    """
    descents = Restarts(Scipy("SLSQP", iterations=60, tolerance=1e-9), keep=3)
    evolution, polish = EpsilonConstrained(AdaptiveEvolution(30)), Scipy("SLSQP")
    return Relay(descents, evolution, Keep(1), Restarts(polish), shares=[35, 57, 0.01, 8])


@register("constrained-large")
def constrained_large() -> Relay:
    """For many real variables under constraints: as `constrained`, but in linear memory."""
    descents, evolution = Restarts(ProjectedGradient(), keep=3), AdaptiveEvolution(30)
    stages = descents, EpsilonConstrained(evolution), Keep(1), Restarts(ProjectedGradient())
    return Relay(*stages, shares=[70, 20, 0.01, 10])


@register("few-evaluations")
def few_evaluations(budget: Count = 100) -> Surrogate:
    """For a costly objective: differential evolution on a model of it.

    Args:
        budget: The run's evaluations. `solve` fills it in.
    """
    return Surrogate(AdaptiveEvolution(20), batch=min(max(budget // 50, 1), 4))


@register("noisy-vectors")
def noisy_vectors() -> Method[Any]:
    """For real variables under noise: CMA-ES, whose steps average over many candidates."""
    return CMAES()


@register("noisy-vectors-large")
def noisy_vectors_large() -> Method[Any]:
    """For many real variables under noise: CMA-ES with a diagonal matrix, in linear memory."""
    return CMAES(diagonal=True)


@register
def noisy() -> Genetic:
    """For any encoding under noise: a genetic algorithm in which no lucky candidate lives on."""
    return Genetic(size=20, children=60, survive=FittestChildren())
