"""The one gate that every evaluation passes."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.errors import UnsuitableError
from crossbreed.framework.engine.booking import (
    Crediting,
    Ranked,
    Step,
    admit,
    as_ranked,
    book,
    confirm,
    gather,
)
from crossbreed.framework.engine.front import Evaluated
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.paths import report_batches
from crossbreed.framework.engine.pricing.pricer import Pricer
from crossbreed.framework.engine.pricing.scores import EXCESS, OBJECTIVE
from crossbreed.framework.engine.session import Session
from crossbreed.framework.model.access import goals_of
from crossbreed.framework.model.comparison import ScoreRanking, to_cost
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.measure import Measured, measure
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem

_ELSEWHERE = ScoreRanking(math.nan)
"""How the jobs around a view on another problem rank, as seen from inside: like nothing there."""


class Gate:
    """Counts evaluations, enforces budgets and keeps the best, for a job and all around it."""

    _hurries = False
    """Whether `assess` returns as soon as a worker is free, and the last candidates come late."""
    _screen: Callable[[Array], Ints] | None = None
    """Chooses the rows of a batch that are evaluated."""
    _collectors: tuple[list[Evaluated], ...] = ()
    """With several objectives, they are told of the candidates that are evaluated."""
    _watchers: tuple[Callable[[Array, float], None], ...] = ()
    """They are shown the best of each batch, and the place where each loop leaves a walker."""
    _credit: Crediting | None = None
    overhead = 0.0
    """The seconds that went on entering and leaving loops, which are the same for a short one."""

    def __init__(
        self,
        session: Session,
        problem: Problem,
        job: Job,
        parent: "Gate | None" = None,
        ranking: ScoreRanking | None = None,
    ) -> None:
        self.session = session
        self.problem = problem
        self.encoding = problem.encoding
        self.rng = session.rng
        self._evaluator = session.evaluator
        self.job = job
        self.parent = parent
        self.ranking = ranking
        self.strict = ranking and ranking.strict
        self.goals, self.slice = goals_of(problem), ranking.slice if ranking else None
        self.charges = ranking.charges if ranking else None
        self._opened = clock.now() - job.seconds
        self.deadline: float = self._opened + job.limits.seconds
        self._around: list[tuple[Job, ScoreRanking | None]] = [(job, ranking)]
        self.path: str = job.name
        self._whole: Encoding = problem.encoding
        """The space that the books are about."""
        if parent is not None:
            self.deadline = min(self.deadline, parent.deadline)
            if session is parent.session:
                self._screen, self._collectors = parent._screen, parent._collectors
                self._watchers = parent._watchers
                self._around += parent._around
                self._whole = parent._whole
            else:
                self._around += [(each, _ELSEWHERE) for each, _ in parent._around]
            self.path = f"{parent.path}/{job.name}".strip("/")

    @property
    def component(self) -> str:
        """The name under which this job's work is booked."""
        return self.path or "initial"

    @property
    def pareto(self) -> bool:
        """Whether candidates have a row of objectives here, and compare by dominance."""
        return self.goals is not None and self.slice is None

    @property
    def remaining(self) -> float:
        """The evaluations that may still be spent: infinite if only time or nothing limits them."""
        left = math.inf
        for job, _ in self._around:
            limits = job.limits
            if limits.cost is not None and job.cost <= limits.cost:
                return 0
            if limits.evaluations - job.evaluations < left:
                left = limits.evaluations - job.evaluations
        if self._evaluator.care.asynchronous and self._evaluator.dispatcher:
            left -= self._evaluator.dispatcher.under_way()
        if self.deadline <= clock.now():
            return 0 if self.session.record.evaluations else min(left, 1)  # have something to show
        return left

    @property
    def good_enough(self) -> float | None:
        """The cost at which this job, or one around it, would end."""
        jobs = (job for job, ranking in self._around if ranking is not _ELSEWHERE)
        costs = [job.limits.cost for job in jobs if job.limits.cost is not None]
        return max(costs) if costs and self.goals is None else None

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
        run to its end. If the problem repairs candidates, or the encoding has conditions, `x` is
        repaired in place.
        """
        self._keep_conditions(x)
        if self._screen is not None and len(rows := self._screen(x)) < len(x):
            found = self._assess(x[rows])
            x[rows] = found.x
            found = _spread(x, rows, found.objective, found.violation)
        else:
            found = self._assess(x)
        for watch in self._watchers if len(x) and not self.pareto else ():
            watch(x[found.cost.argmin()], float(found.cost.min()))
        return found

    def _assess(self, x: Array) -> Population:
        problem, paid, evaluator = self.problem, int(min(len(x), self.remaining)), self._evaluator
        if paid:
            report_batches(self)
        plain = not (evaluator.careful or evaluator.dispatcher or problem.vectorized)
        if plain and paid > 2 and not problem.repairs:
            return self._assess_in_one_loop(x, paid)
        return self._assess_piecemeal(x, paid, self._hurries)[0]

    def assess_constraints(self, x: Array) -> tuple[Population, Floats]:
        """`assess`, and each candidate's row of `Problem.constraint_values`: NaN if it failed."""
        self._keep_conditions(x)
        population, rows, found = self._assess_piecemeal(x, int(min(len(x), self.remaining)), False)
        known = None if found is None else found.constraints
        values = np.full((len(x), 0 if known is None else known.shape[1]), np.nan)
        values[rows] = np.nan if known is None else known
        return population, values

    def evaluate(self, x: Array) -> Floats:
        """The cost of each candidate of a batch: see `assess` and `Population.cost`."""
        if self.pareto:
            raise UnsuitableError("with several objectives there is no single cost; use run.assess")
        found = self.assess(x)
        return to_cost(found.objective, found.violation)

    def allow(self, count: int) -> int:
        """How many of `count` deltas the budget allows. `spend` what you then use.

        One is held back to `confirm` the outcome: only an evaluated candidate can be the best.
        """
        return int(max(min(count, self.remaining - 1), 0))

    def spend(self, count: int, component: str | None = None) -> None:
        """Count work done outside `evaluate`, such as deltas, after asking `allow`."""
        session = self.session
        while session.outer is not None:
            session.record.evaluations += count
            session = session.outer
        record = session.record
        record.evaluations += count
        if session is not self.session:
            record.elsewhere += count
        account = record.account(component or self.component)
        account.evaluations += count
        for name, rows in self._credit.operators.items() if self._credit else ():
            account.operator(name).evaluations += count if rows is None else int(rows[:count].sum())
        for job, _ in self._around:
            job.evaluations += count

    def confirm(self, row: Array) -> float | None:
        """Evaluate the outcome of work that was `allow`-ed, even if time has run out since.

        Returns its cost, or None if no evaluation is left.
        """
        return confirm(self, row, [], counts=True)

    def prove(self, bound: float) -> None:
        """Report that no candidate has a better value than this. It becomes `Result.bound`.

        What holds only for a part of the space, or for another problem, is not passed on.
        """
        if self.problem.encoding is not self._whole:
            return
        record, sign = self.session.record, self.problem.sign
        if record.bound is None or sign * bound > sign * record.bound:
            record.bound = bound

    def _demand_inside(self, x: Array) -> None:
        """Before candidates enter the books."""
        space = self.problem.encoding
        if space is not self._whole and (space.valid(x) & ~self._whole.valid(x)).any():
            raise UnsuitableError(
                f"a view's space, {space!r:.80}, is no part of {self._whole!r:.80}"
            )

    def _keep_conditions(self, x: Array) -> None:
        if len(x) and (space := self.problem.encoding).conditions():
            x[:] = space.repair(x)

    def _pricer(
        self, compiled: bool, in_full: bool, nests: bool = False, weighs: bool = False
    ) -> Pricer:
        """A loop that `nests` other methods in it needs one of its own."""
        session, problem, careful = self.session, self.problem, in_full and self._evaluator.careful
        width = max(len(session.record.units.sizes), int(problem.constrained)) if weighs else 0
        make = lambda: Pricer(self, session.functions(problem), compiled, careful, width)  # noqa: E731
        itemized = self.charges is not None and self.charges.features.reads_pieces
        key = Pricer, compiled, careful, width, nests and len(self._around), itemized
        return session.derived(problem, key, make)

    def _costs_to_beat(self) -> list[float]:
        """Those of the enclosing jobs that rank as the books do. A mere view keeps no best."""
        return [job.cost for job, ranking in self._around if ranking == self.strict and job.name]

    def _assess_in_one_loop(self, x: Array, paid: int) -> Population:
        pricer = self._pricer(self.session.functions(self.problem).compiled, in_full=True)
        scores = pricer.score_batch(self, x[:paid])
        if self.goals is None and self.session.record.best is None:  # but infinity beats NaN
            for row in np.flatnonzero(scores[:, OBJECTIVE] == np.inf)[:1].tolist():
                when = self.session.record.evaluations - len(scores) + row + 1, self.session.seconds
                step = Step(*when, self.problem.sign * math.inf, scores[row, EXCESS], math.inf)
                book(self, x[row : row + 1].copy(), [step], math.inf)
        objective, violation = pricer.ranked(scores)
        if not self.pareto:
            objective = objective if self.slice is None else self.slice.of(objective)
            objective, violation = as_ranked(self, x, objective, violation)
        return _spread(x, slice(len(scores)), objective, violation)

    def _assess_piecemeal(
        self, x: Array, paid: int, hurries: bool
    ) -> tuple[Population, Any, Measured | None]:
        """The population, the rows of it that were evaluated, and what was found for those."""
        problem, evaluator, whole = self.problem, self._evaluator, slice(paid)
        if not paid:
            return _spread(x, whole, *self.nothing()), whole, None
        rows: Any = whole
        if not (evaluator.careful or evaluator.dispatcher) and (problem.vectorized or paid == 1):
            found: Measured | None = measure(problem, x[:paid])
            ranked = admit(self, cast("Measured", found))
        else:
            rows, found, ranked = gather(self, x[:paid], hurries)
        if problem.repairs and found is not None:
            x[rows] = found.x
        return _spread(x, rows, *ranked), rows, found

    def nothing(self) -> Ranked:
        """The objectives and violations of no candidates."""
        return np.empty((0, len(self.goals.names)) if self.goals and self.pareto else 0), None

    def offer(self, x: Array, row: int, cost: float, ranking: ScoreRanking | None) -> None:
        """Make ``x[row]`` the best of each enclosing job that it improves and that ranks so."""
        best = None
        for job, its_ranking in self._around:
            if cost < job.cost and its_ranking == ranking:
                best = best or Population(x[row : row + 1].copy(), np.array([cost]))
                job.best, job.cost = best, cost


def _spread(x: Array, rows: Any, objective: Floats, violation: Floats | None) -> Population:
    """The population in which only these rows were evaluated."""
    if len(objective) == len(x):
        return evaluated(x, objective, violation)
    objectives, violations = (
        np.full((len(x), *objective.shape[1:]), np.inf),
        np.full(len(x), np.inf),
    )
    objectives[rows] = objective
    if violation is not None:
        violations[rows] = violation
    return evaluated(x, objectives, None if violation is None else violations)
