import shutil
from pathlib import Path

import numpy as np
import pytest

import crossbreed as cb
from tests.toys import sphere

SPACE, DE = cb.Reals(-1, 1, 2), cb.DifferentialEvolution(5)
STORED = Path(__file__).parents[2] / "fixtures" / "formats"


def sitting(file, method=DE, space=SPACE, **options):
    return cb.AskTell(space, method, **{"seed": 1, "evaluations": 30, **options}, checkpoint=file)


@pytest.mark.parametrize("method", [DE, cb.Relay(cb.Genetic(4), cb.Annealing())])
def test_values_told_one_a_sitting_and_last_first_give_the_run_of_solve(method, tmp_path):
    for _ in range(30):
        with sitting(tmp_path / "lab", method) as search:
            x = search.ask()[-1]
            search.tell(sphere(x), x)
    search, whole = (
        sitting(tmp_path / "lab", method),
        cb.Problem(SPACE, lambda x: list(map(sphere, x)), vectorized=True),
    )
    assert search.done
    assert search.finish().history == cb.solve(whole, method, seed=1, evaluations=30).history


def test_two_open_searches_see_each_others_values(tmp_path):
    with sitting(tmp_path / "lab") as one, sitting(tmp_path / "lab") as other:
        asked = one.ask()
        one.tell([3, 4], asked[:2])
        other.tell(-5, asked[4])
        assert np.array_equal(one.ask(), asked[2:4])
        found = one.finish()
    assert (found.value, found.evaluations, found.to_frame().value.tolist()) == (-5, 3, [3, 4, -5])


def test_a_candidate_of_ones_own_counts_and_reaches_the_method(tmp_path):
    with sitting(tmp_path / "lab", cb.Genetic(5, mutation_rate=0.01)) as search:
        asked = search.ask()
        search.tell(-9, [0.25, 0.25])
        assert np.array_equal(search.ask(), asked)
        told = 1
        while candidates := search.ask():
            search.tell(sphere(candidates[0]), candidates[0])
            told += 1
        found = search.finish()
    assert (found.value, found.evaluations, told) == (-9, 30, 30)


def test_a_larger_budget_keeps_every_value(tmp_path):
    told = []
    for budget in (20, 45):
        with sitting(tmp_path / "lab", cb.Relay(DE, cb.Genetic(4)), evaluations=budget) as search:
            while candidates := search.ask():
                told += map(sphere, candidates)
                search.tell(told[-len(candidates) :])
            found = search.finish()
    assert (found.evaluations, len(told), found.value) == (45, 45, min(told))


def test_a_torn_last_line_costs_no_other(tmp_path):
    file = tmp_path / "lab"
    with sitting(file) as search:
        search.tell([1, 2], search.ask()[:2])
    file.write_bytes(file.read_bytes() + b'{"x": [0.')
    with sitting(file) as search:
        search.tell(0.5, search.ask()[0])
    assert sitting(file).finish().to_frame().value.tolist() == [1, 2, 0.5]


def test_the_seed_is_kept_and_another_search_is_refused(tmp_path):
    file = tmp_path / "lab"
    assert np.array_equal(sitting(file, seed=None).ask(), sitting(file, seed=None).ask())
    for change in ({"seed": 2}, {"method": "ga"}, {"space": cb.Reals(0, 1, 2)}):
        with pytest.raises(cb.InputError, match="belongs to a search with another"):
            sitting(file, **{"seed": None} | change)


def test_a_version_1_checkpoint_goes_on(tmp_path):
    """It was saved after the first population, whose values were 5, 4, 3, 2 and 1."""
    file = shutil.copy(STORED / "ask-tell.checkpoint", tmp_path)
    with sitting(file) as search:
        search.tell([7, 7], search.ask()[:2])
    found = sitting(file).finish()
    assert (found.value, found.evaluations) == (1, 7)
