"""Checks what an objective returns."""

import math
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError

NUMBERS = float, int, np.integer, np.bool_, np.floating


def one_number(answer: Any) -> float:
    """What the objective returned for one candidate, checked."""
    if isinstance(answer, NUMBERS):
        return float(answer)
    return float(numbers_for_each("the objective", [answer], 1)[0])


def several_numbers(objectives: int, answer: Any) -> list[float]:
    """The same for several objectives. One NaN may stand for all."""
    if isinstance(answer, np.ndarray) and answer.shape == (objectives,):
        answer = answer.tolist()
    if isinstance(answer, tuple | list):
        numbers = [float(each) for each in answer if isinstance(each, NUMBERS)]
        if len(numbers) == len(answer) == objectives:
            return numbers
    return list(numbers_for_each("the objective", [answer], 1, objectives)[0].tolist())


def numbers_for_each(source: str, answer: Any, count: int, objectives: int = 1) -> Floats:
    """What a function returned for so many candidates: a number for each, or a row of them."""
    if objectives > 1 and isinstance(answer, list):
        answer = [_spelt_out(each, objectives) for each in answer]
    values = as_array(_unmasked(answer))
    if values.dtype.kind == "O" and all(hasattr(item, "__float__") for item in values.flat):
        values = values.astype(float)
    wanted = "one number" if objectives == 1 else f"{objectives} numbers"
    if values.dtype.kind not in "fiub":
        kind = wanted.replace(" ", " real ")
        raise InputError(f"{source} must return {kind} a candidate, not {answer!r:.80}")
    if objectives > 1 and isinstance(answer, tuple) and values.shape == (objectives, count):
        values = values.T  # a vectorised function has returned a column for each objective
    if objectives > 1 and (values.size != count * objectives or (count and len(values) != count)):
        raise InputError(
            f"{source} must return {wanted} a candidate, not the shape {values.shape} for {count}"
        )
    if values.size != count * objectives:
        raise InputError(
            f"{source} must return one number a candidate, but gave {values.size} for {count}"
            " (a vectorised function takes one row a candidate; for several objectives, give"
            " the problem objectives=)"
        )
    return values.astype(float, copy=False).reshape((count, objectives)[: 1 + (objectives > 1)])


def _spelt_out(answer: Any, objectives: int) -> Any:
    failed = answer is np.ma.masked or (isinstance(answer, float) and not math.isfinite(answer))
    return [math.nan] * objectives if failed else _unmasked(answer)


def _unmasked(answer: Any) -> Any:
    if isinstance(answer, np.ma.MaskedArray):
        return np.ma.filled(answer.astype(float), math.nan)
    if isinstance(answer, list | tuple) and any(map(np.ma.is_masked, answer)):
        return list(map(_unmasked, answer))
    return answer


def as_array(value: Any) -> Array:
    try:
        return np.asarray(value)
    except ValueError:  # ragged
        return np.asarray(None)
