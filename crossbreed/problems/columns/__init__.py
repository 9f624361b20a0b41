"""Column subset selection: the k columns of a matrix that span the largest volume.

The scikit-learn selector is ``crossbreed.problems.columns.selector.VolumeSelector``.
"""

from crossbreed.problems.columns.generators import gap, gks, kahan, uniform
from crossbreed.problems.columns.problem import ColumnSelection
from crossbreed.problems.columns.solving import Columns, select_columns
from crossbreed.problems.columns.swaps import ColumnSwap

__all__ = [
    "ColumnSelection",
    "ColumnSwap",
    "Columns",
    "gap",
    "gks",
    "kahan",
    "select_columns",
    "uniform",
]
