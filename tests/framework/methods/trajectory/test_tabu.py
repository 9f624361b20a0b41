import numpy as np
import pytest

import crossbreed as cb
from tests.probes import LINE, Shift, Stepper, logged, spelt

FOR_GOOD = 1000


def path(problem, neighborhood, start, steps, seed=0, **settings):
    """The candidates at which tabu search stands, from the start on."""
    places = []

    class Watched(type(neighborhood)):
        def moves(self, run, walker):
            places.append(spelt(walker.x))
            return super().moves(run, walker)

    method = cb.Tabu(Watched(**neighborhood.settings()), **settings)
    Stepper(problem, method, start, seed).step(steps + 1)
    return places


def table(encoding, costs, otherwise=99):
    return cb.Problem(encoding, lambda x: costs.get(spelt(x), otherwise))


def test_it_makes_the_best_move_that_is_not_banned_even_uphill():
    problem = cb.Problem(cb.Bits(4), lambda x: x @ [4, 1, 8, 2])
    places = path(problem, cb.Flip(), [0] * 4, 4, tenure=FOR_GOOD)
    assert places == ["0000", "0100", "0101", "1101", "1111"]


def test_when_all_moves_are_banned_it_makes_the_best():
    problem = cb.Problem(cb.Bits(3), lambda x: x @ [1, 4, 2])
    assert path(problem, cb.Flip(), [0] * 3, 4, tenure=FOR_GOOD)[-2:] == ["111", "101"]


@pytest.mark.parametrize(
    ("aspiration", "prize", "end"),
    [(True, 9.9, "0110"), (True, 10, "1111"), (True, 12, "1111"), (False, 9.9, "1111")],
)
def test_aspiration_lifts_a_ban_only_for_a_new_best(aspiration, prize, end):
    """At 1110 the first bit is banned, and flipping it leads to the prize. The best is 10."""
    costs = {"0000": 10, "1000": 11, "1100": 12, "1110": 13, "1111": 14, "0110": prize}
    problem = table(cb.Bits(4), costs)
    places = path(problem, cb.Flip(), [0] * 4, 4, tenure=FOR_GOOD, aspiration=aspiration)
    assert places == ["0000", "1000", "1100", "1110", end]


def lengths_of_the_first_ban(bits, seeds, steps, **settings):
    """The first bit is flipped first, and it pays to flip it back as soon as that is allowed."""
    problem = cb.Problem(cb.Bits(bits), lambda x: x[:, 0] + 2 * x[:, 1:].any(1), vectorized=True)
    paths = (path(problem, cb.Flip(), [0] * bits, steps, seed, **settings) for seed in range(seeds))
    return [[place[0] for place in places].index("0", 1) - 2 for places in paths]


def test_a_ban_lasts_for_the_tenure_give_or_take_a_half():
    assert set(lengths_of_the_first_ban(9, 30, 8, tenure=4)) == {2, 3, 4, 5, 6}


def test_the_usual_tenure_grows_with_the_number_of_moves():
    few, many = (np.mean(lengths_of_the_first_ban(bits, 5, 20)) for bits in (9, 81))
    assert 2 < few < many / 2


@pytest.mark.parametrize("way", [["012", "102", "120", "021"], ["012", "021", "201", "102"]])
def test_a_swap_is_banned_only_if_both_items_would_return(way):
    """In the last move, the way back is cheapest. The way on brings back only one item."""
    problem = table(cb.Permutations(3), {place: cost for cost, place in enumerate(way)})
    assert path(problem, cb.Swap(), [0, 1, 2], 3, tenure=FOR_GOOD) == way


def test_it_is_what_a_move_dropped_that_may_not_return():
    problem = table(cb.Integers(0, 3), {"0": 0, "1": 3, "2": 1, "3": 2})
    assert path(problem, cb.Reassign(), [0], 3, tenure=FOR_GOOD) == ["0", "2", "3", "1"]


def test_remembering_solutions_bans_whole_candidates_and_no_bits():
    problem = cb.Problem(cb.Bits(3), lambda x: x @ [1, 2, 4])
    places = path(problem, cb.Flip(), [0] * 3, 8, tenure=FOR_GOOD, remember="solutions")
    assert places == ["000", "100", "110", "010", "011", "001", "101", "111", "110"]


