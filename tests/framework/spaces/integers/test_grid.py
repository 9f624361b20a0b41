import numpy as np
import pytest

import crossbreed as cb
from tests.marks import mostly_thorough

WANTED = np.array([[0, 1, 2], [2, 2, 0]])


def misses(x, wanted):
    return (x != wanted).sum()


def misses_in_row(x, row, wanted):
    return (x[row] != wanted[row]).sum()


@pytest.mark.parametrize("form", mostly_thorough([lambda f: f, cb.compiled], 2))
@pytest.mark.parametrize("terms", [False, True])
def test_functions_and_the_result_see_the_matrix(form, terms):
    rows = np.arange(6).reshape(2, 3)
    objective = cb.SumOfTerms(form(misses_in_row), rows) if terms else form(misses)
    problem = cb.Problem(cb.Grid(2, 3, 3), objective, data=(WANTED,))
    cb.check_problem(problem)
    assert (cb.solve(problem, "annealing", 0 * WANTED, seed=1, evaluations=600).x == WANTED).all()


def test_it_is_a_field_of_a_product_and_goes_in_a_log():
    space = cb.Product(table=cb.Grid(2, 3, 3), weight=cb.Integers(1, 3))
    problem = cb.Problem(space, lambda x: misses(x["table"], WANTED) + x["weight"])
    found = cb.solve(problem, "ga", seed=1, evaluations=600, log=True)
    assert (found.x["table"] == WANTED).all() and len(found.to_frame()) == 600


def test_a_function_is_a_move_once_it_is_wrapped():
    def swap_rows(x, rng):
        return x[::-1]

    problem = cb.Problem(cb.Grid(2, 3, 3), misses, data=(WANTED,))
    assert cb.solve(problem, cb.Descent(cb.Mutated(swap_rows)), WANTED[::-1], seed=1).value == 0
    with pytest.raises(cb.InputError, match="wrap a function in Mutated"):
        cb.Annealing(swap_rows)


def test_the_usual_confusions_of_shape_are_named():
    with pytest.raises(cb.InputError, match="use Grid"):
        cb.Integers(0, 3, (10, 14))
    with pytest.raises(cb.InputError, match=r"shape \(2, 3\)"):
        cb.Grid(2, 3, 3).encode(WANTED.T)
    with pytest.raises(cb.InputError, match="takes a batch"):
        cb.Problem(cb.Integers(0, 3, 5), np.sum).evaluate(np.ones(5, int))
