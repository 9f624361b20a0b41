"""Holds a run's answer against the user's own functions, where we ran another form of them."""

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.compiling.data import as_record, for_numba
from crossbreed.compiling.diagnosis import OutOfRangeError, copied, out_of_range
from crossbreed.compiling.dispatchers import checked
from crossbreed.compiling.frozen import is_compiled
from crossbreed.compiling.second_opinion import Opinion, is_near
from crossbreed.errors import InputError
from crossbreed.framework.model.binder import fit
from crossbreed.framework.model.constraints import as_numbers
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem, functions_of, parts_of
from crossbreed.framework.model.stated import Stated
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.running.result import Result

_SECONDS = 0.25
"""For so long, the pieces of one part are checked."""
_SLOWEST = 0.005
"""A compiled function that takes more seconds is not run as Python, which would take too long."""


def verify(result: Result, row: Array, value_was_given: bool) -> None:
    """Raise an `InputError` if the user's functions give another answer. Plain ones are trusted."""
    problem = result.problem
    if problem.rules_first and not result.feasible:
        return
    if problem._binding is None or problem.noisy or problem._overrides("evaluate"):
        return
    with clock.paused():
        functions = functions_of(problem)
        for part in parts_of(problem):
            function = part.function
            if function is not None and (function is not part.source or is_compiled(function)):
                _verify_part(problem, functions, part, function, row)
        if result.front is None and not value_was_given and _costs_little(problem):
            now = float(problem.evaluate(row[None])[0])
            if not is_near(now, result.value) and now == problem.evaluate(row[None])[0]:
                raise InputError(
                    f"the run found the value {result.value!r}, but the objective now gives {now!r}"
                    " for that candidate: a value that it reads has changed during the run"
                )


def explain_index_error(error: Exception, problem: Problem) -> Exception | None:
    """Numba's error names neither function nor line. Python finds them, on the last candidate."""
    if type(error) is not IndexError or str(error) != "index is out of bounds":
        return None
    functions = functions_of(problem)
    for part in parts_of(problem) if not problem.vectorized else ():
        function = part.function
        if is_compiled(function) and problem.encoding.valid(functions.trial[None])[0]:
            data = for_numba(_data_of(functions, part))
            every = np.zeros(len(functions.pieces.tried) + 1)
            for arguments, _ in _calls(problem, part, functions.trial.copy(), every):
                given = (*map(as_record, copied(arguments)), *data)
                try:
                    checked(function)(*given)
                except IndexError:
                    return out_of_range(function, given)
    return OutOfRangeError(
        "a compiled function, delta or move uses an index that is out of range; take @cb.compiled"
        " off it, and Python will name the line"
    )


def _data_of(functions: Functions, part: Stated) -> tuple[Any, ...]:
    binder = functions.binder
    return binder.data_of(part.source) if isinstance(part.source, Structure) else binder.data


def _costs_little(problem: Problem) -> bool:
    soft = (each.source for each in parts_of(problem) if each.rule is None)
    return all(isinstance(each, Structure) or is_compiled(each) for each in soft)


def _verify_part(
    problem: Problem, functions: Functions, part: Stated, function: Any, row: Array
) -> None:
    began = time.perf_counter()
    ours = _our_numbers(problem, functions, part, row)
    each_takes = (time.perf_counter() - began) / max(len(ours), 1)
    opinion = Opinion(function, _data_of(functions, part), each_takes < _SLOWEST)
    began = time.perf_counter()
    for arguments, mine in _calls(problem, part, row, ours):
        if doubt := opinion.doubt(arguments, partial(_agrees, part, mine)):
            raise InputError(
                f"the answer is in doubt: {function.__name__} gives {doubt.answer!r:.80} for it,"
                f" where the run had {np.squeeze(mine).tolist()!r:.80}. {doubt.cause}"
            )
        if time.perf_counter() > began + _SECONDS:
            break


def _our_numbers(problem: Problem, functions: Functions, part: Stated, row: Array) -> Floats:
    """What the run's own form of a part gives."""
    bound = next(
        (
            each
            for each in functions.parts
            if each.stated.source is part.source and each.stated.name == part.name
        ),
        None,
    )
    if problem.vectorized or (part.rule is None and not isinstance(part.source, Structure)):
        if isinstance(problem._objective, dict) and bound is not None:
            return functions.pieces_at(row, bound)
        whole = part.rule is None and not isinstance(problem._objective, dict)
        return problem.evaluate(row[None]).ravel() if whole else np.empty(0)
    return np.empty(0) if bound is None else functions.pieces_at(row, bound)


def _calls(problem: Problem, part: Stated, row: Array, ours: Floats) -> Iterator[Any]:
    """The arguments of each call that a user would make, and what we had for it."""
    source, space = part.source, problem.encoding
    if not len(ours):
        return
    if not isinstance(source, Structure):
        yield (row[None].copy() if problem.vectorized else space.decode(row),), ours
        return
    space, own = source.field_of(space, row)
    names = source.names(space)
    for seen, k in source.given(space, own):
        yield (
            (seen, k if names is None else names[k])[: 1 + source.numbered(space)],
            ours[k : k + 1],
        )


def _agrees(part: Stated, ours: Floats, answer: Any) -> bool:
    theirs = np.ravel(as_numbers(answer))
    if part.rule is not None and not isinstance(part.source, Structure):
        fit(part.rule.sides(theirs), theirs := np.zeros(len(ours)))
    elif part.rule is not None and not math.isfinite(theirs[0]):
        return True
    return len(ours) == len(theirs) and all(map(is_near, ours, theirs))
