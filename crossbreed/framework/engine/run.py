"""The run as a method sees it, and the one loop that drives every method."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.errors import check_memory
from crossbreed.framework.engine.booking import admit
from crossbreed.framework.engine.front import Evaluated
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.pace import Pace
from crossbreed.framework.engine.stop import Evaluations, Stop, either
from crossbreed.framework.model.access import differ_in_space_alone
from crossbreed.framework.model.comparison import ScoreRanking
from crossbreed.framework.model.features import Charges
from crossbreed.framework.model.goals import Slice
from crossbreed.framework.model.measure import joined
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem, distances
from crossbreed.framework.model.simplices import SimplexPopulation

EMBEDDED_EFFORT = 20
"""Evaluations for each candidate and decision, for an embedded method that names no stop."""

MOST_IDLE_STEPS = 1000
"""A method that evaluates nothing for so long would never use up its budget, and is ended."""


class Run(Pace):
    """A method's access to the `problem`, its `encoding`, the generator `rng` and the budget.

    Each method of a hybrid has its own `Run`, nested in that of the method around it. The author
    of a method needs only these members; the others serve the framework.

    - To evaluate candidates: `assess`, `evaluate`, `sample` and `fill`.
    - To follow the budget: `progress`, `exhausted`, `remaining` and `seconds_left`.
    - To count work of your own, such as deltas: `allow`, `spend` and `confirm`.
    - To run another method: `embed` or `improve`; step by step, `begin`, `advance`, `migrate` and
      `finish`. `share` gives it a budget, and `view` a part of the space or another ranking.
    - To tell how far apart candidates are, `distances`.
    - To report a bound, `prove`. With several objectives, `front` has the best so far.
    """

    parent: "Run | None"

    def spawn(self, count: int) -> list[Rng]:
        """Independent generators, drawn from this run's."""
        return [np.random.default_rng(seed) for seed in self.rng.integers(2**63, size=(count, 2))]

    def sample(self, count: int) -> Population:
        """Random candidates with their costs."""
        self.check_size(count)
        return self.assess(
            self.encoding.sample(count, self.rng) if count else self.encoding.empty()
        )

    def check_size(self, count: int) -> None:
        """Refuse a population that would not fit in memory."""
        numbers = count * math.prod(self.encoding.shape)
        check_memory(f"{count:,} candidates", numbers, "use fewer")

    def fill(self, population: Population, size: int | None = None) -> Population:
        """A copy with `size` members: the best ones, topped up at random.

        With no size it keeps them all, and has at least one.
        """
        size = size or max(len(population), 1)
        if len(population) > size:
            return population.best(size)
        return population + self.sample(size - len(population))

    def distances(self, x: Array, y: Array) -> Floats:
        """The problem's distance from each row of `x` to each row of `y`, as a matrix."""
        return distances(self.problem, x, y)

    def improve(
        self, method: Method[Any], population: Population, budget: Stop | None = None
    ) -> Population:
        """Run a method to its end."""
        job = self._begin(method, population, budget, None, in_one_go=True)
        while not job.stopped_by:
            self.advance(method, job)
        return self.finish(method, job)

    def embed(self, method: Method[Any], population: Population) -> Population:
        """Run a method as an operator: briefly, unless it says itself when it ends.

        One that hands back fewer candidates than it was given is taken to have worked on the best.
        It is run on the others too, on as many at a time.
        """
        found = self._briefly(method, population)
        if not 0 < (size := len(found)) < len(population):
            return found
        order = population.order()
        for first in range(size, len(order), size):
            given = population[order[first : first + size]]
            found += self._briefly(method, given).best(len(given))
        return found[order.argsort()] if len(found) == len(order) else found

    def _briefly(self, method: Method[Any], population: Population) -> Population:
        if method.ends_itself(self.problem):
            return self.improve(method, population)
        effort = EMBEDDED_EFFORT * self.encoding.size * max(len(population), 1)
        return self.improve(method, population, Evaluations(effort))

    def begin(
        self,
        method: Method[Any],
        population: Population,
        budget: Stop | None = None,
        name: str | None = None,
    ) -> Job:
        """Start a method, to `advance` it step by step and `finish` it."""
        return self._begin(method, population, budget, name, in_one_go=False)

    def _begin(
        self,
        method: Method[Any],
        population: Population,
        budget: Stop | None,
        name: str | None,
        in_one_go: bool,
    ) -> Job:
        stop = either(method.stop, budget)
        if stop is None or not stop.ends():
            stop = either(stop, method.default_stop(self.problem))
        limits = Limits() if stop is None else stop.limits(self._sign)
        job = Job(name or type(method).__name__, limits, stop, began_at=self.progress or 0.0)
        job.in_one_go = in_one_go
        if not method.takes_simplices:
            population = population.points()
        if len(population) and not (self.pareto or isinstance(population, SimplexPopulation)):
            job.best = population.best()
            job.cost = float(job.best.cost[0])
        inner = self._seen_by(method, job)
        job.state = method.start(inner, inner._taken_in(population))
        inner._review(method)
        return job

    def advance(self, method: Method[Any], job: Job) -> None:
        """Take one step of a job."""
        inner, before, spent = self._seen_by(method, job), job.cost, job.evaluations
        job.state = method.step(inner, job.state)
        if inner._hurries:
            inner._receive_late(method, wait=False)
        job.steps += 1
        job.idle = job.idle + 1 if job.evaluations == spent else 0
        if job.cost < before:
            job.gains.append((job.steps, before, job.cost))
        inner._review(method)

    def finish(self, method: Method[Any], job: Job) -> Population:
        """A job's population, which always holds the best candidate that the job has seen."""
        inner = self._seen_by(method, job)
        population = inner._given_out(method.population(inner, job.state))
        if job.best is None or isinstance(population, SimplexPopulation):
            return population
        if not len(population):
            return job.best
        if job.cost < (cost := population.cost).min():
            population = population.copy()
            population[[int(cost.argmax())]] = job.best
        return population

    def migrate(self, method: Method[Any], job: Job, migrants: Population) -> None:
        """Offer candidates found elsewhere to a job.

        On their way into a `view`, they move into its space and are ranked as it ranks.
        """
        if not len(migrants) or job.stopped_by:
            return
        inner, outer = self.inside(job), self.parent or self
        if self.ranking != outer.ranking or self.session is not outer.session:
            migrants = inner.assess(migrants.x.copy())
        if self.encoding is not outer.encoding:
            migrants = moved_inside(inner, migrants)
        inner = self._seen_by(method, job)
        job.state = method.receive(inner, job.state, inner._taken_in(migrants))

    def inside(self, job: Job) -> "Run":
        """The run as a job inside this one sees it."""
        return Run(self.session, self.problem, job, self, self.ranking)

    def view(
        self,
        *,
        problem: Problem | None = None,
        penalty: float | None = None,
        epsilon: float | None = None,
        screen: Callable[[Array], Ints] | None = None,
        watch: Callable[[Array, float], None] | None = None,
    ) -> "Run":
        """This run on a part of the space (see `Problem.within`), or with another ranking.

        That adds a `penalty` for each unit of violation, or overlooks a violation of `epsilon`. A
        `screen` returns the rows of a batch that are to be evaluated; the others cost infinity.
        ``watch(row, cost)`` is shown the best of each batch, and now and then a walker's place.

        Any other `problem`, such as a relaxation, draws on this run's budget but has books of its
        own. To enter what it finds, `assess` that here.
        """
        session, ranking, problem = self.session, self.ranking, problem or self.problem
        if not differ_in_space_alone(problem, self.problem):
            session, ranking = session.aside(problem), None
        if penalty is not None or epsilon is not None:
            ranking = (ranking or ScoreRanking())._replace(
                penalty=penalty or 0.0, epsilon=epsilon or 0.0
            )
        view = Run(session, problem, Job(), self, None if ranking == ScoreRanking() else ranking)
        view._screen = screen or view._screen
        view._watchers += (watch,) if watch else ()
        return view

    def sliced(self, aim: Slice, collector: list[Evaluated]) -> "Run":
        """This run with one objective in place of several. `collector` hears of each batch."""
        view = Run(self.session, self.problem, Job(), self, ScoreRanking(slice=aim))
        view._collectors += (collector,)
        return view

    def guided(self, charges: Charges) -> "Run":
        """This run with penalties on features added to the objective. The books take no notice."""
        ranking = (self.ranking or ScoreRanking())._replace(charges=charges)
        return Run(self.session, self.problem, Job(), self, ranking)

    def front(self) -> Population:
        """With several objectives, the non-dominated candidates of the whole run so far."""
        archive = self.session.record.front
        if archive is None or not self.pareto:
            return self.sample(0)
        members = archive.members()
        return members[self.problem.encoding.valid(members.x)]

    @property
    def _sign(self) -> float:
        return -1.0 if self.pareto else self.problem.sign

    def _seen_by(self, method: Method[Any], job: Job) -> "Run":
        """`inside`, for the job's own method."""
        space = self.encoding
        cube = self.session.derived(space, "cube", space.cube) if method.in_cube else None
        inner = (Run if cube is None else _InCube)(
            self.session, self.problem, job, self, self.ranking
        )
        inner.encoding = cube or space
        if (lens := self.problem._lens) is not None:
            inner = lens.run_for(method, self.inside(job)) or inner
        if method.takes_late and self._evaluator.care.asynchronous:
            inner._hurries = True
        return inner

    def _taken_in(self, population: Population) -> Population:
        return population

    def _given_out(self, population: Population) -> Population:
        return population

    def _receive_late(self, method: Method[Any], wait: bool) -> None:
        """Candidates that the method did not wait for reach it as migrants."""
        if migrants := self._arrivals(wait):
            self.job.state = method.receive(self, self.job.state, self._taken_in(migrants))

    def _arrivals(self, wait: bool) -> Population | None:
        if not (late := self._evaluator.arrivals(self.problem, self.job, wait)):
            return None
        self._evaluator.enter(found := joined(late))
        return evaluated(found.x, *admit(self, found))

    def _review(self, method: Method[Any]) -> None:
        """Decide whether this run's job is over."""
        self._decide(method)
        if self._hurries and self.job.stopped_by:
            self._receive_late(method, wait=True)
            self._decide(method)

    def _decide(self, method: Method[Any]) -> None:
        job = self.job
        job.seconds = clock.now() - self._opened
        job.stopped_by = job.stop and job.stop.reason(job, self._sign)
        if job.stopped_by == "seconds" and not self.session.record.evaluations:
            job.stopped_by = None  # however short the time, have something to show
        if not job.stopped_by and self.exhausted:
            job.stopped_by = "budget"
        elif not job.stopped_by and (method.finished(job.state) or job.idle >= MOST_IDLE_STEPS):
            job.stopped_by = "finished"


