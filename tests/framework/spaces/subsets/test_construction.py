import numpy as np

import crossbreed as cb
from tests.probes import offered

PROBLEM = cb.Problem(cb.Subsets(4, 2), sum)


def test_the_components_are_the_items():
    assert cb.Members().count(PROBLEM) == 4
    assert cb.Members().components(PROBLEM, np.array([3, 1])).tolist() == [3, 1]


def test_any_item_that_is_no_member_yet_may_come_next():
    assert offered(cb.Members(), PROBLEM) == ([[0, 1, 2, 3], [0, 1, 2]], [3, 2])
    assert offered(cb.Members(), PROBLEM, kept=[0]) == ([[1, 2, 3]], [0, 3])


def test_a_construction_is_informed_once_it_has_values_or_options_of_its_own():
    class Valued(cb.Members):
        def values(self, problem, partial, components):
            return -components

    class Choosy(cb.Members):
        def options(self, problem, partial):
            return tuple(each[:1] for each in super().options(problem, partial))

    assert [kind().informed for kind in (cb.Members, Valued, Choosy)] == [False, True, True]
