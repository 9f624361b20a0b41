"""The one gate that every evaluation passes."""

import math
import time

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.engine.session import Session
from crossbreed.framework.model.comparison import penalized, to_cost, without_failures
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem


class Gate:
    """Counts evaluations, enforces budgets and keeps the best, for a job and all around it."""

    def __init__(
        self,
        session: Session,
        problem: Problem,
        job: Job,
        parent: "Gate | None" = None,
        penalty: float | None = None,
    ) -> None:
        self.session = session
        self.problem = problem
        self.encoding = problem.encoding
        self.rng = session.rng
        self.job = job
        self.parent = parent
        self.penalty = penalty
        self._opened = time.perf_counter() - job.seconds
        self._deadline: float = self._opened + job.limits.seconds
        self._around: list[tuple[Job, float | None]] = [(job, penalty)]
        self.path: str = job.name
        if parent is not None:
            self._deadline = min(self._deadline, parent._deadline)
            self._around += parent._around
            self.path = f"{parent.path}/{job.name}".strip("/")

    @property
    def component(self) -> str:
        """The name under which this job's work is booked."""
        return self.path or "initial"

    @property
    def remaining(self) -> float:
        """The evaluations that may still be spent: infinite if only time or nothing limits them."""
        left = math.inf
        for job, _ in self._around:
            limits = job.limits
            if limits.cost is not None and job.cost <= limits.cost:
                return 0
            left = min(left, limits.evaluations - job.evaluations)
        if self._deadline <= time.perf_counter():
            return 0 if self.session.record.evaluations else min(left, 1)  # have something to show
        return left

    @property
    def good_enough(self) -> float | None:
        """The cost at which this job, or one around it, would end."""
        costs = (job.limits.cost for job, _ in self._around)
        return max((cost for cost in costs if cost is not None), default=None)

    @property
    def seconds_left(self) -> float:
        """The time that may still be spent: infinite if there is no limit."""
        return max(self._deadline - time.perf_counter(), 0.0)

    @property
    def exhausted(self) -> bool:
        """Whether nothing more will be evaluated. A loop inside a step must end on this."""
        return self.remaining <= 0

    def assess(self, x: Array) -> Population:
        """A batch, evaluated.

        Candidates beyond the budget are not evaluated and cost infinity, so a step can always
        run to its end. If the problem repairs candidates, `x` is repaired in place.
        """
        objective, apart = np.empty(len(x)), self.problem.constrained and self.penalty is None
        violation = np.full(len(x), np.inf) if apart else None
        done, paid = 0, int(min(len(x), self.remaining))
        if paid:
            for piece in self.session.executor.measure(self.problem, x[:paid]):
                rows = slice(done, done + len(piece.x))
                objective[rows], its_violation = self._admit(piece)
                if violation is not None:
                    violation[rows] = its_violation
                if self.problem.repairs:
                    x[rows] = piece.x
                done = rows.stop
                if done < paid and self.exhausted:
                    break
        objective[done:] = np.inf
        return evaluated(x, objective, violation)

    def evaluate(self, x: Array) -> Floats:
        """The cost of each candidate of a batch: see `assess` and `Population.cost`."""
        found = self.assess(x)
        return to_cost(found.objective, found.violation)

    def allow(self, count: int) -> int:
        """How many of `count` deltas the budget allows. `spend` what you then use.

        One is held back to `confirm` the outcome: only an evaluated candidate can be the best.
        """
        return int(max(min(count, self.remaining - 1), 0))

    def spend(self, count: int, component: str | None = None) -> None:
        """Count work done outside `evaluate`, such as deltas, after asking `allow`."""
        record = self.session.record
        record.evaluations += count
        record.account(component or self.component).evaluations += count
        for job, _ in self._around:
            job.evaluations += count

    def confirm(self, row: Array) -> float | None:
        """Evaluate the outcome of work that was `allow`-ed, even if time has run out since.

        Returns its cost, or None if no evaluation is left.
        """
        if any(job.evaluations >= job.limits.evaluations for job, _ in self._around):
            return None
        (piece,) = self.session.executor.measure(self.problem, np.asarray(row)[None])
        return float(to_cost(*self._admit(piece))[0])

    def prove(self, bound: float) -> None:
        """Report that no candidate has a better value than this. It becomes `Result.bound`."""
        record, sign = self.session.record, self.problem.sign
        if record.bound is None or sign * bound > sign * record.bound:
            record.bound = bound

    def _admit(self, piece: Measured) -> tuple[Floats, Floats | None]:
        """Enter evaluated candidates in the books. Returns their objectives and violations."""
        spent = self.session.record.evaluations
        self.spend(len(piece.x))
        signed = -piece.values if self.problem.maximize else piece.values
        objective, violations = without_failures(signed, piece.violation)
        cost = to_cost(objective, violations)
        row = int(cost.argmin())
        if cost[row] == math.inf:
            row = int(np.isnan(signed).argmin())  # even an infinite value beats NaN
        lowest = float(cost[row])
        if self.session.record.beaten_by(lowest) and not math.isnan(signed[row]):
            value = float(piece.values[row])
            violation = 0.0 if piece.violation is None else float(piece.violation[row])
            at = Improvement(
                spent + row + 1, self.session.seconds, value, violation, self.component
            )
            self.session.enter(Incumbent(piece.x[row : row + 1].copy(), lowest, at))
        self.offer(piece.x, row, lowest, None)
        if self.penalty is None:
            return objective, violations
        cost = objective if violations is None else penalized(objective, violations, self.penalty)
        row = int(cost.argmin())
        self.offer(piece.x, row, float(cost[row]), self.penalty)
        return cost, None

    def offer(self, x: Array, row: int, cost: float, penalty: float | None) -> None:
        """Make ``x[row]`` the best of each enclosing job that it improves and that ranks so."""
        best = None
        for job, its_penalty in self._around:
            if cost < job.cost and its_penalty == penalty:
                best = best or Population(x[row : row + 1].copy(), np.array([cost]))
                job.best, job.cost = best, cost