class _InCube(Run):
    """The run for a method of real vectors, where the problem's candidates are something else.

    The method searches the encoding's `cube`, and each point is evaluated as what it stands for.
    """

    def assess(self, x: Array) -> Population:
        return self._at(x, super().assess(self.problem.encoding.from_unit(x)))

    def assess_constraints(self, x: Array) -> tuple[Population, Floats]:
        found, values = super().assess_constraints(self.problem.encoding.from_unit(x))
        return self._at(x, found), values

    def distances(self, x: Array, y: Array) -> Floats:
        return super().distances(*map(self.problem.encoding.from_unit, (x, y)))

    def _at(self, x: Array, found: Population) -> Population:
        if self.problem.repairs:
            x[:] = self.problem.encoding.to_unit(found.x)
        return evaluated(x, found.objective, found.violation)

    def _taken_in(self, population: Population) -> Population:
        points = population.points()
        return evaluated(
            self.problem.encoding.to_unit(points.x), points.objective, points.violation
        )

    def _given_out(self, population: Population) -> Population:
        x = self.problem.encoding.from_unit(population.x)
        return evaluated(x, population.objective, population.violation)


def moved_inside(run: Run, migrants: Population) -> Population:
    """Migrants from outside the run's space move to the nearest place in it."""
    inside = run.encoding.valid(migrants.x)
    if inside.all():
        return migrants
    return migrants[inside] + run.assess(run.encoding.repair(migrants.x[~inside]))
