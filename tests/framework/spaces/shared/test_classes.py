"""The crossover of whole classes."""

import pytest

import crossbreed as cb
from tests.probes import assert_odds, children, spelt

GPX = cb.ClassCrossover()


def test_parents_take_turns_to_give_their_largest_class():
    a, b = [1, 1, 1, 1, 2, 2, 2], [1, 1, 2, 2, 2, 2, 2]
    # After a's first class, b's rest. Or b's second class, and then a's rest.
    assert_odds(map(spelt, children(GPX, cb.Integers(1, 2, 7), a, b, 200)), ["1111222", "1122222"])


def test_a_label_that_is_taken_is_changed_and_what_is_left_over_is_drawn():
    a, b = [0, 0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 0, 1]
    odds = ["0000110", "0000111", "1110001", "1111001"]
    assert_odds(map(spelt, children(GPX, cb.Integers(0, 1, 7), a, b, 400)), odds)


def test_groups_keep_their_order():
    space, a, b = cb.Groups(5, ordered=True), [[2, 0, 1], [3, 4]], [[4, 3, 1], [0, 2]]
    made = (sorted(map(spelt, space.decode(row))) for row in children(GPX, space, a, b, 100))
    assert_odds(map(" ".join, made), ["201 43", "20 431"])


@pytest.mark.parametrize("most", [None, 2])
def test_children_are_valid_where_items_are_optional_or_belong_together(most):
    space = cb.Groups(7, most, ordered=True, optional=True, together=[(0, 1)])
    for a, b in [([[0, 1, 2], [3, 4]], [[6], [5, 1, 0]]), ([], [[2]]), ([[2]], [])]:
        made = children(GPX, space, a, b, 20)
        assert space.valid(made).all()
        assert all(space.left_out(space.decode(row)) == space.left_out(a) for row in made)


@pytest.mark.parametrize(
    ("space", "lack"),
    [
        (cb.Reals(0, 1, 3), "Integers or Groups"),
        (cb.Integers(0, [1, 2]), "the same bounds"),
        (cb.Integers(0, 10**9, 3), "values that are labels"),
    ],
)
def test_what_has_no_classes_is_refused(space, lack):
    with pytest.raises(cb.UnsuitableError, match=lack):
        cb.solve(cb.Problem(space, sum), "hea")
