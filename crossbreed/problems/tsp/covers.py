"""Finds a tour on few one-way roads, where no stretch can be reversed or moved.

A cover gives each city a successor of its own, so it falls into cycles. Chains of cities that take
over each other's successors first get rid of missing roads, as in a matching, and then join cycles.
"""

import numpy as np

import crossbreed as cb
from crossbreed import clock, compiled
from crossbreed.arrays import Ints, Rng
from crossbreed.problems.tsp.roads import missing_legs
from crossbreed.problems.tsp.tours import Roads, detour

_BLOCK, _PATIENCE = 100, 10
"""So many chains are tried between looks at the clock, and so many for each city with no gain."""
_SETBACK = 0.01
"""The chance of keeping a chain that makes one more cycle."""


def by_covers(run: cb.Run, roads: Roads, tour: Ints) -> Ints:
    """The tour with the fewest missing roads that is found from this one."""
    after, fewest, idle = np.empty_like(tour), missing_legs(roads, tour).sum(), 0
    after[tour] = np.roll(tour, -1)
    for city in tour[missing_legs(roads, tour)]:
        if roads.sites[city, after[city]] >= detour(roads) and clock.now() < run.deadline:
            _hand_on(after, roads, city, 0)
    while fewest and idle < _PATIENCE * len(tour) and clock.now() < run.deadline:
        joined, idle = _join_cycles(after, roads, run.rng), idle + _BLOCK
        if (missing := missing_legs(roads, joined).sum()) < fewest:
            tour, fewest, idle = joined, missing, 0
    return tour


@compiled(boundscheck=False)
def _hand_on(after: Ints, roads: Roads, first: int, start: int) -> None:
    """`first` takes another successor, whose predecessor takes another, until one is left over.

    The shortest such chain is made. Each city tries its near ones from the slot `start` on.
    """
    n, none, freed = len(after), detour(roads), after[first]
    before, taker, queue = np.empty(n, np.int64), np.full(n, -1), [first]
    for city in range(n):
        before[after[city]] = city
    mends, width = roads.sites[first, freed] >= none, roads.near.shape[1]
    for city in queue:
        for turn in range(width):
            slot = (start + turn) % width
            to = roads.near[city, slot]
            if roads.near_lengths[city, slot] >= none or to == after[city] or taker[to] >= 0:
                continue
            taker[to] = city
            if to == freed or (mends and roads.sites[before[to], to] >= none):
                after[before[to]] = freed
                while city != first:
                    after[city], to = to, after[city]
                    city = taker[to]
                after[first] = to
                return
            queue.append(before[to])


@compiled(boundscheck=False)
def _cycles(after: Ints) -> tuple[Ints, Ints]:
    """The cities, cycle by cycle, and where in that list each cycle starts."""
    cities, starts, seen = (
        np.empty_like(after),
        np.empty_like(after),
        np.zeros(len(after), np.bool_),
    )
    listed = count = 0
    for city in range(len(after)):
        if not seen[city]:
            starts[count], count = listed, count + 1
        while not seen[city]:
            cities[listed], seen[city] = city, True
            city, listed = after[city], listed + 1
    return cities, starts[:count]


@compiled(boundscheck=False)
def _join_cycles(after: Ints, roads: Roads, rng: Rng) -> Ints:
    """Try chains, each from a city of a random cycle. Returns the cycles one after another."""
    cities, starts = _cycles(after)
    for _ in range(_BLOCK):
        if len(starts) == 1:
            break
        cycle, trial = int(rng.random() * len(starts)), after.copy()
        stop = starts[cycle + 1] if cycle + 1 < len(starts) else len(after)
        first = cities[starts[cycle] + int(rng.random() * (stop - starts[cycle]))]
        _hand_on(trial, roads, first, int(rng.random() * roads.near.shape[1]))
        its_cities, its_starts = _cycles(trial)
        if len(its_starts) <= len(starts) + (rng.random() < _SETBACK):
            after[:], cities, starts = trial, its_cities, its_starts
    return cities
