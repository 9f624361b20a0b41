"""The one gate that every evaluation passes."""

import math
from typing import cast

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.compiling.kernels import machine_code
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.record import Improvement, Incumbent
from crossbreed.framework.engine.scoring import Watch, book, score_rows, scoring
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
        self._opened = clock.now() - job.seconds
        self.deadline: float = self._opened + job.limits.seconds
        self._around: list[tuple[Job, float | None]] = [(job, penalty)]
        self.path: str = job.name
        if parent is not None:
            self.deadline = min(self.deadline, parent.deadline)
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
        if self.deadline <= clock.now():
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
        return max(self.deadline - clock.now(), 0.0)

    @property
    def exhausted(self) -> bool:
        """Whether nothing more will be evaluated. A loop inside a step must end on this."""
        return self.remaining <= 0

    def assess(self, x: Array) -> Population:
        """A batch, evaluated.

        Candidates beyond the budget are not evaluated and cost infinity, so a step can always
        run to its end. If the problem repairs candidates, `x` is repaired in place.
        """
        problem, paid = self.problem, int(min(len(x), self.remaining))
        here = self.session.executor.workers == 1 and not (problem.vectorized or problem.repairs)
        if here and paid > 2:
            return self._assess_in_one_loop(x, paid)
        objective, violation, done = np.empty(len(x)), None, 0
        for piece in self.session.executor.measure(problem, x[:paid]) if paid else ():
            rows = slice(done, done + len(piece.x))
            objective[rows], its_violation = self._admit(piece)
            if its_violation is not None:
                violation = np.zeros(len(x)) if violation is None else violation
                violation[rows] = its_violation
            if problem.repairs:
                x[rows] = piece.x
            done = rows.stop
            if done < paid and self.exhausted:
                break
        objective[done:] = np.inf
        if violation is not None:
            violation[done:] = np.inf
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

    def _assess_in_one_loop(self, x: Array, paid: int) -> Population:
        compiled = self.session.functions(self.problem).compiled
        found = np.full((2, len(x)), np.nan)
        watch, enough = Watch(self.deadline, compiled, every_turn=True), self.good_enough
        loop = machine_code(score_rows) if compiled else score_rows
        rows = np.ascontiguousarray(x[:paid], self.encoding.dtype if compiled else None)
        with scoring(self, paid, compiled) as scorer:
            loop(rows, scorer, found, -math.inf if enough is None else enough, watch.handle)
        if self.session.record.best is None:  # nothing was finite, and infinity beats NaN
            for row in np.flatnonzero(found[0] == np.inf)[:1]:
                entry = [0, self.problem.sign * math.inf, found[1, row], math.inf]
                book(self, 0, [entry], x[row].copy())
        apart = self.problem.constrained or (found[1] > 0).any()
        objective, violation = without_failures(found[0], found[1] if apart else None)
        if self.penalty is None:
            return evaluated(x, objective, violation)
        return evaluated(x, self._penalize(x, objective, violation), None)

    def _penalize(self, x: Array, objective: Floats, violation: Floats | None) -> Floats:
        cost = objective
        if violation is not None:
            cost = penalized(objective, violation, cast("float", self.penalty))
        row = int(cost.argmin())
        self.offer(x, row, float(cost[row]), self.penalty)
        return cost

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
        return self._penalize(piece.x, objective, violations), None

    def offer(self, x: Array, row: int, cost: float, penalty: float | None) -> None:
        """Make ``x[row]`` the best of each enclosing job that it improves and that ranks so."""
        best = None
        for job, its_penalty in self._around:
            if cost < job.cost and its_penalty == penalty:
                best = best or Population(x[row : row + 1].copy(), np.array([cost]))
                job.best, job.cost = best, cost
