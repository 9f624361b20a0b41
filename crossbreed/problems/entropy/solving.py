"""Maximum-entropy sampling in one call, and on the command line."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Ints
from crossbreed.files import read_matrix
from crossbreed.problems.entropy import proof
from crossbreed.problems.entropy.bounds import BOUNDS, check_bound, compute_bound, rounded_up
from crossbreed.problems.entropy.bounds.relaxation import Effort
from crossbreed.problems.entropy.problem import EntropySampling

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROOF_SECONDS = 300.0
_BOUND_SHARE = 0.2
_BOUND_SECONDS = 30.0


@dataclass(frozen=True, eq=False)
class Sample:
    """A subset of variables, and how far from the best it can be."""

    subset: Ints
    log_det: float
    upper_bound: float
    """No subset has a larger log-determinant."""
    exact: bool
    """Whether the two are within 2e-6, so that the subset is proved best."""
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
    return _solve(EntropySampling(C, s, constraints), bound, complement, prove, **options)


def _solve(
    problem: EntropySampling,
    bound: Annotated[str, f"One of {', '.join(BOUNDS)}."] = "auto",
    complement: Annotated[bool, "Bound the choice of what to leave out."] = False,
    prove: Annotated[bool, "Go on by branch-and-bound."] = False,
    **options: Unpack[cb.Options],
) -> Sample:
    instance, began, seconds = problem.instance, clock.now(), options.get("seconds")
    check_bound(bound := bound.lower(), len(instance))
    if (bounded := instance.complement if complement else instance) is None:
        raise cb.InputError("a covariance that is nearly singular has no complement")
    allowed = _BOUND_SECONDS if seconds is None else _BOUND_SHARE * seconds
    upper = compute_bound(bounded, bound, Effort(deadline=began + allowed))

    if seconds is not None:
        options["seconds"] = seconds * (_BOUND_SHARE if prove else 1 - _BOUND_SHARE)
    if prove and options.get("evaluations") is None and options.get("stop") is None:
        options["stop"] = problem.default_budget()
    problem.bound = upper
    result = cb.solve(problem, **options)
    subset, value = result.x, result.value if result.feasible else -math.inf
    if prove and result.stopped_by != "interrupt" and value < upper - proof.TOLERANCE:
        left = began + (seconds or PROOF_SECONDS) - clock.now()
        found = proof.prove(instance, subset if result.feasible else None, left)
        upper = min(upper, rounded_up(found.bound))
        if found.x is not None:
            subset, value = found.x, found.value
    if not instance.allows(subset):
        raise cb.InputError("no subset that meets the constraints was found; allow more time")
    names = None if problem.names is None else [problem.names[index] for index in subset]
    upper = max(upper, value)
    return Sample(subset, value, upper, upper - value <= 2 * proof.TOLERANCE, names, result)


@cb.register_problem("entropy", solve=_solve)
def load_entropy(
    file: Annotated[Path, "A covariance matrix: CSV, TSV, NPY, NPZ, MAT or Matrix Market."],
    s: Annotated[int, "How many variables to choose."],
    variable: Annotated[str | None, "Which matrix of an NPZ or MAT file."] = None,
    constraints: Annotated[Path | None, "A table whose rows are a, b, for a @ x <= b."] = None,
) -> EntropySampling:
    """The most informative subset of Gaussian variables."""
    covariance, names = read_matrix(file, variable)
    sides = None if constraints is None else np.hsplit(read_matrix(constraints).values, [-1])
    return EntropySampling(covariance, s, sides, names)
