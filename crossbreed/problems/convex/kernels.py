"""The walks' inner loops for polytopes: O(m) a move, since slacks are updated, not recomputed.

`lowest` is overwritten whenever a walker sees a boundary point of lower cost.
"""

import math

import numpy as np

from crossbreed import compiled
from crossbreed.arrays import Floats, Ints

_BLOCK = 32


@compiled(boundscheck=False, error_model="numpy")
def _truncated_exponential(low: float, high: float, slope: float, share: float) -> float:
    """The quantile `share` of the density proportional to exp(-slope * t) on [low, high]."""
    rate, width = abs(slope), high - low
    if rate * width < 1e-12:
        return low + share * width
    depth = -math.log1p(share * math.expm1(-rate * width)) / rate
    return low + depth if slope > 0 else high - depth


@compiled(boundscheck=False)
def truncated_exponentials(low: Floats, high: Floats, slopes: Floats, shares: Floats) -> Floats:
    """One point on each chord, drawn from Boltzmann's law when `shares` are uniform."""
    steps = np.empty(len(low))
    for i in range(len(low)):
        steps[i] = _truncated_exponential(low[i], high[i], slopes[i], shares[i])
    return steps


@compiled(boundscheck=False, fastmath={"reassoc", "contract"}, _nrt=False, forceinline=True)
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@compiled(boundscheck=False, fastmath={"contract"}, _nrt=False, forceinline=True)
def _add(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@compiled(boundscheck=False, error_model="numpy", _nrt=False, forceinline=True)
def _first_facet(slack: Floats, rates: Floats, sign: float, limit: float) -> tuple[int, float]:
    """The first facet that a ray meets before `limit` (or -1), and the distance to it."""
    facet = -1
    for first in range(0, len(slack), _BLOCK):
        near, fast, hits = slack[first : first + _BLOCK], rates[first : first + _BLOCK], 0
        for i in range(len(near)):  # this loop is vectorised, and rules out most blocks
            hits += sign * limit * fast[i] > near[i]
        for i in range(len(near) if hits else 0):
            if sign * fast[i] * limit > near[i] and sign * fast[i] > 0:
                facet, limit = first + i, max(near[i], 0.0) / (sign * fast[i])
    return facet, limit


@compiled(boundscheck=False)
def _keep_lowest(lowest: Floats, cost: Floats, point: Floats, step: float, along: Floats) -> float:
    for i in range(len(point)):
        lowest[i] = point[i] + step * along[i]
    return _dot(cost, lowest)


@compiled(boundscheck=False, error_model="numpy")
def hit_and_run(
    points: Floats,
    slacks: Floats,
    directions: Floats,
    rates: Floats,
    choices: Ints,
    shares: Floats,
    cost: Floats,
    temperature: float,
    lowest: Floats,
) -> None:
    """Move each walker along its `choices` from a fixed set of directions, in place.

    `rates[k]` is `A @ directions[k]`.
    """
    record = _dot(cost, lowest)
    for walker in range(len(points)):
        point, slack = points[walker], slacks[walker]
        value = _dot(cost, point)
        for move in range(choices.shape[1]):
            direction, rate = directions[choices[walker, move]], rates[choices[walker, move]]
            low = -_first_facet(slack, rate, -1.0, 1e150)[1]
            high = _first_facet(slack, rate, 1.0, 1e150)[1]
            slope = _dot(cost, direction)
            downhill = low if slope > 0 else high
            if value + slope * downhill < record:
                record = _keep_lowest(lowest, cost, point, downhill, direction)
            step = _truncated_exponential(low, high, slope / temperature, shares[walker, move])
            _add(point, step, direction)
            _add(slack, -step, rate)
            value += step * slope


@compiled(boundscheck=False, error_model="numpy")
def billiard(
    points: Floats,
    velocities: Floats,
    remaining: Floats,
    slacks: Floats,
    rates: Floats,
    normals: Floats,
    gram: Floats,
    temperature: float,
    reflections: int,
    lowest: Floats,
    rng: np.random.Generator,
) -> None:
    """Roll each walker until its `remaining` length is zero or its reflections are used up.

    The last of `normals` is the cost, with an infinite slack: a walker bounces off its level sets
    at random. `rates` is `velocities @ normals.T`, and `gram` is `normals @ normals.T`.
    """
    level = len(normals) - 1
    cost = normals[level]
    record = _dot(cost, lowest)
    for walker in range(len(points)):
        point, velocity = points[walker], velocities[walker]
        slack, rate = slacks[walker], rates[walker]
        for _ in range(reflections):
            facet, step = _first_facet(slack, rate, 1.0, remaining[walker])
            if rate[level] > 0:
                climb = -math.log1p(-rng.random()) * temperature / rate[level]
                if climb < step:
                    facet, step = level, climb
            _add(point, step, velocity)
            remaining[walker] -= step
            if facet < 0:
                break
            if _dot(cost, point) < record:
                record = _keep_lowest(lowest, cost, point, 0.0, velocity)
            _add(slack, -step, rate)
            push = -2 * rate[facet] / gram[facet, facet]
            _add(velocity, push, normals[facet])
            _add(rate, push, gram[facet])
