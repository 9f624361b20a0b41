"""The race behind `Tuned`, `tune` and `design`.

Variants of a method run on the same *cases*, each an instance of a problem and a seed, a few at a
time. One that is clearly behind the leader drops out. See Birattari, Stützle, Paquete and
Varrentrapp, "A racing algorithm for configuring metaheuristics".
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.stored import stored
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.solve import solve

HEAT = 4
"""Runs of a variant between two looks at whether it can still win."""

_NEEDLESS = 1e9
"""The score of a twin, which would only crowd out variants that differ."""

Runner: TypeAlias = Callable[[list[tuple[Any, int]]], Sequence[float]]
"""Gives the cost of each pair of a variant and a case: NaN if that run crashed or crawled."""


@stored("race")
@dataclass
class Race:
    """A cost counts only by its rank among all costs on its instance, so scales do not matter."""

    instances: list[int]
    """For each case, which instance it is."""
    costs: dict[str, list[float]] = field(default_factory=dict)
    """For each variant, by name, its costs on the first cases."""
    scores: dict[str, float] = field(default_factory=dict)
    """For those whose race is over, numbers in the order of merit. A score never changes."""

    def enter(self, name: str, cost: float) -> None:
        self.costs.setdefault(name, []).append(cost)

    def due(self, names: Sequence[str]) -> list[tuple[str, int]]:
        """The next heat of these variants. Once there is none, they all have scores."""
        ranks, leader = self._ranks(), min(self.scores, key=self.scores.__getitem__, default=None)
        new = [name for name in dict.fromkeys(names) if name not in self.scores]
        for name in filter(self._is_twin, new):
            self.scores[name] = _NEEDLESS
        new = [name for name in new if name not in self.scores]
        racing = [name for name in new if self._goes_on(ranks.get(name), ranks.get(leader or ""))]
        if leader is None and racing[:1] == new[:1]:
            racing = racing[:1]  # the first sets the pace
        elif leader is None:
            self._place(new[0], ranks)
            return self.due(names)
        for name in () if racing else new:
            self._place(name, ranks)
        return [(name, case) for name in racing for case in self._heat(name)]

    def _heat(self, name: str) -> range:
        """A variant's next cases. Its very first comes alone, in case it crashes or crawls."""
        done = len(self.costs.get(name, ()))
        return range(len(self.instances))[done : (done // HEAT + 1) * HEAT if done else 1]

    def _ranks(self) -> dict[str, Floats]:
        """Each cost as the share of the costs on its instance that are lower."""
        costs = np.array([cost for each in self.costs.values() for cost in each])
        places = np.array(
            [at for each in self.costs.values() for at in self.instances[: len(each)]]
        )
        shares = np.full(len(costs), np.nan)
        for instance in set(self.instances):
            own = (places == instance) & ~np.isnan(costs)
            ordered = np.sort(costs[own])
            twice = ordered.searchsorted(costs[own]) + ordered.searchsorted(costs[own], "right")
            shares[own] = twice / (2 * max(len(ordered), 1))
        ends = np.cumsum([len(each) for each in self.costs.values()], dtype=np.int64)
        return dict(zip(self.costs, np.split(shares, ends), strict=False))

    def _goes_on(self, own: Floats | None, leader: Floats | None) -> bool:
        if own is None:
            return True
        if len(own) == len(self.instances) or np.isnan(own).any():
            return False
        if leader is None or np.isnan(leader).any() or not HEAT <= len(own) <= len(leader):
            return True
        lag = own - leader[: len(own)]
        return bool(lag.mean() <= lag.std() / math.sqrt(len(lag)))

    def _is_twin(self, name: str) -> bool:
        """Whether it does just what an earlier variant did, for two heats or all of that one's."""
        own = self.costs.get(name, [])
        others = (self.costs[other] for other in self.scores if len(own) >= HEAT)
        return any(
            own == each[: len(own)] and len(own) >= min(len(each), 2 * HEAT) for each in others
        )

    def _place(self, name: str, ranks: dict[str, Floats]) -> None:
        """Give a score between those of the variants that are just better and just worse."""
        own = ranks[name]
        peers = [
            p for p, score in self.scores.items() if score < _NEEDLESS and len(ranks[p]) >= len(own)
        ]
        ahead = sum(ranks[peer][: len(own)].mean() <= own.mean() for peer in peers)
        ahead = max(ahead, bool(peers) and len(own) < len(self.instances))
        scores = sorted(self.scores[peer] for peer in peers) or [1.0]
        steps = [scores[0] - 2, *scores, scores[-1] + 2]
        self.scores[name] = (
            math.inf if np.isnan(own).any() else (steps[ahead] + steps[ahead + 1]) / 2
        )


def search(
    tuner: Method[Any], space: Encoding, start: Any, race: Race, runner: Runner, options: Any
) -> Result:
    """Let a method search a space of variants, with their scores in the race for its objective."""

    def scores(x: Array) -> list[float]:
        variants = {repr(variant): variant for variant in map(space.decode, x)}
        while due := race.due(list(variants)):
            costs = runner([(variants[name], case) for name, case in due])
            for (name, _), cost in zip(due, costs, strict=True):
                race.enter(name, cost)
        return [race.scores[repr(space.decode(row))] for row in x]

    found = solve(Problem(space, scores, vectorized=True), tuner, start, **options)
    if found.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return found
