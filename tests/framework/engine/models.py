"""A structure on each encoding, beside its pieces as the user's own functions give them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import crossbreed as cb

N = 6
PAIRS = np.array([(t, (t + 1) % N) for t in range(N)])


def of_vector(x, t, w):
    return w[t, int(3 * x[t] + x[(t + 1) % N]) % N]


def of_labels(x, t, w):
    return w[t, (2 * len(x[t]) + len(x[(t + 1) % N])) % N]


def of_grid(x, t, w):
    return w[t, (3 * x[t // 3, t % 3] + x[(t + 1) % N // 3, (t + 1) % 3]) % N]


def of_fields(x, t, w):
    return w[t, (x["a"][t] + int(5 * x["b"][t % 2])) % N]


def of_group(group, w):
    return w[len(group) - 1, (group[0] + 2 * group[-1] + group.sum()) % N]


def of_numbered(group, number, w):
    return w[number, (group[0] + 2 * group.sum()) % N]


def of_line(line, number, w):
    return w[number, (line[0] + 2 * line[-1] + line.sum()) % N]


def of_value(positions, value, w):
    return w[int(2 * value) % N, (len(positions) + 2 * positions.sum()) % N]


def of_label(positions, label, w):
    return w[len(label), (len(positions) + 2 * positions.sum()) % N]


def of_choice(x, t, w):
    return w[t, np.ravel(x)[t]]


class Model(NamedTuple):
    space: cb.Encoding
    function: Callable[..., float]
    scopes: Any = None
    field: str | None = None

    def structure(self, w, form=lambda function: function):
        if self.scopes is None:
            return cb.SumOverGroups(form(self.function), data=(w,), field=self.field)
        return cb.SumOfTerms(form(self.function), self.scopes, data=(w,), field=self.field)

    def pieces(self, x, w):
        """Each piece of a decoded candidate, with how much it forbids if it is infinite."""
        x = x if self.field is None else x[self.field]
        if self.scopes is not None:
            return [(self.function(x, t, w), 1) for t in range(N)]
        numbered = self.function is of_numbered
        groups = [(group, k)[: 1 + numbered] for k, group in enumerate(x) if len(group)]
        return [(self.function(*given, w), len(given[0])) for given in groups]

    def total(self, x, w):
        return sum(value for value, _ in self.pieces(x, w))


class Lines(Model):
    """Its `scopes` is the axis."""

    def structure(self, w, form=lambda function: function):
        kind = cb.SumOverColumns if self.scopes else cb.SumOverRows
        return kind(form(self.function), data=(w,), field=self.field)

    def pieces(self, x, w):
        x = x if self.field is None else x[self.field]
        return [(self.function(line, k, w), 1) for k, line in enumerate(x.T if self.scopes else x)]


class Values(Model):
    """Its `scopes` are the values."""

    def structure(self, w, form=lambda function: function):
        return cb.SumOverValues(form(self.function), data=(w,), field=self.field)

    def pieces(self, x, w):
        x = x if self.field is None else x[self.field]
        places = [np.flatnonzero([each == value for each in x]) for value in self.scopes]
        pairs = zip(places, self.scopes, strict=True)
        return [(self.function(at, value, w), max(len(at), 1)) for at, value in pairs]


class Costs(Model):
    def structure(self, w, form=None):
        return cb.SumOfCosts(w, field=self.field)


TABLES = cb.Product(p=cb.Permutations(3), t=cb.Grid(2, 3, 3), a=cb.Integers(1, 3, N))
VECTORS = cb.Product(b=cb.Reals(0, 1, size=2), p=cb.Permutations(4), a=cb.Integers(0, 3, N))
MIXED = cb.Product(
    b=cb.Reals(0, 1, size=2), a=cb.Integers(0, 3, N), g=cb.Groups(N, 3), p=cb.Permutations(N)
)
SETS = cb.Product(a=cb.Integers(0, 3, 2), g=cb.Groups(N, 3, together=[(3, 1)], optional=True))
MODELS = {
    "integers": Model(cb.Integers(-1, 2, N), of_vector, PAIRS),
    "wide integers": Model(cb.Integers(0, 200, N), of_vector, PAIRS),
    "bits": Model(cb.Bits(N), of_vector, PAIRS),
    "reals": Model(cb.Reals(0, 4, size=N), of_vector, PAIRS),
    "permutations": Model(cb.Permutations(N), of_vector, PAIRS),
    "sequences": Model(cb.Sequences([2, 1, 3]), of_vector, PAIRS),
    "labels": Model(cb.Categories(["a", "bb", "ccc"], N), of_labels, PAIRS),
    "grid": Model(cb.Grid(2, 3, 3), of_grid, PAIRS),
    "groups": Model(cb.Groups(N), of_group),
    "routes": Model(cb.Groups(N, 4, ordered=True), of_group),
    "sets": Model(cb.Groups(N, 3, ordered=True, together=[(4, 0), (1, 5, 2)]), of_group),
    "optional items": Model(cb.Groups(N, 2, numbered=True, optional=True), of_numbered),
    "vehicles": Model(cb.Groups(N, 3, ordered=True, numbered=True), of_numbered),
    "a field of integers": Model(MIXED, of_vector, PAIRS, "a"),
    "a field that is an order": Model(MIXED, of_vector, PAIRS, "p"),
    "a field of groups": Model(MIXED, of_group, None, "g"),
    "a field of sets": Model(SETS, of_group, None, "g"),
    "two fields": Model(VECTORS, of_fields, {"a": PAIRS[:, :1], "b": PAIRS[:, :1] % 2}),
    "rows": Lines(cb.Grid(2, 3, 3), of_line, 0),
    "columns of a field": Lines(TABLES, of_line, 1, "t"),
    "columns": Lines(cb.Grid(3, 2, 3), of_line, 1),
    "values": Values(cb.Integers(-1, 2, N), of_value, range(-1, 3)),
    "values that are text": Values(
        cb.Categories(["a", "bb", "ccc"], N), of_label, ["a", "bb", "ccc"]
    ),
    "values that are numbers": Values(cb.Categories([2.5, 0.5, 1], N), of_value, [2.5, 0.5, 1]),
    "values of any kind": Values(cb.Categories([(), "a", (1, 2)], N), of_label, [(), "a", (1, 2)]),
    "values of a field": Values(TABLES, of_value, range(1, 4), "a"),
    "costs": Costs(cb.Integers(1, 4, N), of_choice, PAIRS),
    "costs of an order": Costs(cb.Permutations(N), of_choice, PAIRS),
    "costs of a field": Costs(TABLES, of_choice, PAIRS, "t"),
}


def table(seed, low=0, high=20):
    return np.random.default_rng(seed).integers(low, high, (N, N)).astype(float)


class Inside(cb.Method):
    """Hands its run to a function, once."""

    act: Callable[..., Any]
    pareto = True

    def start(self, run, population):
        self.act(run)
        return population

    def step(self, run, state):
        return state

    def finished(self, state):
        return True
