"""Operators for mixed variables: each field is varied by the defaults of its own encoding."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.framework.spaces.shared.genes import chosen_genes


def _fields(run: Run) -> Iterator[tuple[str, Run]]:
    """Each field's name, and the run as an operator of that field sees it."""
    for name, encoding in cast("Product", run.encoding).fields.items():
        yield name, run.view(problem=field_problem(encoding))


def field_problem(encoding: Encoding) -> Problem:
    """A field alone, for the operators that vary it. It is never evaluated."""
    return Problem(encoding, _no_value)


def _no_value(candidate: object) -> float:
    return np.nan


@register
class FieldCrossover(Crossover):
    """Cross every field."""

    encodings = (Product,)

    def cross(self, run: Run, better: Array, worse: Array) -> Array:
        child = better.copy()
        for name, view in _fields(run):
            parents = better[name][:, 0], worse[name][:, 0]
            child[name][:, 0] = view.encoding.crossover().cross(view, *parents)
        return child


@register
class FieldMutation(Mutation):
    """Mutate each field with chance `rate`, and at least one."""

    rate: Share | None = None
    """The chance that a field changes. By default, one over the number of fields."""

    encodings = (Product,)

    def mutate(self, run: Run, x: Array) -> Array:
        x, fields = x.copy(), list(_fields(run))
        chosen = chosen_genes(run, (len(x), len(fields)), self.rate)
        for (name, view), rows in zip(fields, chosen.T, strict=True):
            if rows.any():
                x[name][rows, 0] = view.encoding.mutation().mutate(view, x[name][rows, 0])
        return x


@register
class FieldDistributions(Distribution):
    """Each field has a model of its own, of the first kind that its encoding names."""

    encodings = (Product,)

    def needs(self, problem: Problem) -> str | None:
        lacks = None if problem.encoding.distributions() else "a distribution for each field"
        return super().needs(problem) or lacks

    def even(self, space: Encoding) -> dict[str, Any]:
        return {name: kind.even(each) for name, each, kind in _with_distributions(space)}

    def learn(self, space: Encoding, model: Any, x: Array, rate: float) -> dict[str, Any]:
        return {
            name: kind.learn(each, model[name], x[name][:, 0], rate)
            for name, each, kind in _with_distributions(space)
        }

    def draw(self, space: Encoding, model: Any, count: int, rng: Rng) -> Array:
        fields = _with_distributions(space)
        batches = {name: kind.draw(each, model[name], count, rng) for name, each, kind in fields}
        return cast("Product", space).join(batches)


def _with_distributions(space: Encoding) -> Iterator[tuple[str, Encoding, Distribution]]:
    for name, each in cast("Product", space).fields.items():
        yield name, each, each.distributions()[0]
