"""The move that takes a real variable back to a plan, which no random step would ever hit."""

from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.problem import Problem, parts_of
from crossbreed.framework.spaces.continuous.neighborhoods import Nudge
from crossbreed.framework.spaces.continuous.reals import Reals


@kernel
def _one_changed(x: Array, plan: Any, rng: Rng) -> int:
    """A random variable that has left the plan or, if none has, any."""
    chosen, seen = int(rng.random() * len(x)), 0
    for place in range(len(x)):
        seen += x[place] != plan[place]
        if x[place] != plan[place] and rng.random() * seen < 1:
            chosen = place
    return chosen


@kernel
def _draw(x: Array, cache: Any, rng: Rng, move: Any) -> None:
    plan, lower, upper, scale, decades = cache
    first = _one_changed(x, plan, rng)
    second = _one_changed(x, plan, rng) if rng.random() < 0.5 else int(rng.random() * len(x))
    value = plan[first]
    if not abs(value - x[first]) > 0 or rng.random() < 0.5:
        size = scale * 0.1 ** (decades * rng.random()) * (upper[first] - lower[first])
        value = x[first] + size * rng.standard_normal()
    value, chance = min(max(value, lower[first]), upper[first]), rng.random()
    share = 1.0 if chance < 0.4 else 0.0 if chance < 0.6 else 2 * rng.standard_normal()
    taken = min(max(x[second] + share * (x[first] - value), lower[second]), upper[second])
    move[0], move[1], move[2] = second, first, first
    move[3], move[4], move[5] = taken, value, value


class Revert(Nudge):
    """A variable that has left the plan goes back, or takes a step. Mostly, a second one makes up
    for that: by just as much, which keeps their sum, or by a random multiple."""

    draw = staticmethod(_draw)

    def constants(self, problem: Problem, functions: Functions, compiled: bool) -> Any:
        space = cast("Reals", problem.encoding)
        drafts = (p.source.draft(space) for p in parts_of(problem) if hasattr(p.source, "draft"))
        plan = np.full(space.size, np.nan)
        for draft in drafts:
            plan = np.where(draft.given, draft.row, plan)
        tables = (each if compiled else each.tolist() for each in (plan, space.lower, space.upper))
        return *tables, self.scale, self.decades
