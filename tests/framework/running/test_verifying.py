"""The answer is held against the user's own functions, and only a real difference is an error."""

import numba
import numpy as np
import pytest

import crossbreed as cb
from tests.toys import Counted

RUN = {"seed": 1, "evaluations": 200}
EACH = np.arange(5)[:, None]


def power(x):
    total = 1
    for each in x:
        total *= 100_003 + int(each)
    return total


def power_of_term(x, t):
    total = 1
    for _ in range(5):
        total *= 100_003 + int(x[t])
    return total


@pytest.mark.parametrize("role", ["objective", "term", "constraint"])
def test_an_overflow_is_named_and_the_error_carries_the_result(role):
    given = {
        "objective": {"objective": cb.compiled(power)},
        "term": {"objective": cb.SumOfTerms(cb.compiled(power_of_term), EACH)},
        "constraint": {"objective": sum, "constraints": cb.compiled(power)},
    }
    with pytest.raises(cb.InputError, match="overflowed") as caught:
        cb.solve(cb.Problem(cb.Integers(0, 9, 5), **given[role]), "ga", **RUN)
    assert caught.value.result.evaluations == 200


def test_a_value_that_changed_during_the_run_is_noticed():
    shift = [0]

    def change(snapshot):
        shift[0] = 100 * (snapshot.evaluations > 100)

    objective = cb.SumOfTerms(lambda x, t: x[t] + shift[0], EACH)
    with pytest.raises(cb.InputError, match="changed during the run"):
        cb.solve(cb.Problem(cb.Integers(0, 9, 5), objective), "ga", **RUN, observers=[change])


def test_a_term_of_labels_that_reads_outside_its_scope_is_noticed():
    objective = cb.SumOfTerms(lambda x, t: 1 / x[t] + 0.01 * x[t - 1], EACH)
    with pytest.raises(cb.InputError, match="outside its scope"):
        cb.solve(cb.Problem(cb.Categories([1, 2, 4], 5), objective), "ga", **RUN)


def truths(x, small, single):
    return (x[0] >= 0) + (x[1] >= 0) + x[2]


def small_sums(x, small, single):
    return small[0] + small[1] + small[x[0]]


def singles(x, small, single):
    total = np.float32(0)
    for k in range(len(single)):
        total += single[k] * (1 + x[k % 5])
    return total


def draws(x, small, single):
    return x[0] + np.random.random()  # noqa: NPY002


@pytest.mark.parametrize("function", [truths, small_sums, singles, draws])
def test_where_numba_and_python_differ_harmlessly_there_is_no_alarm(function):
    data = np.arange(200, 210, dtype=np.uint8), np.linspace(0.1, 7, 3000, dtype=np.float32)
    compiled = cb.compiled(function)
    found = cb.solve(cb.Problem(cb.Integers(0, 9, 5), compiled, data=data), "ga", **RUN)
    assert found.value == pytest.approx(compiled(found.x, *data), abs=function is draws)


def test_declared_signatures_hold():
    @numba.njit("int64(float64)")
    def whole(a):
        return a

    @numba.njit("float32(int64[:])")
    def cost(x):
        return whole(x[0] / 2 + 1.75) + 0.1

    found = cb.solve(cb.Problem(cb.Integers(0, 9, 2), cost), "ga", **RUN)
    assert found.value == float(np.float32(1.1))


@pytest.mark.parametrize("rule", [None, cb.SumOfTerms(lambda x, t: x[t] - 7, EACH)])
def test_a_plain_objective_gets_no_extra_call(rule):
    objective = Counted(sum)
    problem = cb.Problem(cb.Integers(0, 9, 5), objective, constraints=rule)
    assert cb.solve(problem, "ga", **RUN, cache=False).evaluations == objective.calls
