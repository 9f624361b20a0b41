"""Lets a loop follow the penalties on its candidate's features, by what each move exchanges."""

from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.compiling.kernels import kernel
from crossbreed.compiling.pointers import bind, call
from crossbreed.compiling.structs import Function, pinned, vector
from crossbreed.framework.engine.pricing.ways import BY_DELTA, BY_PIECES
from crossbreed.framework.model.features import Charges, Charging
from crossbreed.framework.parts.part import holds

if TYPE_CHECKING:
    from crossbreed.framework.engine.pricing.pricer import Pricer

MOST_PAIRS = 16
"""A move brings at most so many features, and drops as many."""


@kernel
def penalty_on(charging: Charging, a: int, b: int) -> float:
    """That of the feature which is this pair of numbers."""
    feature = a * charging.span + b if charging.directed or a <= b else b * charging.span + a
    count = len(charging.penalties)
    return float(charging.penalties[feature if 0 <= feature < count else feature % count])


@kernel
def _by_pairs(charging: Charging, move: Any) -> float:
    pairs, total, count = charging.pairs, 0.0, int(call(charging.exchange, move))
    for index in range(2 * count):
        penalty = penalty_on(charging, pairs[2 * index], pairs[2 * index + 1])
        total += penalty if index < count else -penalty
    return total


def hook_of(charges: Charges) -> str | None:
    features = charges.features
    return features.hook(charges.problem) if holds(features, "by_places", "of") else None


class Charger:
    """One kind of features, for the scorer of one pricer."""

    def __init__(self, pricer: "Pricer", charges: Charges) -> None:
        scorer, features, self.pricer = pricer.scorer, charges.features, pricer
        tables = scorer.pieces, pricer.numbers(1), pricer.numbers(4 * MOST_PAIRS, np.int64)
        state = Charging(
            pricer.own_x, scorer.trial, *tables, None, *features.layout(charges.problem)
        )
        self.state = pinned(state, pricer.compiled)
        self.by_places: Function | None = None
        if holds(features, "by_places", "of"):
            self.by_places = bind(features.by_places, self.state)
        self.by_pairs = bind(_by_pairs, self.state)

    def open(self, charges: Charges, way: int, x: Any) -> None:
        """Before a loop that starts at `x`. With no kernel, Python looks at each trial."""
        scorer, trial = self.pricer.scorer, self.pricer.functions.trial
        self.state.penalties = vector(charges.penalties, self.pricer.compiled)
        scorer.fine, scorer.charge = charges.weight, charges.count(x)
        scorer.charged, scorer.recounts = scorer.charge, way != BY_PIECES or not self.by_places
        scorer.charges = self.by_places or (lambda _: charges.count(trial))
        if way == BY_DELTA:
            scorer.charges = self.by_pairs
