import math

import numpy as np
import pytest

from crossbreed.hybrids.tuning.race import Race


def raced(batches, scales=(1, 1)):
    """Each variant is a function from a case to its cost."""
    race = Race([0, 1] * 6)
    for batch in batches:
        while due := race.due(list(batch)):
            for name, case in due:
                race.enter(name, scales[case % 2] * batch[name](case))
    return sorted(race.scores, key=race.scores.get), {
        name: len(each) for name, each in race.costs.items()
    }


def test_one_that_lags_or_crashes_drops_out_after_a_heat_and_a_better_one_runs_all():
    first = {
        "first": lambda case: 5 + case,
        "poor": lambda case: 30 + case,
        "crash": lambda case: math.nan,
    }
    order, runs = raced([first, {"good": lambda case: case, "fair": lambda case: 20 + case}])
    assert order == ["good", "first", "fair", "poor", "crash"]
    assert runs == {"first": 12, "poor": 4, "crash": 1, "good": 12, "fair": 4}


@pytest.mark.parametrize("scales", [(1, 1), (1e9, 1e-9), (1e-9, 1e9)])
def test_the_scale_of_an_instance_does_not_matter(scales):
    """The second is far worse on one case, and a little better on all the others."""
    variants = {"first": lambda case: 2, "second": lambda case: 900 if case == 10 else 1.9}
    assert raced([variants], scales)[0] == ["second", "first"]


def test_a_variant_that_ties_throughout_is_not_run_to_the_end_nor_preferred():
    assert raced([{"first": lambda case: 1, "twin": lambda case: 1}]) == (
        ["first", "twin"],
        {"first": 12, "twin": 8},
    )


@pytest.mark.parametrize(("lags", "goes_on"), [([1, 1, 1, -1.5], True), ([1, 1, 1, -1], False)])
def test_a_variant_goes_on_while_it_lags_by_less_than_its_standard_error(lags, goes_on):
    """The means are 0.35 and 0.58 standard deviations, and the standard error of four is half."""
    leader = np.full(12, 0.5)
    assert Race([0] * 12)._goes_on(0.5 + 0.1 * np.array(lags), leader) == goes_on
