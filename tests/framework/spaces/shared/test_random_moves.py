import crossbreed as cb
from tests.probes import LINE, Shift, assert_odds, mutants, numbers, spelt


def test_so_many_moves_are_made_one_after_another():
    moved = mutants(cb.RandomMoves(3, Shift([1.0, 10.0])), LINE, [0], count=300)
    assert_odds(numbers(moved), {3: 1, 12: 3, 21: 3, 30: 1})


def test_by_default_it_is_one_move_of_the_encodings_first_neighbourhood():
    moved = mutants(cb.RandomMoves(), cb.Permutations(4), range(4), count=200)
    assert_odds(map(spelt, moved), ["1023", "2103", "3120", "0213", "0321", "0132"])


def test_moves_that_do_not_depend_on_the_candidate_are_drawn_in_one_go(monkeypatch):
    counts, sample = [], cb.Swap.sample

    def counted(near, run, walker, count):
        counts.append(count)
        return sample(near, run, walker, count)

    monkeypatch.setattr(cb.Swap.__base__, "sample", counted)
    mutants(cb.RandomMoves(3, cb.Swap()), cb.Permutations(4), range(4), count=5)
    assert counts == [15]
