import numpy as np
import pytest

import crossbreed as cb
from crossbreed.cli.table import as_table


def rows(report, **settings):
    result = cb.solve(
        cb.Problem(cb.Bits(2), lambda x: 5 + x.sum(), **settings), seed=1, evaluations=20
    )
    return as_table({"value": result.value} | report, result).splitlines()


@pytest.mark.parametrize(
    ("report", "settings", "verdict"),
    [
        ({}, {}, "no: the best that was found, with no bound"),
        ({}, {"bound": 5}, "yes: optimal"),
        ({}, {"bound": 4}, "no: the gap to the bound is 1, or 20%"),
        ({}, {"bound": 10, "maximize": True}, "no: the gap to the bound is 3, or 30%"),
        ({}, {"bound": 5, "constraints": lambda x: 1}, "no: nothing feasible was found"),
        (
            {"lower": 1, "upper": 1.5, "exact": False},
            {"bound": 5},
            "no: the gap to the bound is 0.5, or 33.3%",
        ),
        ({"upper_bound": 5 + 2**-20, "exact": True}, {}, "yes: optimal, to within 9.6e-07"),
        ({"lower_bound": 5, "exact": False}, {}, "no"),
    ],
)
def test_it_says_what_is_proved(report, settings, verdict):
    assert rows(report, **settings)[1] == f"proved          {verdict}"


def test_bounds_are_rounded_outwards_and_other_numbers_to_six_digits():
    lines = rows({"lower": 2 / 3, "upper": 4 / 3, "third": 2 / 3, "length": 12345678.0})
    assert [line.split()[1] for line in lines[2:]] == [
        "0.6666666",
        "1.333334",
        "0.666667",
        "12345678",
    ]


def test_a_matrix_is_aligned_and_a_long_vector_ends_with_how_to_save_it():
    assert rows({"axes": np.array([[1, -0.5], [10, 2]])})[2:] == [
        "axes             1 -0.5",
        "                10    2",
    ]
    *_, tour, _, advice = rows({"tour": np.arange(5000)})
    assert tour.endswith("... (5,000 in all)") and len(tour) <= 100 and "--json > " in advice
    assert rows({"x": [np.arange(n + 1) for n in range(9)]})[-3].endswith("(9 rows in all)")
