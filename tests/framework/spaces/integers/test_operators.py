import math

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import assert_odds, mutants, numbers, spelt


def test_resample_gives_a_gene_any_other_value():
    varied = mutants(cb.Resample(rate=1), cb.Integers([3, 7, 0], [6, 7, 1]), [5, 7, 1])
    assert_odds(map(spelt, varied), ["370", "470", "670"])


def test_creep_moves_up_or_down_on_a_logarithmic_scale_to_half_the_range():
    odds = {sign * step: math.log(1 + 1 / step) for step in (1, 2, 3, 4) for sign in (-1, 1)}
    steps = mutants(cb.Creep(), cb.Integers(10, 17), [13]) - 13
    odds[4] += odds.pop(-4)  # that step would leave the range, so it goes the other way
    assert_odds(numbers(steps), odds)


@pytest.mark.parametrize(("x", "reached"), [(10, [11, 12, 13]), (15, [14, 13, 12])])
def test_creep_turns_back_at_a_bound(x, reached):
    odds = dict(zip(reached, np.log([2 / 1, 3 / 2, 4 / 3]), strict=True))
    assert_odds(numbers(mutants(cb.Creep(), cb.Integers(10, 15), [x])), odds)


@pytest.mark.parametrize("kind", [cb.Resample, cb.Creep])
def test_the_rate_is_the_share_of_genes_that_change(kind):
    changed = mutants(kind(0.3), cb.Integers(0, 9, size=50), [4] * 50, count=200) != 4
    assert changed.mean() == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("kind", [cb.Resample, cb.Creep])
def test_with_no_rate_one_gene_changes_and_seldom_more(kind):
    changed = mutants(kind(), cb.Integers(0, 9, size=20), [4] * 20) != 4
    assert changed.any(axis=0).all() and changed.any(axis=1).all()
    assert changed.sum(axis=1).mean() == pytest.approx(0.5 + (1 - 0.5 / 20) ** 20, abs=0.03)
