import numpy as np
import pandas as pd
import pytest

import crossbreed as cb
from crossbreed.compiling.data import for_numba


def test_lists_and_tables_become_arrays_and_arrays_are_shared():
    array = np.ones(2)
    given = [1, 2.5], [[1, 2], [3, 4]], range(2), pd.DataFrame({"a": [5, 6]}), array, 7
    *made, same, number = for_numba(given)
    assert [each.tolist() for each in made] == [[1, 2.5], [[1, 2], [3, 4]], [0, 1], [[5], [6]]]
    assert same is array and number == 7


def test_rows_of_unequal_length_become_arrays_of_one_type():
    (rows,) = for_numba(([[1, 2], [], [3]],))
    assert [(row.tolist(), row.dtype.kind) for row in rows] == [
        ([1, 2], "i"),
        ([], "i"),
        ([3], "i"),
    ]


@pytest.mark.parametrize(
    "item", [{"a": 1}, object(), [{"a": 1}], [[[1], [2, 3]], [[4]]], [1, [2, 3]], [None, 1]]
)
def test_data_that_numba_cannot_take_is_named(item):
    with pytest.raises(cb.InputError, match=rf"data\[1\] is a {type(item).__name__}, which"):
        for_numba((0, item))
