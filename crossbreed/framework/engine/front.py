"""Enters candidates with several objectives in the books of a run."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.model.comparison import cost_of
from crossbreed.framework.model.population import Population

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate


class Evaluated(NamedTuple):
    """Evaluated candidates, with all their objectives."""

    found: Population
    missed: Floats | None
    """Their violations in the user's units."""
    component: str
    evaluations: int
    """How many the run had spent by then."""


def offer_to_archive(gate: "Gate", seen: Evaluated) -> None:
    """Offer candidates to the archive. Each enclosing job's cost becomes minus its hypervolume."""
    session, found, archive = gate.session, seen.found, gate.session.record.front
    assert archive is not None
    gate._demand_inside(found.x)
    for collector in gate._collectors:
        collector.append(seen)
    if (gain := archive.add(found)) is not None:
        x, cost, value, missed = archive.x[-1:], -archive.volume, archive.volume, 0.0
    elif len(archive.x) or found.violation is None or seen.missed is None or not len(found):
        return
    else:  # nothing is feasible yet
        row = int(found.violation.argmin())
        x, value, missed = found.x[[row]], 0.0, float(seen.missed[row])
        cost = cost_of(0.0, float(found.violation[row]))
        if found.violation[row] == math.inf or not session.record.beaten_by(cost):
            return
    at = Improvement(seen.evaluations, session.seconds, value, missed, seen.component)
    makers = tuple(gate._credit.operators) if gate._credit else ()
    session.enter(Incumbent(np.array(x), cost, at, gain, makers))
    for job, ranking in gate._around:
        if ranking is None:
            job.cost = min(job.cost, cost)
