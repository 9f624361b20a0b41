"""A decomposition in one call, and on the command line."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.files import InputFile, read_matrix
from crossbreed.problems.budget import after_set_up, proof_options
from crossbreed.problems.rank_sparsity import surrogates  # noqa: F401 (it registers the default)
from crossbreed.problems.rank_sparsity.bounds import lower_bound
from crossbreed.problems.rank_sparsity.problem import RankSparsity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROOF_SECONDS = 60.0


@dataclass(frozen=True, eq=False)
class Decomposition:
    """``sparse + low_rank`` is the matrix."""

    sparse: Floats = field(repr=False)
    low_rank: Floats = field(repr=False)
    nonzeros: int
    rank: int
    value: float
    lower_bound: float
    """No decomposition within the bounds alpha and beta has a lower value."""
    exact: bool
    """Whether the two differ by at most 1e-6 of the lesser of gamma and 1."""
    result: cb.Result = field(repr=False)

    def summary(self) -> dict[str, Any]:
        names = ("value", "nonzeros", "rank", "lower_bound", "exact", "sparse", "low_rank")
        return {name: getattr(self, name) for name in names}

    def plot(self, figure: "Figure") -> None:
        """The matrix and its two parts."""
        parts = {"C": self.sparse + self.low_rank, f"A: {self.nonzeros} non-zeros": self.sparse}
        parts[f"B: rank {self.rank}"] = self.low_rank
        top = max(abs(part).max() for part in parts.values()) or 1.0
        for axes, (title, part) in zip(figure.subplots(1, 3), parts.items(), strict=True):
            image = axes.imshow(part, cmap="RdBu_r", vmin=-top, vmax=top)
            axes.set(title=title, xticks=[], yticks=[])
        figure.colorbar(image, ax=figure.axes, label="entry", location="bottom", shrink=0.6)


def decompose(
    C: Any,
    gamma: float,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    constraints: Callable[[Any, Any], list[Any]] | None = None,
    zero_tolerance: float = 1e-6,
    rank_tolerance: float = 1e-6,
    prove: bool = False,
    **options: Unpack[cb.Options],
) -> Decomposition:
    """Split C into A + B with the least ``gamma * nnz(A) + rank(B)``, with a lower bound.

    See `RankSparsity` for the arguments. With `prove`, branch-and-bound raises the lower bound
    for the rest of ``seconds``, by default 60.
    """
    cb.check_options(options)
    began = clock.now()
    problem = RankSparsity(C, gamma, alpha, beta, constraints, zero_tolerance, rank_tolerance)
    return _solve(problem, prove, **after_set_up(options, began))


def _solve(
    problem: RankSparsity,
    prove: Annotated[bool, "Raise the lower bound by branch-and-bound."] = False,
    **options: Unpack[cb.Options],
) -> Decomposition:
    began, seconds = clock.now(), options.get("seconds")
    if seconds is not None:
        options["seconds"] = seconds * (0.2 if prove else 0.9)
    result = cb.solve(problem, **options)
    if not result.feasible:
        raise cb.InputError("no decomposition within the constraints was found; loosen them")
    left = max(began + (seconds or PROOF_SECONDS) - clock.now(), 0.0)
    limits = proof_options(options) if prove and result.stopped_by != "interrupt" else {"nodes": 1}
    proof = lower_bound(problem, (result.x, result.value), left, **limits)
    sparse = result.x if proof.x is None else proof.x
    low = problem.matrix - sparse
    counts = int(np.count_nonzero(sparse)), int(problem.rank(low))
    return Decomposition(sparse, low, *counts, proof.value, proof.bound, proof.proved, result)


@cb.register_problem("rank-sparsity", solve=_solve)
def load_rank_sparsity(
    file: Annotated[Path, "A matrix: a table, NPY, NPZ, MAT or Matrix Market.", InputFile],
    gamma: Annotated[float, "The price of a non-zero, where a unit of rank costs 1."],
    alpha: Annotated[float | None, "The largest entry of the sparse part."] = None,
    beta: Annotated[float | None, "The largest spectral norm of the low-rank part."] = None,
    zero_tolerance: Annotated[float, "As a share of the largest entry."] = 1e-6,
    rank_tolerance: Annotated[float, "As a share of the largest singular value."] = 1e-6,
    variable: Annotated[str | None, "Which matrix of an NPZ or MAT file."] = None,
) -> RankSparsity:
    """A matrix as the sum of a sparse one and one of low rank."""
    matrix = read_matrix(file, variable).values
    return RankSparsity(matrix, gamma, alpha, beta, None, zero_tolerance, rank_tolerance)
