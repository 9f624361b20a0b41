"""Structs, pointers and hooks do the same in machine code as in Python."""

import gc
import weakref

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.arrays import Array
from crossbreed.compiling.hooks import Hook, plain_hook
from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import bind, call, count_at, unbound
from crossbreed.compiling.structs import Function, pinned, struct, words

both = pytest.mark.parametrize("compiled", [False, True])


@struct
class Inner:
    values: Array
    calls: int = 0


@struct
class Outer:
    inner: Inner
    scale: float
    negates: bool
    terms: list[Function]
    extra: Function | None = None


@kernel
def entry(inner, k):
    inner.calls += 1
    if inner.values[k] < 0:
        raise ValueError("negative")
    return float(inner.values[k])


@kernel
def total(outer, k):
    found = 0.0
    for term in outer.terms:
        found += call(term, k)
    if outer.extra:
        found += call(outer.extra, k)
    outer.inner.values[0] += 1
    outer.scale *= 2
    return -found * outer.scale if outer.negates else found * outer.scale


@kernel
def doubled(k):
    return 2 * k


@kernel
def counted(inner, function):
    return float(count_at(function, inner.calls))


def nest(compiled, values):
    inner = pinned(Inner(values), compiled)
    return pinned(Outer(inner, 0.5, False, [bind(entry, inner), lambda k: 10 * k]), compiled)


@both
def test_python_and_a_kernel_see_each_others_changes(compiled):
    outer = nest(compiled, values := np.array([1.0, 2.0, 3.0]))
    function = bind(total, outer)
    gc.collect()
    assert function(2) == 23
    assert (outer.scale, outer.inner.calls, values[0]) == (2 * 0.5, 1, 2)
    outer.negates, outer.extra, outer.inner.values = True, lambda k: 100, np.array([0.0, 7.0])
    gc.collect()
    assert function(1) == -2 * 117
    outer.extra, outer.terms = None, outer.terms[:1]
    assert function(0) == -4


@both
def test_errors_pass_through_every_layer(compiled):
    def interrupted(k):
        raise KeyboardInterrupt

    outer = nest(compiled, np.array([1.0, -1.0]))
    with pytest.raises(ValueError, match="negative"):
        bind(total, outer)(1)
    outer.extra = interrupted
    with pytest.raises(KeyboardInterrupt):
        bind(total, outer)(0)
    assert outer.scale == 0.5


@both
def test_a_function_that_is_not_bound_is_called_by_its_address(compiled):
    function = unbound(doubled, compiled, int, 0)
    assert bind(counted, pinned(Inner(np.zeros(1), 21), compiled))(function) == 42


def test_a_kernel_that_returns_another_type_is_refused():
    with pytest.raises(TypeError, match="must return float"):
        unbound(doubled, True, float, 0)


@pytest.mark.parametrize("other", [np.zeros(2, int), np.zeros((2, 2)), np.zeros(4)[::2]])
def test_a_pinned_field_refuses_what_machine_code_would_misread(other):
    inner = pinned(Inner(values := np.ones(2)))
    with pytest.raises(TypeError, match="cannot take"):
        inner.values = other
    assert inner.values is values and bind(entry, inner)(1) == 1


def test_a_pinned_field_keeps_its_array_alive_and_no_longer():
    inner = pinned(Inner(np.ones(2)))
    held = weakref.ref(inner.values)
    gc.collect()
    assert held() is not None
    inner.values = np.zeros(2)
    assert held() is None


@pytest.mark.parametrize("kind", ["?", "i2", "f4", "f8", "c16", "i1,f8", "i8,f8", object])
def test_copying_the_words_of_a_candidate_copies_it(kind):
    source, target = np.ones((2, 3), kind), np.zeros((2, 3), kind)
    words(target)[:] = words(source)
    assert (target == source).all()


def put(x, cache, move):
    x[move[0]] = cache[0] * move[1]


def rises(x, cache, move):
    return move[1] > x[move[0]]


def both_changes(x, cache, move):
    return np.array([1.0 * move[0], -cache[0]])


@both
def test_a_hook_follows_its_arguments_as_they_and_their_types_change(compiled):
    hook = Hook("apply", cb.compiled(put) if compiled else put, compiled)
    for kind, factor in [(int, 2), (int, 3), (float, 0.5), (int, 4)]:
        x = np.zeros(3, kind)
        for row, moves in enumerate([np.array([[0, 1]]), np.array([[1, 9], [2, 5]])]):
            hook.on(x, (factor,), moves)(row)
        assert x.tolist() == [factor, 0, 5 * factor]


@both
def test_a_delta_may_be_a_truth_value_or_one_number_for_each_objective(compiled):
    form, x, moves = cb.compiled if compiled else lambda f: f, np.zeros(3), np.array([[2, 1]])
    assert Hook("delta", form(rises), compiled).on(x, (), moves)(0) == 1
    hook, (ours, plain) = Hook("deltas", form(both_changes), compiled), np.zeros((2, 2))
    hook.on(x, (7.0,), moves, ours)(0)
    plain_hook("deltas", both_changes, x, (7.0,), plain)(moves[0])
    assert ours.tolist() == plain.tolist() == [2, -7]
    hook.on(x, (7.0,), moves, three := np.zeros(3))(0)
    assert np.isnan(three).all()
