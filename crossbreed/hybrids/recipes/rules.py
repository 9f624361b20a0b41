"""The defaults for discrete problems that have rules."""

import math
from dataclasses import replace

from crossbreed.framework.engine.stop import Feasible
from crossbreed.framework.methods.exact.recreate import ExactRecreate
from crossbreed.framework.methods.exact.relaxation import Relaxation
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.methods.trajectory.large_neighborhood.search import (
    LargeNeighborhoodSearch,
)
from crossbreed.framework.methods.trajectory.penalty import AdaptivePenalty
from crossbreed.framework.methods.trajectory.schedules import Geometric, Linear, Schedule
from crossbreed.framework.methods.trajectory.weighting import Weighting
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive
from crossbreed.framework.spaces.integers.chains import KempeChains
from crossbreed.hybrids.audition import Audition
from crossbreed.hybrids.recipes.defaults import cooling
from crossbreed.hybrids.relay import Relay


def _annealing(heat: float, schedule: Schedule, penalty: AdaptivePenalty) -> Annealing:
    """Its first temperature is `heat` times the mean change of the objective."""
    return Annealing(schedule=schedule, acceptance=math.exp(-1 / heat), penalty=penalty)


def _warm() -> Annealing:
    """Rules that count breaches want warmth, to get over a whole breach."""
    return _annealing(0.3, Linear(), AdaptivePenalty())


def _cool() -> Annealing:
    """Loads and limits want a cool walk along their boundary, under weights near their prices."""
    return _annealing(0.03, Geometric(0.2), AdaptivePenalty(broken=0.8, speed=15, weight=1))


@register("anneal-with-weights")
def anneal_with_weights(branching: Positive = 50.0) -> Audition:
    """For rules on any discrete space: the best of three annealings.

    Two have weights, and are warm and cool. The third is `anneal`'s, which stays feasible, and
    suits an objective whose changes have many scales.

    Args:
        branching: About how many moves each decision has. `solve` fills it in.
    """
    return Audition(_warm(), _cool(), cooling(None, branching), share=0.12)


@register("anneal-or-weighting")
def anneal_or_weighting(branching: Positive = 50.0) -> Audition:
    """For rules on whole numbers: `anneal-with-weights`, or weighting search if that wins.

    Args:
        branching: About how many moves each decision has. `solve` fills it in.
    """
    return Audition(*anneal_with_weights(branching).members, Weighting(), share=0.16)


@register("weighting-first")
def weighting_first(branching: Positive = 50.0) -> Relay:
    """For linear covers that are too large to relax: weighting search, then trials from there.

    From a random start, a short trial would end before any method had come near its level.

    Args:
        branching: About how many moves each decision has. `solve` fills it in.
    """
    *annealings, weighting = anneal_or_weighting(branching).members
    return Relay(weighting, Audition(weighting, *annealings, share=0.2), shares=[1, 2])


@register("warm-or-weighting")
def warm_or_weighting() -> Audition:
    """For rules on the patterns in a grid: warm annealing, or weighting search if that wins.

    Cool annealing would often win a short trial, and then stay in its first patterns.
    """
    return Audition(_warm(), Weighting(), share=0.05)


@register("mend-and-chain")
def mend_and_chain() -> Relay:
    """For rules that keep pairs apart: weighting search until no rule is broken, then annealing.

    That is tried with short Kempe chains under high weights, since those get about without
    breaking such rules; and, in case they do not, warm in all the neighbourhoods.
    """
    strict = _annealing(0.35, Geometric(0.01), AdaptivePenalty(broken=1e-6, weight=20))
    chains = replace(strict, neighborhood=KempeChains(longest=20))
    trials = Audition(chains, _warm(), Weighting(), share=0.06)
    return Relay(Weighting(stop=Feasible()), trials, shares=[1, 1])


@register("relax-and-search")
def relax_and_search(
    branching: Positive = 50.0, decisions: Count = 1, reals: bool = False
) -> Relay | Audition:
    """For linear problems: the relaxation, then exact large neighbourhoods or a local search.

    The relaxation gives a bound, and a start for the solver. The members of `anneal-or-weighting`
    have their trials without that start, since on covers they seldom get away from it.

    Args:
        branching: About how many moves each decision has. `solve` fills it in.
        decisions: How many the problem has. `solve` fills it in.
        reals: Whether they are real, so that one linear program is all. `solve` fills it in.
    """
    exact = LargeNeighborhoodSearch(recreate=ExactRecreate(decisions) if reals else ExactRecreate())
    if reals:
        return Relay(Relaxation(), exact, shares=[9, 1])
    members = Relay(Relaxation(), exact, shares=[3, 2]), *anneal_or_weighting(branching).members
    return Audition(*members, share=0.32, shares=[4, 1, 1, 1, 1])
