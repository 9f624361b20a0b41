"""Shares a generation's children among operators, by how well each has done of late."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.trajectory.weights import Weights
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.part import name_of


class Deal:
    """Each child that is marked in `children` is dealt to one of the `operators`.

    The job keeps their weights under the name of their `role`.
    """

    def __init__(self, run: Run, role: str, operators: Sequence[Any], children: Array) -> None:
        self.operators, self.dealt = operators, np.full(len(children), -1)
        self.weights: Weights = run.job.learnt.setdefault(role, Weights.even(len(operators)))
        turns = [self.weights.next() for _ in range(children.sum() if operators else 0)]
        if turns:
            self.dealt[children] = run.rng.permutation(turns)

    def __iter__(self) -> Iterator[tuple[Any, str, Array]]:
        """Each operator that got children, its name, and their mask. Namesakes get numbers."""
        names = list(map(name_of, self.operators))
        for index, (operator, name) in enumerate(zip(self.operators, names, strict=True)):
            number = f" {names[: index + 1].count(name)}" * (names.count(name) > 1)
            if (rows := self.dealt == index).any():
                yield operator, name + number, rows

    def learn(self, rewards: Floats) -> None:
        """Take in what each child was worth."""
        made = self.dealt == np.arange(len(self.operators))[:, None]
        self.weights.reward((made @ rewards).tolist(), made.sum(axis=1).tolist())


def in_turns(operators: Sequence[Any]) -> Iterator[tuple[Any, str, Any]]:
    """Like a `Deal`, but evenly and with nothing to learn."""
    for turn, operator in enumerate(operators):
        yield operator, name_of(operator), slice(turn, None, len(operators))


def places_gained(members: Population, children: Population, rivals: Array) -> Floats:
    """By how many places each child is ahead of the member that is its rival, if it is.

    Places, unlike costs, have one scale all through a run, under rules and on a front too.
    """
    cost = (members + children).cost
    places = np.sort(cost).searchsorted(cost)
    return np.asarray(np.maximum(places[rivals] - places[len(members) :], 0), float)
