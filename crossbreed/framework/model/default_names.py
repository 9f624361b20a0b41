"""Which recipe a problem gets when nobody names one. `hybrids/recipes` has the recipes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.framework.model.encoding import MANY_VARIABLES
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.parts.part import Part

if TYPE_CHECKING:
    from crossbreed.framework.engine.method import Method
    from crossbreed.framework.model.problem import Problem

_BY_MOVE = {"KempeChains": "mend-and-chain", "SwapRuns": "warm-or-weighting"}
"""The default for rules on whole numbers, by the moves that the model gives rise to."""
_FINE = 32
"""Over so many values, a plain function's changes have too many scales for a fixed temperature."""
_TO_SET_WEIGHTS = 100
"""With fewer evaluations for each decision, the weights of rules have no time to settle."""
_TERMS_A_SECOND, _FEW_TERMS = 50_000, 30_000
"""A linear model is too large for a solver if it has more terms than so many for each second, or
than one for each evaluation. One with few never is."""
_TO_EVOLVE, _MOST_EVOLVED = 1500, 10
"""With fewer evaluations for each variable, or more variables, a large population of CMA-ES
converges too late to leave anything to others."""


def usual_default(problem: "Problem", structure: Structure | None) -> str:
    """The one for any budget."""
    axes = problem.encoding.axes()
    if structure is not None and problem._goals is None and (own := structure.method(problem)):
        return own
    has_reals = axes is not None and not axes.levels.all()
    if problem._goals is not None:
        vectors = axes is not None and (axes.levels == 0).mean() >= 0.5
        return "front-of-vectors" if vectors and not problem._neighborhoods else "front"
    large = "-large" if problem.encoding.size > MANY_VARIABLES else ""
    if problem.noisy:
        return f"noisy-vectors{large}" if has_reals else "noisy"
    return f"constrained{large}" if problem.constrained and has_reals else problem.encoding.method


def default_within(
    problem: "Problem", structured: bool, terms: int, evaluations: float, seconds: float
) -> "Method[Any] | str":
    """The one for these limits. A linear problem has so many `terms`, and any other has none."""
    if problem._overrides("default_method") or problem._neighborhoods:
        return problem.default_method()
    space, size = problem.encoding, problem.encoding.size
    if not problem.repairs and _worth_relaxing(terms, evaluations, seconds):
        return "relax-and-search"
    few = evaluations <= min(100 + 40 * size, 500) and size <= 30 and space.axes()
    costly = problem._binding is None and space.cardinality() > evaluations
    if few and costly and not problem._goals:
        return "few-evaluations"
    usual = problem.default_method()
    if usual == "anneal":
        settles = evaluations >= _TO_SET_WEIGHTS * size
        crosses = settles and _may_cross_rules(problem, structured)
        return _for_rules(problem, linear=terms > 0) if crosses else "anneal-and-freeze"
    ample = seconds == math.inf if evaluations == math.inf else evaluations >= _TO_EVOLVE * size
    evolves = usual == "continuous" and ample and size <= _MOST_EVOLVED
    return "descend-and-evolve" if evolves else usual


def _worth_relaxing(terms: int, evaluations: float, seconds: float) -> bool:
    """Whether it is linear, and its relaxation would take only a small part of the budget."""
    if math.isinf(evaluations) and math.isinf(seconds):
        evaluations = 0
    most = min(_TERMS_A_SECOND * seconds, max(evaluations, 5 * _TERMS_A_SECOND))
    return 0 < terms <= max(most, _FEW_TERMS)


def _may_cross_rules(problem: "Problem", structured: bool) -> bool:
    axes = None if structured else problem.encoding.axes()
    fine = axes is not None and axes.levels.max() > _FINE
    strict = problem.noisy or problem.repairs or problem.rules_first
    return problem.constrained and not (strict or fine)


def _for_rules(problem: "Problem", linear: bool) -> str:
    if Part.named("Weighting").needs(problem) is not None:
        return "anneal-with-weights"
    moves = {type(each).__name__ for each in problem.neighborhoods()}
    usual = "weighting-first" if linear and _covers(problem) else "anneal-or-weighting"
    return next((_BY_MOVE[move] for move in _BY_MOVE if move in moves), usual)


def _covers(problem: "Problem") -> bool:
    """Whether it is enough to take everything, and not enough to take nothing."""
    space: Any = problem.encoding
    nothing, everything = problem.violation(np.array([space.lower, space.upper]))
    return bool(nothing > 0 and everything == 0)
