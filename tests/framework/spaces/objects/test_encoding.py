import numpy as np

import crossbreed as cb
from tests.probes import assert_odds, children, mutants


def grown(tree, rng):
    tree.append("leaf")
    return tree


def trees(**options):
    return cb.Objects(lambda rng: ["root"], grown, **options)


def test_a_batch_has_one_object_a_row_even_if_that_is_a_list():
    batch = trees().sample(3, np.random.default_rng(0))
    assert batch.shape == (3, 1) and trees().decode(batch[2]) == ["root"]


def test_the_users_functions_may_alter_what_they_get():
    parent = ["root"]
    varied = mutants(trees().mutation(), trees(), parent, count=2)
    assert varied[:, 0].tolist() == [["root", "leaf"]] * 2 and parent == ["root"]


def test_a_child_is_one_of_its_parents_unless_a_crossover_is_given():
    assert_odds(children(trees().crossover(), trees(), "a", "b")[:, 0], ["a", "b"])
    joined = trees(cross=lambda better, worse, rng: better + worse)
    assert children(joined.crossover(), joined, "a", "b", count=1).item() == "ab"


def test_the_key_and_the_size_are_the_users():
    space = trees(key=len, size=7)
    assert space.key(space.encode([["a", "b"]])[0]) == 2 and space.size == 7