def test_solutions_are_forgotten_after_the_tenure():
    problem = cb.Problem(cb.Bits(6), lambda x: x @ 2 ** np.arange(6))
    assert "000000" in path(problem, cb.Flip(), [0] * 6, 8, tenure=2, remember="solutions")[1:]


@pytest.mark.parametrize("remember", ["attributes", "solutions"])
def test_it_climbs_out_where_descent_stays(remember):
    trap = cb.Problem(cb.Integers(0, 1, 4), lambda x: -1 if x.all() else x.sum())
    tabu = cb.Tabu(cb.Reassign(), tenure=30, remember=remember)
    assert cb.solve(trap, "descent", [0] * 4).value == 0
    assert cb.solve(trap, tabu, [0] * 4, seed=1, evaluations=99).value == -1


def test_it_never_steps_on_a_candidate_that_has_no_value():
    problem = table(cb.Integers(0, 9), {"3": 0, "4": 1}, otherwise=np.inf)
    assert path(problem, Shift([-1, 1]), [3], 3, tenure=FOR_GOOD) == ["3", "4", "3", "4"]
    assert path(problem, Shift([1]), [3], 3) == ["3", "4", "4", "4"]


@pytest.mark.parametrize(("candidates", "weighed"), [(None, 9), (4, 4)])
def test_a_step_weighs_all_moves_or_so_many_candidates(candidates, weighed):
    problem = logged(LINE)
    Stepper(problem, cb.Tabu(Shift(np.arange(9.0)), candidates=candidates), [0]).step(2)
    assert len(problem.seen) == 1 + 2 * weighed


def clash(x, t, edges):
    return x[edges[t, 0]] == x[edges[t, 1]]


@pytest.mark.parametrize("form", [lambda function: function, cb.compiled])
@pytest.mark.parametrize("near", [cb.Conflicting(), cb.Reassign()], ids=repr)
def test_under_steps_an_observer_sees_each_move_and_changes_none(form, near):
    edges = np.argwhere(np.triu(np.random.default_rng(0).random((25, 25)) < 0.5, 1))
    problem = cb.Problem(cb.Integers(0, 2, 25), cb.SumOfTerms(form(clash), edges), data=(edges,))
    method, seen = cb.Tabu(near, tenure=5, per_conflict=0.6), []
    alone, watched = (
        cb.solve(problem, method, seed=1, stop=cb.Steps(60), observers=observers)
        for observers in ([], [lambda snapshot: seen.append(snapshot.steps)])
    )
    assert seen == list(range(61))
    assert (alone.history, alone.evaluations) == (watched.history, watched.evaluations)
    assert alone.stopped_by == "steps"
    assert near != cb.Reassign() or alone.evaluations == 1 + 60 * 25 * 2


def test_embedded_walkers_each_make_all_their_steps():
    """Each move prices the 12 flips."""
    problem, method = cb.Problem(cb.Bits(12), lambda x: x.sum()), cb.Tabu(stop=cb.Steps(700))
    genetic = cb.Genetic(size=3, mutate=method, stop=cb.Steps(1))
    assert cb.solve(problem, genetic, seed=1).components["Genetic/Tabu"].evaluations == 3 * 700 * 12


@pytest.mark.parametrize("per_conflict", [0, 0.25, 0.5])
def test_a_ban_grows_with_the_variables_that_may_move(per_conflict):
    """On a plateau of 40 bits, one soon flips back when its ban has ended."""
    flipped = []

    class Watched(cb.Flip):
        def delta(self, x, cache, move):
            return 0.0

        def apply(self, x, cache, move):
            flipped.append(int(move))
            x[move] ^= 1

    method = cb.Tabu(Watched(), tenure=1, per_conflict=per_conflict)
    cb.solve(cb.Problem(cb.Bits(40), lambda x: 0), method, seed=1, stop=cb.Steps(400))
    gaps = [np.diff(np.flatnonzero(np.equal(flipped, bit))) for bit in range(40)]
    assert np.concatenate(gaps).min() == 2 + 40 * per_conflict
