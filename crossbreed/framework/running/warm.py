"""What a default does besides, if the run has a start: it searches near that."""

import math
from collections.abc import Callable
from typing import Any, cast

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.stop import Feasible
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.methods.trajectory.pareto import ParetoLocalSearch
from crossbreed.framework.methods.trajectory.penalty import AdaptivePenalty
from crossbreed.framework.methods.trajectory.schedules import Geometric
from crossbreed.framework.methods.trajectory.tabu import Tabu
from crossbreed.framework.methods.trajectory.weighting import Weighting
from crossbreed.framework.model.problem import Problem, parts_of
from crossbreed.framework.parts.registry import find_part
from crossbreed.framework.running.options import as_method
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.plans.changes import Changes

_HOT = {
    *("anneal", "anneal-and-freeze", "anneal-or-tabu", "anneal-with-weights"),
    *("anneal-or-weighting", "warm-or-weighting", "mend-and-chain"),
}
"""The defaults that begin so hot that they forget their start."""
_COLD = 0.02
"""A temperature at which a start keeps its shape, as a share of a typical change of cost."""


def for_warm_start(
    usual: Method[Any] | str, name: str, problem: Problem, hurried: bool
) -> Method[Any] | str:
    """The default of that name, in a relay with what it lacks. The best of any stage counts."""
    changes = [each.source for each in parts_of(problem) if isinstance(each.source, Changes)]
    if name in _HOT:
        penalty = AdaptivePenalty(broken=1e-3, weight=10) if problem.constrained else None
        mending = [(Weighting(stop=Feasible()), 2)] * problem.constrained
        usual = _relay(problem, *mending, (_cold(penalty), 1), (usual, 5))
    if not changes or hurried or problem.noisy:
        return usual
    if problem.objectives > 1:  # the end of the front at which few decisions change
        return _relay(problem, (ParetoLocalSearch(), 1), (usual, 3))
    if isinstance(problem.encoding, Reals):  # only walks can take a variable back to the plan
        walk = "anneal-with-weights" if problem.constrained else "anneal"
        return _relay(problem, (walk, 2), (usual, 2), (_cold(None), 1))
    if any(each.most is not None for each in changes):  # each of the few must be a best move
        return _relay(problem, (Tabu(), 1), (usual, 3))
    return usual


def _cold(penalty: AdaptivePenalty | None) -> Annealing:
    return Annealing(schedule=Geometric(0.1), acceptance=math.exp(-1 / _COLD), penalty=penalty)


def _relay(problem: Problem, *stages: tuple[Method[Any] | str, int]) -> Method[Any]:
    """Of those stages that suit the problem, each with its share."""
    given = [(as_method(each), share) for each, share in stages]
    methods, shares = zip(*(each for each in given if each[0].needs(problem) is None), strict=True)
    relay = cast("Callable[..., Method[Any]]", find_part("Relay"))
    return relay(*methods, shares=list(shares))
