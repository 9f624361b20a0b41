import numpy as np
import pytest

import crossbreed as cb


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_objective_the_constraints_and_the_repair_all_get_the_data(vectorized):
    problem = cb.Problem(
        cb.Bits(4),
        lambda x, worth, most, banned: x @ worth,
        constraints=lambda x, worth, most, banned: x.sum(axis=-1) - most,
        repair=lambda x, worth, most, banned: x * (np.arange(4) != banned),
        data=([3, 9, 1, 5], 2, 1),
        maximize=True,
        vectorized=vectorized,
    )
    result = cb.solve(problem, "random", evaluations=200, seed=0)
    assert (result.x.tolist(), result.value) == ([1, 0, 0, 1], 8)


def test_one_array_is_not_taken_for_a_tuple_of_arguments():
    with pytest.raises(cb.InputError, match=r"write data=\(it,\)"):
        cb.Problem(cb.Bits(2), np.dot, data=np.ones(2))


def test_a_users_moves_get_the_data_as_their_cache():
    class Priced(cb.Flip):
        def delta(self, x, cache, move):
            return (1 - 2 * x[move]) * cache[0][move]

    problem = cb.Problem(cb.Bits(3), np.dot, data=([2, -1, -4],), neighborhoods=[Priced()])
    cb.check_problem(problem)
    assert cb.solve(problem, cb.Descent(), evaluations=50, seed=0).value == -5
