import numpy as np
import pytest

import crossbreed as cb


def refusal(problem):
    with pytest.raises(cb.InputError) as caught:
        cb.solve(problem, "random", evaluations=1)
    return str(caught.value)


def line(function, offset):
    """The place of a line, counted from the function's decorator."""
    return f"line {function.py_func.__code__.co_firstlineno + offset} of test_diagnosis.py"


@cb.compiled
def last_price(x, prices):
    return prices[x[-1]]


@cb.compiled
def field_price(x, prices):
    return prices[x["count"]]


@cb.compiled
def term_price(x, t, prices):
    return prices[t] * x[t]


@pytest.mark.parametrize(
    ("space", "objective"),
    [
        (cb.Integers(0, 999, size=2), last_price),
        (cb.Subsets(1000, 2), last_price),
        (cb.SubsetsUpTo(1000, 2, least=1), last_price),
        (cb.Words(1000, 2), last_price),
        (cb.Product(rate=cb.Reals(0, 1), count=cb.Integers(0, 999)), field_price),
        (cb.Groups(1000, ordered=True), cb.SumOverGroups(last_price)),
        (cb.Bits(1000), cb.SumOfTerms(term_price, range(1000))),
    ],
    ids=lambda each: type(each).__name__,
)
def test_an_index_that_is_one_too_high_is_refused_before_the_run(space, objective):
    message = refusal(cb.Problem(space, objective, data=(np.ones(999),)))
    function = getattr(objective, "function", objective)
    assert (
        f"{function.__name__} uses an index that is out of range at {line(function, 2)}" in message
    )
    assert "index 999 is out of bounds" in message


def test_the_indices_of_constraints_are_checked_too():
    space, data = cb.Integers(0, 9, size=2), (np.ones(9),)
    problem = cb.Problem(space, lambda x, prices: 0, constraints=last_price, data=data)
    assert "last_price uses an index" in refusal(problem)


def test_a_function_that_lacks_a_parameter_is_named():
    space = cb.Groups(3, 2, numbered=True)
    message = refusal(cb.Problem(space, cb.SumOverGroups(last_price), data=(np.ones(3),)))
    assert message.startswith("last_price(x, prices) cannot take its arguments")
    assert "the number of the term or group, and the 1 given as data" in message


def plain_helper(x):
    return x[0]


@cb.compiled
def calls_python(x):
    total = x[0]
    return total + plain_helper(x)


@cb.compiled
def unsupported(x):
    total = x[0]
    return total + np.sum(x, keepdims=True)


@cb.compiled
def imports(x):
    total = x[0]
    import math

    return math.sqrt(total)


@pytest.mark.parametrize(
    ("function", "reason"),
    [(calls_python, "'plain_helper'"), (unsupported, "sum"), (imports, "IMPORT")],
)
def test_what_numba_cannot_compile_gets_a_short_message_with_the_line(function, reason):
    message = refusal(cb.Problem(cb.Bits(2), function))
    assert message.startswith(f"Numba cannot compile {function.__name__} at {line(function, 3)}, `")
    assert reason in message and "\n" not in message and len(message) < 400
