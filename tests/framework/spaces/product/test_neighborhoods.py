import pytest

import crossbreed as cb
from tests.probes import Around, run_on


def test_every_kind_of_field_is_moved_and_stays_valid():
    space = cb.Product(
        rate=cb.Reals(0, 1),
        count=cb.Integers(0, 100, size=2),
        kind=cb.Categories("abc"),
        bits=cb.Bits(3),
        order=cb.Permutations(4),
        jobs=cb.Sequences([2, 2]),
        pair=cb.Subsets(5, 2),
        some=cb.SubsetsUpTo(5, 2),
        word=cb.Words(2, 3),
        routes=cb.Groups(4, ordered=True),
    )
    run = run_on(space)
    walk = cb.Walk(run, cb.FieldMoves())
    walker, visited = walk.walker(space.sample(1, run.rng)[0], 0), space.sample(600, run.rng)
    for row in visited:
        walk.apply(walker, cb.FieldMoves().sample(run, walker, 1)[0])
        row[:] = walker.x
    assert space.valid(visited).all()
    assert all(len({row[name].tobytes() for row in visited}) > 2 for name in space.fields)


def test_a_larger_field_moves_more_often_and_now_and_then_both_move():
    space = cb.Product(one=cb.Reals(0, 1), nine=cb.Reals(0, 1, size=9))
    around = Around(cb.FieldMoves(), space, {"one": 0.5, "nine": [0.5] * 9})
    x = around.after(around.sample(3000))
    one, nine = ((x[name] != 0.5).any(axis=(1, 2)) for name in space.fields)
    # A field of chance p is moved alone with the chance 0.75 p / (1 - 0.25 p).
    assert [(one & ~nine).mean(), (nine & ~one).mean()] == pytest.approx([1 / 5, 9 / 13], abs=0.03)


def test_a_field_that_cannot_draw_moves_leaves_them_to_the_mutation():
    problem = cb.Problem(cb.Product(turn=cb.OnManifold(cb.SO3()), rate=cb.Reals(0, 1)), len)
    assert problem.neighborhoods() == [cb.Mutated()]
    with pytest.raises(cb.UnsuitableError, match="Mutated would suit it"):
        cb.solve(problem, cb.Descent(cb.FieldMoves()), evaluations=9)
