"""No method does significantly worse than the table in ``benchmarks/quality`` has it."""

from functools import partial

import numpy as np
import pytest

import crossbreed as cb
from benchmarks.quality.methods import PROBLEMS_OF
from benchmarks.quality.table import SEEDS, costs, is_worse, read_table, tolerated
from crossbreed.framework.parts.registry import all_parts, find_part

TABLE = read_table()
HOW = "list it in benchmarks/quality/methods.py, and run python -m benchmarks.quality . --only NAME"


def test_every_registered_method_has_rows(our_parts):
    methods = {
        name: maker
        for name, maker in all_parts().items()
        if not isinstance(maker, type) or (issubclass(maker, cb.Method) and maker is not cb.Open)
    }
    listed = {find_part(row.partition("(")[0]) for row in PROBLEMS_OF if row != "default"}
    assert not [name for name, maker in methods.items() if maker not in listed], HOW
    wanted = {(row, name) for row, names in PROBLEMS_OF.items() for name in names}
    assert wanted == {(row, name) for row in TABLE for name in TABLE[row]}, HOW


@pytest.mark.thorough
@pytest.mark.parametrize("row", PROBLEMS_OF)
def test_a_method_is_as_good_as_it_was(row):
    fallen = [
        f"on {name}, the median cost is {np.median(costs(row, name, range(SEEDS))):.6g}"
        f" and was {np.median(then):.6g}"
        for name, then in TABLE[row].items()
        if is_worse(partial(costs, row, name), tolerated(TABLE, row, name))
    ]
    assert not fallen


@pytest.mark.parametrize(("factor", "least", "most"), [(1, 0, 0.01), (3, 0.85, 1)])
def test_other_random_numbers_raise_no_alarm_but_larger_misses_do(factor, least, most):
    rng = np.random.default_rng(0)

    def misses(seeds, factor=factor):
        return (factor * rng.lognormal(sigma=0.6, size=len(seeds))).tolist()

    tables = ({"m": {"valley": misses(range(SEEDS), 1)}} for _ in range(100))
    alarms = [is_worse(misses, tolerated(table, "m", "valley")) for table in tables]
    assert least <= np.mean(alarms) <= most
