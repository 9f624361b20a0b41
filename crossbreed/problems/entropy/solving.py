"""Maximum-entropy sampling in one call, and on the command line."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Ints
from crossbreed.files import InputFile, read_matrix
from crossbreed.problems.budget import after_set_up, proof_options
from crossbreed.problems.entropy import proof
from crossbreed.problems.entropy.bounds import (
    BOUNDS,
    check_bound,
    compute_bound,
    first_step_seconds,
    rounded_up,
)
from crossbreed.problems.entropy.bounds.relaxation import Effort
from crossbreed.problems.entropy.instance import Instance
from crossbreed.problems.entropy.problem import EntropySampling

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROOF_SECONDS = 300.0
_BOUND_SHARE = 0.2
_BOUND_SECONDS = 30.0
_FEW_VARIABLES, _FEW_NODES = 30, 200
"""Swaps cannot cross tight constraints, so a small problem also gets a short branch-and-bound."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A subset of variables, and how far from the best it can be."""

    subset: Ints
    log_det: float
    upper_bound: float
    """No subset has a larger log-determinant."""
    exact: bool
    """Whether it is proved that no subset is better by more than 2e-6, rounding included."""
    names: list[Any] | None
    """Those of the chosen variables, if the covariance had any."""
    result: cb.Result = field(repr=False)

    def summary(self) -> dict[str, Any]:
        fields = {
            name: getattr(self, name) for name in ("subset", "log_det", "upper_bound", "exact")
        }
        return {"value": self.log_det} | fields | ({"names": self.names} if self.names else {})

    def plot(self, figure: "Figure") -> None:
        """The correlations, with the chosen variables first."""
        correlation = getattr(self.result.problem, "instance").correlation  # noqa: B009
        order = np.concatenate([self.subset, np.delete(np.arange(len(correlation)), self.subset)])
        axes = figure.add_subplot(
            title=f"log det {self.log_det:.6g}, at most {self.upper_bound:.6g}"
        )
        image = axes.imshow(correlation[np.ix_(order, order)], cmap="RdBu_r", vmin=-1, vmax=1)
        edge = len(self.subset) - 0.5
        axes.plot([-0.5, edge, edge], [edge, edge, -0.5], color="black")
        axes.set(xlabel="variables, the chosen ones first", xticks=[], yticks=[])
        figure.colorbar(image, label="correlation")


def max_entropy_sample(
    C: Any,
    s: int,
    *,
    constraints: Any = None,
    bound: str = "auto",
    complement: bool = False,
    prove: bool = False,
    **options: Unpack[cb.Options],
) -> Sample:
    """The `s` variables whose covariance has the largest determinant, with an upper bound.

    Args:
        C: A covariance matrix: an array or a DataFrame. It may be singular.
        s: How many variables to choose.
        constraints: A pair (A, b): the subset's indicator vector x must have ``A @ x <= b``.
        bound: One of `BOUNDS`.
        complement: Take the bound on the equivalent problem of which variables to leave out.
        prove: Go on by branch-and-bound, for ``seconds`` (by default 300) at most.
        **options: See `Options`. ``seconds`` covers the search, the bound and the proof.
    """
    cb.check_options(options)
    began = clock.now()
    problem = EntropySampling(C, s, constraints)
    return _solve(problem, bound, complement, prove, **after_set_up(options, began))


def _solve(
    problem: EntropySampling,
    bound: Annotated[str, f"One of {', '.join(BOUNDS)}."] = "auto",
    complement: Annotated[bool, "Bound the choice of what to leave out."] = False,
    prove: Annotated[bool, "Go on by branch-and-bound."] = False,
    **options: Unpack[cb.Options],
) -> Sample:
    instance, began, seconds = problem.instance, clock.now(), options.get("seconds")
    check_bound(bound := bound.lower(), len(instance))
    raised = instance.nudged(1)
    problem.bound = upper = _first_bound(raised, bound, complement, seconds)

    prove &= seconds is None or 3 * first_step_seconds(instance, "linx") < seconds
    own_choice = options.get("method") is None and options.get("evaluations") is None
    branching = prove or (own_choice and problem.constrained and len(instance) <= _FEW_VARIABLES)
    if seconds is not None:
        options["seconds"] = seconds * (_BOUND_SHARE if prove else 1 - _BOUND_SHARE)
        options = after_set_up(options, min(clock.now(), began + _BOUND_SHARE * seconds))
    if prove and options.get("evaluations") is None and options.get("stop") is None:
        options["stop"] = problem.default_budget()
    result = cb.solve(problem, **options)
    subset, value = result.x, result.value if result.feasible else -math.inf
    going = result.stopped_by not in ("interrupt", *(() if prove else ("target", "observer")))
    if branching and going and value < upper - proof.TOLERANCE:
        left = began + (seconds or PROOF_SECONDS) - clock.now()
        incumbent = subset if result.feasible else None
        limits = proof_options(options) if prove else {"nodes": _FEW_NODES}
        found = proof.prove(raised, incumbent, left, **limits)
        upper = min(upper, rounded_up(found.bound))
        if found.x is not None and (other := instance.log_det(np.sort(found.x))) >= value:
            subset, value = found.x, other
    if not instance.allows(subset[None])[0]:
        advice = "there is none" if upper == -math.inf else "allow more time"
        raise cb.InputError(f"no subset that meets the constraints was found; {advice}")
    names = None if problem.names is None else [problem.names[index] for index in subset]
    enough = upper - 2 * proof.TOLERANCE
    exact = value >= enough and instance.least_log_det(subset) >= enough
    return Sample(subset, value, upper, exact, names, result)


def _first_bound(instance: Instance, name: str, complement: bool, seconds: float | None) -> float:
    """The bound asked for or, if its first step alone would take half the time, the diagonal."""
    effort = Effort(deadline=clock.now() + (_BOUND_SHARE * seconds if seconds else _BOUND_SECONDS))
    needed = first_step_seconds(instance, name) + complement * first_step_seconds(instance, "linx")
    if seconds is not None and needed > seconds / 2:
        return compute_bound(instance, "diagonal", effort)
    if (bounded := instance.complement if complement else instance) is None:
        raise cb.InputError("a covariance that is nearly singular has no complement")
    return compute_bound(bounded, name, effort)


@cb.register_problem("entropy", solve=_solve)
def load_entropy(
    file: Annotated[
        Path, "A covariance matrix: a table, NPY, NPZ, MAT or Matrix Market.", InputFile
    ],
    s: Annotated[int, "How many variables to choose."],
    variable: Annotated[str | None, "Which matrix of an NPZ or MAT file."] = None,
    constraints: Annotated[Path | None, "A table whose rows are a, b, for a @ x <= b."] = None,
) -> EntropySampling:
    """The most informative subset of Gaussian variables."""
    covariance, names = read_matrix(file, variable)
    sides = None if constraints is None else np.hsplit(read_matrix(constraints).values, [-1])
    return EntropySampling(covariance, s, sides, names)
