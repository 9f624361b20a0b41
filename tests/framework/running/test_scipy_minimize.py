import numpy as np
import pytest
from scipy.optimize import Bounds, minimize

import crossbreed as cb

CENTRE = np.array([-1.0, 40.0])


def bowl(x):
    return np.sum((x - CENTRE) ** 2)


def ours(fun=bowl, method=None, options=(), **keywords):
    options = {"maxfev": 600, "seed": 1, **dict(options)}
    return minimize(fun, [1, 1], method=method or cb.NelderMead(), options=options, **keywords)


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, None), (None, None)],
        [(None, -3), (2, 5)],
        [(2, 2), (-np.inf, np.inf)],
        [(None, None)] * 2,
        Bounds(0, np.inf),
    ],
)
def test_open_bounds_give_scipys_answer(bounds):
    expected = minimize(bowl, [1, 1], bounds=bounds).x
    found = ours(method=cb.CMAES(), options={"maxfev": 1500}, bounds=bounds)
    assert found.x == pytest.approx(expected, abs=1e-3)


def test_a_method_that_needs_a_box_runs_without_bounds():
    assert ours(method=cb.Scipy("BFGS")).x == pytest.approx(CENTRE, abs=1e-3)


def test_a_function_that_falls_for_ever_is_no_success():
    found = ours(lambda x: -x.sum(), bounds=[(0, None)] * 2)
    assert not found.success and "no bound" in found.message


def test_constraints_and_callbacks_see_the_users_own_variables():
    seen, rule = [], {"type": "INEQ", "fun": lambda x, top: top - x[1], "args": (30,)}
    found = ours(bounds=[(-1, -1), (0, None)], constraints=rule, callback=seen.append)
    assert found.x == pytest.approx([-1, 30], abs=1e-2) and (seen[-1] == found.x).all()


def test_the_type_of_a_constraint_is_read_as_scipy_reads_it():
    found = ours(bounds=[(-1, -1), (0, 50)], constraints={"type": "EQ", "fun": lambda x: x[1] - 1})
    assert found.x[1] == pytest.approx(1, abs=1e-3)
    with pytest.raises(cb.InputError, match="'equal'"):
        ours(constraints={"type": "equal", "fun": sum})


def test_each_form_of_callback_can_stop_the_run():
    def by_keyword(*, intermediate_result):
        assert intermediate_result.fun == bowl(intermediate_result.x)
        raise StopIteration

    assert ours(callback=by_keyword).nit == 1
    assert ours(callback=lambda x, state: state.nit == 3).nit == 3
    assert ours(callback=lambda x: True, options={"maxiter": 4}).nit == 4  # as in SciPy


@pytest.mark.parametrize(
    ("options", "spent"),
    [
        ({"maxfev": 2e1, "maxiter": None}, 20),
        ({"maxfev": None, "maxfun": 9, "maxiter": np.inf}, 9),
        ({"maxiter": 0}, 1),
        ({"maxfev": 7, "xatol": 1e-8, "adaptive": True, "gtol": 0, "disp": False}, 7),
    ],
)
def test_scipys_options_are_taken(options, spent):
    assert ours(options=options, constraints=None).nfev == spent


def test_a_misspelt_option_is_still_refused():
    with pytest.raises(cb.SettingError, match="maxitre"):
        ours(options={"maxitre": 5})


def test_a_value_may_come_in_an_array_or_with_its_gradient():
    plain = ours(options={"maxiter": 5, "return_all": True})
    assert (plain.allvecs[-1] == plain.x).all()
    assert ours(lambda x: np.array([[bowl(x)]]), options={"maxiter": 5}).fun == plain.fun
    assert ours(lambda x: (bowl(x), x), jac=True, options={"maxiter": 5}).fun == plain.fun
