"""What each part of a problem, and each of its pieces, costs for one candidate."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.constraints import as_numbers
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.stated import Stated
from crossbreed.framework.model.structure import Structure

if TYPE_CHECKING:
    from crossbreed.framework.model.problem import Problem


class Costs(NamedTuple):
    """The pieces of one part. A rule's value is by how much the piece breaks it, or zero."""

    name: str
    pieces: Any
    values: Floats
    hard: bool


def costs_of(
    problem: "Problem", parts: list[Stated], functions: Functions, row: Array, rules_only: bool
) -> Iterator[Costs]:
    batch, own_rules = row[None], problem._has_own_constraints()
    whole = problem._overrides("evaluate") or callable(problem._objective)
    if whole and not rules_only:
        values = np.ravel(problem.evaluate(batch.copy())).astype(float)
        names = ["objective"] if problem._goals is None else problem._goals.names
        yield from (Costs(name, [0], values[[j]], False) for j, name in enumerate(names))
    for part in parts:
        if own_rules if part.rule else whole or rules_only:
            continue
        if isinstance(part.source, Structure):
            yield from _of_structure(part, functions, row)
        elif part.rule is not None and part.rule.foreign:
            yield _of_function(part, part.source(problem.encoding.decode(row)))
        else:
            yield _of_function(part, problem._call(part.source, batch.copy()))
    if own_rules:
        excess = np.maximum(problem.constraint_values(batch.copy())[0], 0)
        yield Costs("constraints", range(len(excess)), excess, True)


def _of_structure(part: Stated, functions: Functions, row: Array) -> Iterator[Costs]:
    """An equality has two sides, of which at most one is broken."""
    labels = part.source.labels(part.source.space(functions.encoding)[0])
    for bound in (each for each in functions.parts if each.stated[:2] == part[:2]):
        values, state = functions.pieces_at(row, bound), bound.state
        if part.rule is not None:
            values = np.maximum(state.sign * values - state.shift, 0)
        yield Costs(part.name, labels, values, part.rule is not None)


def _of_function(part: Stated, answer: Any) -> Costs:
    values = as_numbers(answer).ravel()
    if part.rule is not None:
        with np.errstate(invalid="ignore"):  # no bound is infinitely far from an infinite value
            beyond = np.fmax(values - part.rule.high, part.rule.low - values)
        values = np.where(np.isnan(values), np.nan, np.fmax(beyond, 0))
    return Costs(part.name, range(len(values)), values, part.rule is not None)


def as_table(costs: list[Costs]) -> Any:
    import pandas as pd

    rows = [
        (each.name, each.pieces[k], each.values[k], each.hard)
        for each in costs
        for k in np.flatnonzero(each.values)
    ]
    table = pd.DataFrame(rows, columns=["name", "piece", "value", "hard"])
    return table.astype({"value": float, "hard": bool})


def totals(costs: list[Costs], hard: bool) -> dict[str, float]:
    """For each name among the rules, or among the objective's parts, the sum of its pieces."""
    sums: dict[str, float] = {}
    for each in (each for each in costs if each.hard == hard):
        sums[each.name] = sums.get(each.name, 0.0) + float(each.values.sum())
    return sums
