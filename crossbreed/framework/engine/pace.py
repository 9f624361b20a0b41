"""How far a job has come in its budget, for schedules and for the shares of a hybrid."""

import math

from crossbreed import clock
from crossbreed.framework.engine.gate import Gate
from crossbreed.framework.engine.job import Limits
from crossbreed.framework.engine.stop import Evaluations, Seconds, Stop, either

GRACE = 0.1
"""The share of its seconds by which a run may lag before the clock takes over its schedules."""


class Pace(Gate):
    """The half of a `Run` that tells the time by whichever limit will end it."""

    parent: "Pace | None"
    paces = True
    """Whether this job's limits are a budget that schedules should stretch to fill."""
    _slack_ends = math.inf
    """For an island, which cannot see the run around it: when that run's `slack` ends."""

    def share(self, fraction: float) -> Stop | None:
        """A budget of this fraction of what is left; None if nothing limits the run."""
        counted = timed = None
        if (remaining := self.remaining) < math.inf:
            counted = Evaluations(max(round(fraction * remaining), 1))
        if (left := self.seconds_left) < math.inf:
            slack = min(self.slack, left)
            timed = Seconds(max(slack + fraction * (left - slack), 1e-9))
        return either(counted, timed)

    @property
    def slack(self) -> float:
        """For how many more seconds plans must not look at the clock, so that the run repeats.

        It is zero if only time limits the run, and infinite if time does not. With a limit on
        evaluations or steps too, it lasts while those are being used up faster than the time.
        """
        runs, deadline = [self], math.inf
        while runs[-1].parent is not None:
            runs.append(runs[-1].parent)
        if runs[-1]._slack_ends < math.inf:
            return max(runs[-1]._slack_ends - clock.now(), 0.0)
        for run in (each for each in reversed(runs) if each.paces):
            deadline = min(deadline, run._opened + run.job.limits.seconds)
            if deadline < math.inf and (shares := run._counted_shares()):
                due = GRACE + (1 - GRACE) * max(shares)
                return max(run._opened + due * (deadline - run._opened) - clock.now(), 0.0)
        return 0.0 if deadline < math.inf else math.inf

    @property
    def progress(self) -> float | None:
        """The share of the budget that is spent, from 0 to 1; None if nothing limits the run.

        Beside a limit on evaluations or steps, time counts only when there is no `slack`.
        """
        job, shares = self.job, self._counted_shares()
        if self.paces and job.limits.seconds < math.inf and not (shares and self.slack):
            shares.append((clock.now() - self._opened) / job.limits.seconds)
        if self.parent is not None and (outer := self.parent.progress) is not None:
            shares.append((outer - job.began_at) / (1 - job.began_at) if job.began_at < 1 else 1)
        return min(max(shares), 1.0) if shares else None

    def _counted_shares(self) -> list[float]:
        """The shares that are spent of this job's limits on evaluations and on steps."""
        job, limits = self.job, self.job.limits if self.paces else Limits()
        counts = ((job.evaluations, limits.evaluations), (job.steps, limits.steps))
        return [spent / max(limit, 1) for spent, limit in counts if limit < math.inf]
