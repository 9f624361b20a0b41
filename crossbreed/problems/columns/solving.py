"""Column selection in one call, and on the command line."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack, cast

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Ints
from crossbreed.files import InputFile, read_matrix
from crossbreed.problems.budget import after_set_up
from crossbreed.problems.columns.pivoting import independent
from crossbreed.problems.columns.problem import ColumnSelection, Objective, greedy_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Columns:
    """The chosen columns."""

    columns: Ints
    """In ascending order."""
    log_volume: float
    """The natural logarithm of the product of their singular values."""
    names: list[Any] | None
    """Their names, if the matrix had any."""
    result: cb.Result = field(repr=False)

    def summary(self) -> dict[str, Any]:
        named = {"names": self.names} if self.names else {}
        return {"columns": self.columns, "log_volume": self.log_volume} | named

    def plot(self, figure: "Figure") -> None:
        """The length of every column, with the chosen ones marked."""
        source = cast("ColumnSelection", self.result.problem).source
        lengths = np.sqrt(source.squares) * source.scale
        axes = figure.add_subplot(xlabel="column", ylabel="length")
        axes.plot(lengths, ".", color="silver", rasterized=True, label="all columns")
        axes.plot(self.columns, lengths[self.columns], "o", color="C3", label="chosen")
        axes.legend()
        axes.set_title(f"{len(self.columns)} columns, log-volume {self.log_volume:.6g}")


def select_columns(
    A: Any,
    k: int,
    *,
    objective: Objective = "volume",
    include: Sequence[Any] = (),
    exclude: Sequence[Any] = (),
    **options: Unpack[cb.Options],
) -> Columns:
    """The `k` columns of `A` that span the largest volume.

    With no budget, they are those of pivoted QR, improved until no exchange of one column gains.
    Given ``evaluations`` or ``seconds``, the search goes on from there.

    Args:
        A: An array, a memory map, a sparse matrix or a DataFrame.
        k: How many columns, the included ones among them.
        objective: "volume", the smallest "singular" value, or the "residual" of all columns.
        include: Columns that must be chosen, by number or by name.
        exclude: Columns that must not be.
        **options: See `Options`.
    """
    cb.check_options(options)
    began = clock.now()
    problem = ColumnSelection(A, k, objective, include, exclude)
    return _solve(problem, **after_set_up(options, began))


def _solve(problem: ColumnSelection, **options: Unpack[cb.Options]) -> Columns:
    result = cb.solve(problem, **options)
    columns = np.sort(problem.columns(result.x))
    if independent(problem.source.columns(columns)) < problem.k:
        greedy_columns(problem)
    names = None if problem.names is None else [problem.names[index] for index in columns]
    log_volume = result.value if problem.objective == "volume" else problem.log_volume(columns)
    return Columns(columns, log_volume, names, result)


@cb.register_problem("columns", solve=_solve)
def load_columns(
    file: Annotated[Path, "A matrix: a table, NPY, NPZ, MAT or Matrix Market.", InputFile],
    k: Annotated[int, "How many columns to choose."],
    objective: Annotated[Objective, "What is to be best."] = "volume",
    include: Annotated[str, "Columns that must be chosen, by name or number: a,b."] = "",
    exclude: Annotated[str, "Columns that must not be."] = "",
    variable: Annotated[str | None, "Which matrix of an NPZ or MAT file."] = None,
) -> ColumnSelection:
    """The k columns of a matrix that span the largest volume."""
    matrix, names = read_matrix(file, variable, memory_map=True)
    wanted, unwanted = ([each for each in text.split(",") if each] for text in (include, exclude))
    return ColumnSelection(matrix, k, objective, wanted, unwanted, names)
