"""Where each way of recreating puts back what was taken out."""

import numpy as np
import pytest

import crossbreed as cb
from tests.probes import run_on
from tests.toys import toy


def rebuilt(recreate, problem, candidate, removed, count=30):
    """The different outcomes. Groups that are not numbered are sorted."""
    run, outcomes = run_on(problem), []
    space, x = run.encoding, run.encoding.encode([candidate])[0]
    for _ in range(count):
        before, row = x.copy(), recreate.rebuild(run, x, np.array(removed))
        assert (x == before).all() and space.valid(row[None]).all()
        outcome = [each.tolist() for each in space.decode(row)]
        outcome = (
            sorted(outcome) if isinstance(space, cb.Groups) and not space.numbered else outcome
        )
        outcomes += [outcome] * (outcome not in outcomes)
    return sorted(outcomes)


PLACES = np.array([[0, 4], [4, 4], [4, 0], [2, 5], [-3, 0]])


def round_trip(route):
    stops = np.vstack([[0, 0], PLACES[route], [0, 0]])
    return np.hypot(*np.diff(stops, axis=0).T).sum()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("near", [None, 2])
@pytest.mark.parametrize("kind", [cb.GreedyRecreate, cb.RegretRecreate])
def test_an_item_goes_where_the_detour_is_least(kind, near, sign):
    objective = cb.SumOverGroups(lambda route: sign * round_trip(route))
    problem = cb.Problem(cb.Groups(5, ordered=True), objective, maximize=sign < 0)
    outcomes = rebuilt(kind(near=near, skip=0), problem, [[0, 1, 2], [4, 3]], [3])
    assert outcomes == [[[0, 3, 1, 2], [4]]]


def test_skipping_places_varies_the_outcome():
    problem = cb.Problem(cb.Groups(5, ordered=True), cb.SumOverGroups(round_trip))
    assert len(rebuilt(cb.GreedyRecreate(skip=0.5), problem, [[0, 1, 2], [4, 3]], [3])) > 2


def bins(sizes, most=None):
    def cost(group):
        return 1 if np.take(sizes, group).sum() <= 10 else np.inf

    return cb.Problem(cb.Groups(len(sizes), most), cb.SumOverGroups(cost))


@pytest.mark.parametrize("kind", [cb.GreedyRecreate, cb.RegretRecreate])
def test_a_group_is_opened_only_for_an_item_that_fits_nowhere(kind):
    assert rebuilt(kind(skip=0), bins([8, 6, 4]), [[0], [1], [2]], [2]) == [[[0], [1, 2]]]
    assert rebuilt(kind(skip=0), bins([8, 6, 5]), [[0], [1, 2]], [2]) == [[[0], [1], [2]]]


def test_an_item_that_is_allowed_nowhere_spoils_the_smallest_group():
    problem = bins([4, 4, 8, 5], most=2)
    assert rebuilt(cb.GreedyRecreate(), problem, [[0, 1, 3], [2]], [3]) == [[[0, 1], [2, 3]]]


def test_regret_serves_first_the_item_that_has_most_to_lose():
    """Each machine takes one job. Both prefer machine 0: job 0 by 1, and job 1 by 7."""
    prices = [[1, 2], [2, 9]]
    cost = cb.SumOverGroups(lambda jobs, at: prices[jobs[0]][at] if len(jobs) == 1 else np.inf)
    case = cb.Problem(cb.Groups(2, 2, numbered=True), cost), [[0], [1]], [0, 1]
    assert rebuilt(cb.RegretRecreate(skip=0), *case) == [[[1], [0]]]
    assert rebuilt(cb.GreedyRecreate(skip=0), *case) == [[[0], [1]], [[1], [0]]]


def test_elsewhere_the_construction_completes_what_is_kept():
    assert rebuilt(cb.GreedyRecreate(skip=0), toy("subsets"), [3, 5, 7], [0, 2]) == [[0, 1, 5]]


def test_best_moves_gives_just_the_removed_variables_their_best_values():
    problem = cb.Problem(cb.Integers(0, 5, 4), lambda x: abs(x - [1, 2, 3, 4]).sum())
    assert rebuilt(cb.BestMoves(), problem, [5, 5, 5, 5], [0, 2]) == [[1, 5, 3, 5]]


def test_best_moves_reinserts_an_item_at_its_best_place():
    problem = cb.Problem(cb.Permutations(5), lambda x: abs(x - np.arange(5)).sum())
    assert rebuilt(cb.BestMoves(), problem, [0, 3, 1, 2, 4], [1]) == [[0, 1, 2, 3, 4]]


def test_best_moves_replaces_a_member_even_by_a_worse_one():
    problem = cb.Problem(cb.Subsets(6, 3), np.sum)
    assert rebuilt(cb.BestMoves(), problem, [0, 1, 2], [1]) == [[0, 2, 3]]
