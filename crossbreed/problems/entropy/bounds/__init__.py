"""Upper bounds on the entropy, by name. Each is valid however early its solver stops."""

import math
from collections.abc import Callable

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, unknown
from crossbreed.problems.entropy.bounds.concave import Factorization, Linx, Nlp
from crossbreed.problems.entropy.bounds.partition import ilp, partition
from crossbreed.problems.entropy.bounds.relaxation import Effort, Relaxation, maximize
from crossbreed.problems.entropy.bounds.spectral import (
    diagonal,
    lagrangian,
    largest,
    masked,
    spectral,
)
from crossbreed.problems.entropy.instance import Instance

SMALL = 300  # Up to this many variables, the automatic choice tries all three of the best bounds.
MOST_MASKED = 1500  # L-BFGS-B keeps about 30 numbers for each of the n * n unknowns.


def _solved(relaxation: Relaxation, effort: Effort, start: Floats | None = None) -> float:
    instance = relaxation.instance
    centre = np.full(len(instance), instance.size / len(instance))
    return maximize(relaxation, effort, centre if start is None else start).bound


def factorization(instance: Instance, effort: Effort) -> float:
    start = None
    if len(instance) > max(SMALL, 4 * instance.size):  # A step costs less at a sparse point.
        start = np.zeros(len(instance))
        start[np.argsort(np.diag(instance.covariance))[-4 * instance.size :]] = 0.25
    return _solved(Factorization(instance), effort, start)


def linx(instance: Instance, effort: Effort) -> float:
    return _solved(Linx(instance), effort)


def nlp(instance: Instance, effort: Effort) -> float:
    """The best of three ways to dominate C and scale it: by I, and by its own diagonal."""
    uniform = np.full(len(instance), largest(instance.eigenvalues, 1)[0])
    fitted = largest(np.linalg.eigvalsh(instance.correlation), 1)[0] * instance.deviations**2
    choices = [(uniform, uniform[0]), (fitted, fitted.max()), (fitted, np.median(fitted))]
    return min(_solved(Nlp(instance, ceiling, 1 / unit), effort) for ceiling, unit in choices)


def automatic(instance: Instance, effort: Effort) -> float:
    """The factorization bound; on a small problem also its complement's, and linx."""
    best = factorization(instance, effort)
    if len(instance) <= SMALL and instance.complement and not effort.spent(best):
        best = min(best, factorization(instance.complement, effort))
    if len(instance) <= SMALL and not effort.spent(best):
        best = min(best, linx(instance, effort))
    return min(best, diagonal(instance, effort))


BOUNDS: dict[str, Callable[[Instance, Effort], float]] = {
    "auto": automatic,
    **{
        bound.__name__: bound
        for bound in (spectral, diagonal, lagrangian, partition, ilp, masked, nlp, linx)
    },
    "factorization": factorization,
}


def check_bound(name: str, n: int) -> None:
    """Refuse a bound that does not exist or would not fit in memory."""
    if name not in BOUNDS:
        raise unknown("bound", name, BOUNDS)
    if name == "masked" and n > MOST_MASKED:
        raise InputError(
            f"the masked bound on {n} variables needs about {240 * n * n / 1e9:.1f} GB; it takes "
            f"at most {MOST_MASKED}. Use the factorization bound"
        )


def rounded_up(bound: float) -> float:
    """A computed bound, raised by more than the rounding of its sums."""
    return bound + 1e-9 * (1 + abs(bound)) if math.isfinite(bound) else bound


def first_step_seconds(instance: Instance, name: str) -> float:
    """A rough guess at how long a bound runs before it can first be stopped."""
    n = len(instance)
    if name == "diagonal" or n <= SMALL:
        return 0.0
    if name in ("auto", "factorization"):
        return 1e-10 * n**3 + 3e-10 * min(n, 4 * instance.size) ** 3
    return {"spectral": 1e-10, "nlp": 1e-9}.get(name, 4e-10) * n**3


def compute_bound(instance: Instance, name: str, effort: Effort) -> float:
    """The named bound, or the diagonal one where that fails."""
    check_bound(name, len(instance))
    if instance.size in (0, len(instance)):
        return rounded_up(instance.log_det(np.arange(instance.size)))
    bound = BOUNDS[name](instance, effort)
    return rounded_up(bound if math.isfinite(bound) else diagonal(instance, effort))
