"""Methods for several objectives: the classics, and the defaults."""

from crossbreed.framework.bridges.projected_gradient import ProjectedGradient
from crossbreed.framework.bridges.scipy import Scipy
from crossbreed.framework.engine.stop import Steps
from crossbreed.framework.methods.population.evolution import AdaptiveEvolution
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.pareto_survival import (
    Crowding,
    HypervolumeContribution,
    ReferenceDirections,
)
from crossbreed.framework.methods.population.selection import Tournament
from crossbreed.framework.methods.trajectory.pareto import ParetoLocalSearch
from crossbreed.framework.model.encoding import MANY_VARIABLES
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive
from crossbreed.framework.spaces.continuous.operators import Differential, SimulatedBinary
from crossbreed.hybrids.decomposition import Decomposition
from crossbreed.hybrids.penalized import Penalized
from crossbreed.hybrids.recipes.defaults import cooling
from crossbreed.hybrids.relay import Relay


@register
def nsga2(size: Count = 100) -> Genetic:
    """NSGA-II: a genetic algorithm in which whole fronts survive, and then the least crowded.

    Args:
        size: How many members the population has.
    """
    return Genetic(size, select=Tournament(2), survive=Crowding())


@register
def nsga3(size: Count = 91) -> Genetic:
    """NSGA-III: a genetic algorithm whose survivors spread over even directions.

    Args:
        size: How many members the population has.
    """
    return Genetic(size, select=Tournament(1), survive=ReferenceDirections())


@register("sms-emoa")
def sms_emoa(size: Count = 100) -> Genetic:
    """SMS-EMOA: a genetic algorithm that drops the members of least hypervolume.

    Args:
        size: How many members the population has.
    """
    return Genetic(size, select=Tournament(2), survive=HypervolumeContribution())


@register
def moead(slices: Count = 100, neighbors: Count = 20) -> Decomposition:
    """MOEA/D: each slice in turn breeds one child from its neighbours, and offers it to them.

    Args:
        slices: How many weightings of the objectives there are.
        neighbors: Among how many near slices each one mates and shares its child.
    """
    breed = Genetic(neighbors, select=Tournament(1), children=1, stop=Steps(1))
    return Decomposition(breed, slices, rounds=None, parents=neighbors, neighbors=neighbors)


@register
def front(branching: Positive = 50.0, constrained: bool = False) -> Relay:
    """For several objectives on any encoding: annealing on slices, then Pareto local search.

    Args:
        branching: About how many moves each decision has. `solve` fills it in.
        constrained: Whether some slices are to cross infeasible ground. `solve` fills it in.
    """
    anneal, last = cooling(None, branching), ParetoLocalSearch(kicks=True)
    slices = Decomposition(anneal, 9, "weighted")
    if not constrained:
        return Relay(slices, last, shares=[3, 1])
    crossing = Decomposition(Penalized(anneal, rounds=3), 3, "weighted")
    return Relay(crossing, slices, last, shares=[2, 2, 1])


@register("front-of-vectors")
def front_of_vectors(
    budget: Count = 10_000, constrained: bool = False, reals: bool = True, decisions: Count = 50
) -> Relay:
    """For several objectives of real variables: differential evolution, then a genetic algorithm.

    The small population of the first gets near the front. The second spreads along it. If the
    problem is `constrained`, a gradient method seeks the front's ends between them. Unless the
    encoding is `Reals`, the second keeps to the encoding's own crossover.

    Args:
        budget: The run's evaluations. `solve` fills it in.
        constrained: Whether the problem has constraints. `solve` fills it in.
        reals: Whether the encoding is `Reals`. `solve` fills it in.
        decisions: How many variables there are. `solve` fills it in.
    """
    scale = min(max((budget / 10_000) ** 0.5, 0.2), 2.5)
    spreading = Genetic(
        round(100 * scale),
        select=Tournament(2),
        crossover=[SimulatedBinary(15, rate=0.5), Differential()] if reals else None,
        mutation_rate=0.5,
        survive=HypervolumeContribution(haste=0.5),
        children=round(250 * scale),
    )
    nearing = AdaptiveEvolution(round(42 * scale))
    if not constrained:
        return Relay(nearing, spreading, shares=[45, 55])
    slsqp = Scipy("SLSQP", iterations=15, tolerance=1e-6)
    ends = Decomposition(
        slsqp if decisions <= MANY_VARIABLES else ProjectedGradient(15), 3, "weighted"
    )
    return Relay(nearing, ends, spreading, shares=[44, 4, 52])
