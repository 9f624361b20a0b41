"""The joint spectral radius in one call, and on the command line."""

import math
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import crossbreed as cb
from crossbreed import clock
from crossbreed.files import InputFile
from crossbreed.problems.budget import after_set_up
from crossbreed.problems.jsr.bounds import BOUNDS, default_plan, named_plan
from crossbreed.problems.jsr.bounds.estimates import ESTIMATES, estimate
from crossbreed.problems.jsr.builders import capacity_set, daubechies_set, deadline_miss_set
from crossbreed.problems.jsr.certification import DEFAULT_SECONDS, Certifier, Interval, Plan
from crossbreed.problems.jsr.pictures import draw
from crossbreed.problems.jsr.problem import ProductGrowth
from crossbreed.problems.jsr.products import pack
from crossbreed.problems.jsr.reading import read_matrices
from crossbreed.problems.jsr.subradius import bounded_below
from crossbreed.problems.jsr.widening import Widening

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SEARCH_SHARE = 0.6
"""The most of the time that the search may take when a proof is to follow."""
_LONGEST = 512
"""The most factors in a product, for a search that has a budget to itself."""


@dataclass(frozen=True)
class JointSpectralRadius(Interval):
    """An `Interval`, with the search that found its product."""

    result: cb.Result = field(repr=False, compare=False)
    estimate: tuple[float, float] | None = None
    """What a scheme from `ESTIMATES` made of the radius, if one was asked for. It is no bound."""

    def summary(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("lower", "upper", "exact", "stability")}
        fields |= {"product": self.product, "log2": math.log2(self.lower) if self.lower else None}
        return (
            {"value": self.lower} | fields | ({"estimate": self.estimate} if self.estimate else {})
        )

    def plot(self, figure: "Figure") -> None:
        """The bounds over time and, for 2 x 2 matrices, the invariant polytope."""
        draw(self, getattr(self.result.problem, "reduction"), figure)  # noqa: B009


def joint_spectral_radius(
    matrices: Any,
    certify: bool = True,
    *,
    bound: str | None = None,
    order: int | None = None,
    sparse_order: int = 1,
    **options: Unpack[cb.Options],
) -> JointSpectralRadius:
    """Search for the fastest-growing product of some matrices, and prove that it is.

    Args:
        matrices: Square matrices of one size: real, complex or sparse.
        certify: Tighten `upper` until it meets `lower` or time is up. Otherwise it is a norm,
            and the search widens and lengthens for as long as a given budget lasts.
        bound: Use only this one of `BOUNDS`, or add this one of `ESTIMATES`.
        order: For sums of squares, half the degree; for a lift, its power.
        sparse_order: For "sparse-sos".
        **options: See `Options`. ``seconds``, 30 by default, covers the search and the proof.
    """
    cb.check_options(options)
    began = clock.now()
    problem = ProductGrowth(matrices)
    problem._may_lengthen = True
    return _certified(problem, certify, bound, order, sparse_order, after_set_up(options, began))


def _certified(
    problem: ProductGrowth,
    certify: bool,
    bound: str | None,
    order: int | None,
    sparse_order: int,
    options: cb.Options,
) -> JointSpectralRadius:
    started, seconds = clock.now(), options.get("seconds") or DEFAULT_SECONDS
    guess = None
    plan: Plan = default_plan
    if bound is not None and bound.lower() in ESTIMATES:
        guess, certify = estimate(problem.matrices, bound, seconds=seconds / 2), False
    elif bound is not None:
        plan = named_plan(bound, problem.reduction, order, sparse_order)
    budgeted = options.get("seconds") or options.get("evaluations")
    widen = budgeted and not (certify or guess or options.get("method"))
    if options.get("seconds") or not (options.get("evaluations") or options.get("method")):
        options = {**options, "seconds": seconds * (_SEARCH_SHARE if certify or guess else 1)}
    result = _widened(problem, options) if widen else cb.solve(problem, **options)
    certifier = Certifier(problem.matrices, problem.reduction, started)
    certifier.offer(pack([result.x]))
    if certify and result.stopped_by != "interrupt":
        with suppress(KeyboardInterrupt):
            deadline = started + 0.95 * seconds  # the rest is for the last check
            certifier.tighten(plan, deadline, alone=bound is not None)
    return JointSpectralRadius(**vars(certifier.interval()), result=result, estimate=guess)


def _widened(problem: ProductGrowth, options: cb.Options) -> cb.Result:
    longer = copy(problem)
    if problem._may_lengthen:
        longer.encoding = cb.Words(len(problem.matrices), _LONGEST)
    widening: cb.Options = {**options, "method": Widening()}
    try:
        return cb.solve(longer, **widening)
    except cb.InputError:
        if options.get("checkpoint"):  # the file may hold a run of the short search
            with suppress(cb.InputError):
                return cb.solve(problem, **options)
        raise


def _solve(
    problem: ProductGrowth,
    certify: Annotated[bool, "Prove the other end of the interval."] = True,
    bound: Annotated[str | None, f"One of {', '.join([*BOUNDS, *ESTIMATES])}."] = None,
    order: Annotated[int | None, "Half the degree of an SOS bound; a lift's power."] = None,
    sparse_order: Annotated[int, "For sparse-sos."] = 1,
    certificate: Annotated[Path | None, "Save the evidence in this JSON file."] = None,
    **options: Unpack[cb.Options],
) -> cb.Answer:
    if not problem.maximize:
        if bound or certificate:
            raise cb.SettingError("the subradius has neither --bound nor --certificate")
        return bounded_below(problem, certify, options)
    answer = _certified(problem, certify, bound, order, sparse_order, options)
    if certificate is not None:
        answer.certificate.save(certificate)
    return answer


@cb.register_problem("jsr", solve=_solve)
def load_jsr(
    file: Annotated[Path | None, "The matrices: NPY, NPZ, MAT, JSON or blocks.", InputFile] = None,
    pattern: Annotated[str | None, "Instead: codes that avoid this difference, as 0+-."] = None,
    daubechies: Annotated[int | None, "Instead: the wavelet with so many moments."] = None,
    misses: Annotated[int | None, "FILE is A_hit, A_miss; allow so many misses."] = None,
    subradius: Annotated[bool, "Seek the slowest product instead, and bound it."] = False,
    max_length: Annotated[int | None, "The longest product to try; 64, or 512 if widening."] = None,
) -> ProductGrowth:
    """The joint spectral radius of a set of matrices, with a proof."""
    if [file, pattern, daubechies].count(None) != 2:
        raise cb.SettingError("give one of FILE, --pattern and --daubechies")
    if file is not None:
        matrices = read_matrices(file)
    else:
        matrices = daubechies_set(daubechies or 0) if pattern is None else capacity_set(pattern)
    if misses is not None:
        if len(matrices) != 2:
            raise cb.InputError(f"--misses needs two matrices, not {len(matrices)}")
        matrices = deadline_miss_set(matrices[0], matrices[1], misses)
    problem = ProductGrowth(matrices, 64 if max_length is None else max_length, not subradius)
    problem._may_lengthen = max_length is None
    return problem
