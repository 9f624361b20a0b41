"""Gives the runs of a study on several objectives values that can be compared."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.model import dominance
from crossbreed.framework.model.goals import Goals
from crossbreed.framework.model.hypervolume import hypervolume

if TYPE_CHECKING:
    from crossbreed.experiments.results import Trial


def scored(
    runs: Sequence["Trial"], goals: Goals, indicator: str, true: Floats | None
) -> list["Trial"]:
    """The runs on one problem, each with both indicators, and one of them as its value.

    They are measured against the `true` front or else the best of all the runs' fronts. IGD+ is in
    units of that front's extent. The hypervolume ends at the problem's reference point or, if it
    has none, a tenth beyond that front.
    """
    import moocore

    fronts = [goals.signs * np.reshape(run.front or [], (-1, len(goals.signs))) for run in runs]
    best = np.concatenate(fronts) if true is None else goals.signs * true
    if not len(best):
        return list(runs)
    best = best[dominance.nondominated(best)]
    extent = np.where((span := np.ptp(best, axis=0)) > 0, span, 1.0)
    end = dominance.beyond(best) if goals.reference is None else goals.signs * goals.reference

    def rescored(run: "Trial", front: Floats) -> "Trial":
        volume = hypervolume(front, end)
        distance = float(moocore.igd_plus(front / extent, ref=best / extent))
        value = volume if indicator == "hypervolume" else distance
        comparable = indicator == "hypervolume" and goals.reference is not None
        earlier = [[*at[:2], min(at[2], value)] for at in run.history] if comparable else []
        history = [*earlier, [run.evaluations, run.seconds, value]]
        return replace(run, value=value, history=history, hypervolume=volume, igd_plus=distance)

    return [rescored(*pair) if len(pair[1]) else pair[0] for pair in zip(runs, fronts, strict=True)]
