"""What runs when neither the user nor the problem names a method."""

import math
from dataclasses import replace
from typing import cast

from crossbreed.framework.bridges.pycma import CMAES
from crossbreed.framework.bridges.scipy import Scipy
from crossbreed.framework.engine.stop import Evaluations, Steps, Stop
from crossbreed.framework.methods.constructive.greedy import Greedy
from crossbreed.framework.methods.population.evolution import AdaptiveEvolution
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.sampling import Keep, RandomSearch
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.methods.trajectory.coordinates import CoordinateSearch
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.methods.trajectory.large_neighborhood.search import (
    LargeNeighborhoodSearch,
)
from crossbreed.framework.methods.trajectory.schedules import Geometric
from crossbreed.framework.methods.trajectory.tabu import Tabu
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive
from crossbreed.framework.spaces.integers.conflicts import Conflicting
from crossbreed.hybrids.audition import Audition
from crossbreed.hybrids.portfolio import Portfolio
from crossbreed.hybrids.relay import Relay
from crossbreed.hybrids.restarts import Restarts


@register("breed-and-anneal")
def breed_and_anneal() -> Relay:
    """For any encoding: a genetic algorithm, then annealing of its best, then descent."""
    return Relay(Genetic(size=30), Keep(1), Annealing(), Descent(), shares=[2, 0.01, 7, 1])


@register
def continuous() -> Relay:
    """For real vectors: a portfolio of cheap specialists, then CMA-ES, each with a polish.

    The portfolio settles problems that are separable, smooth, or have a few wide basins. CMA-ES
    takes on those that are ill-conditioned, kinked or rugged.
    """
    quick_descents = Restarts(Scipy("SLSQP", iterations=40, tolerance=1e-6))
    specialists = Portfolio(CoordinateSearch(dips=5), quick_descents, floor=0.6)
    polish = Scipy("SLSQP")
    stages = specialists, Keep(1), polish, CMAES(), Keep(1), Restarts(polish)
    return Relay(*stages, shares=[30, 0.01, 2.5, 63, 0.01, 4.5])


@register("descend-and-evolve")
def descend_and_evolve(decisions: Count = 10) -> Relay:
    """For real vectors: cheap specialists, one run of CMA-ES from their best, and both again.

    CMA-ES goes on for as long as it needs. Where it converges early, the landscape has given it
    nothing to follow, so the specialists get what it leaves. Any more goes on larger populations.

    Args:
        decisions: How many variables there are. `solve` fills it in.
    """
    quick = Scipy("SLSQP", iterations=12, tolerance=0.01)
    descents = Restarts(Relay(RandomSearch(30, stop=Steps(1)), Keep(1), quick))
    specialists = Portfolio(CoordinateSearch(dips=5), descents, floor=0.6)
    again = Portfolio(*specialists.members, floor=0.6, stop=Evaluations(850 * decisions))
    polish, size = Scipy("SLSQP"), 5 * max(4 + int(3 * math.log(decisions)), 6)
    fine = Relay(Keep(1), polish, Scipy("SLSQP", central=True), shares=[0.01, 2, 1])
    first = Relay(specialists, Keep(1), polish, shares=[12, 0.01, 2.5])
    last = Relay(
        again, fine, CMAES(size), Keep(1), Restarts(polish), shares=[72, 20, 7.5, 0.01, 0.5]
    )
    evolution = CMAES(size, sigma=0.1, growth=None)
    return Relay(first, evolution, Keep(1), last, shares=[14.5, 83, 0.01, 2.5])


@register("continuous-large")
def continuous_large() -> Relay:
    """For many real variables: only methods whose own work is linear in their number."""
    team = Portfolio(Restarts(Scipy()), CoordinateSearch(), AdaptiveEvolution(), floor=0.3)
    return Relay(team, Keep(1), Restarts(Scipy()), shares=[85, 0.01, 15])


@register
def anneal(decisions: Count = 50, branching: Positive = 50.0) -> Restarts:
    """For a discrete space: annealing in all its neighbourhoods, at a temperature that adapts.

    It cools over the whole budget or, if that is large for so many `decisions`, several times.

    Args:
        decisions: How many decisions a candidate has. `solve` fills it in.
        branching: About how many moves each decision has. `solve` fills it in.
    """
    length = Evaluations(max(300 * decisions**2, 20_000))
    return Restarts(cooling(None, branching, length))


@register("anneal-and-freeze")
def anneal_and_freeze(decisions: Count = 50, branching: Positive = 50.0) -> Restarts:
    """For a discrete space: `anneal`, which ends colder on an objective that counts.

    Args:
        decisions: How many decisions a candidate has. `solve` fills it in.
        branching: About how many moves each decision has. `solve` fills it in.
    """
    usual = anneal(decisions, branching)
    return replace(usual, method=replace(cast("Annealing", usual.method), freezes=True))


def cooling(moves: Neighborhood | None, branching: float, stop: Stop | None = None) -> Annealing:
    """The more moves a decision has, the fewer of them are any good, and the fewer are accepted."""
    first, last = min(8 / branching, 0.15), min(0.02 / branching, 0.001)
    return Annealing(moves, None, Geometric(last / first), None, first, adaptive=True, stop=stop)


@register("anneal-and-tabu")
def anneal_and_tabu() -> Relay:
    """For a sum of terms: annealing, then tabu search, both among the variables in conflict."""
    return Relay(cooling(Conflicting(), 2), Tabu(Conflicting()), shares=[2, 3])


@register("ruin-and-anneal")
def ruin_and_anneal() -> Relay:
    """For a sum over groups: a greedy start, then large or small moves, whichever do better.

    Large ones suit routes and bins, which are nearly full. Small ones suit clusters and machines.
    """
    return Relay(Greedy(), Audition(LargeNeighborhoodSearch(), cooling(None, 150), share=0.08))


@register("ruin-and-reopen")
def ruin_and_reopen() -> Relay:
    """For groups that are dear to open, which no small move would do: a greedy start, large moves
    that open and close groups, and then small ones among those that are open."""
    return Relay(Greedy(), Relay(LargeNeighborhoodSearch(), cooling(None, 1000), shares=[9, 1]))


@register("anneal-or-tabu")
def anneal_or_tabu() -> Audition:
    """For a sum of terms: tabu search or annealing among the variables in conflict, or annealing
    with all the problem's moves, whichever does best."""
    return Audition(Tabu(Conflicting()), cooling(Conflicting(), 2), cooling(None, 20), share=0.15)
