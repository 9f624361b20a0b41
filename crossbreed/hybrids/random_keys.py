"""Methods for real vectors, on orders, subsets and other candidates.

Between the methods of a hybrid, and in the run's books, candidates are always the problem's own.
Only the method that searches sees keys: its `Run` turns them into candidates and back.
"""

import copy
from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import UnsuitableError
from crossbreed.framework.engine.booking import Crediting
from crossbreed.framework.engine.front import Evaluated
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.methods.population.evolution import AdaptiveEvolution
from crossbreed.framework.model.comparison import ScoreRanking
from crossbreed.framework.model.encoding import Axes
from crossbreed.framework.model.goals import Slice
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.continuous.reals import Cube, Reals
from crossbreed.hybrids.sequential import Sequential, Stage


@register
class RandomKeys(Sequential[Stage]):
    """Run `method` on vectors of numbers from 0 to 1, each of which stands for a candidate.

    For an order, each item has a key, and the items are sorted by them. Starts and migrants are
    turned into keys, and answers back into candidates. See Bean, "Genetic algorithms and random
    keys for sequencing and optimization".
    """

    method: Method[Any] = AdaptiveEvolution()
    """Any method or hybrid for real vectors. One that it embeds as an operator, such as a local
    search, works on the candidates themselves if it can."""

    family, pareto = "wrapper", True

    def start(self, run: Run, population: Population) -> Stage:
        return Stage(0, job=self._view(run).begin(self.method, population, run.share(1)))

    def inner(self, run: Run, state: Stage) -> tuple[Run, Method[Any]]:
        return self._view(run), self.method

    def next_stage(self, run: Run, state: Stage) -> Stage:
        return state

    def finished(self, state: Stage) -> bool:
        return bool(state.job.stopped_by)

    def progress(self, state: Stage) -> float | None:
        return self.method.progress(state.job.state)

    def default_stop(self, problem: Problem) -> Stop | None:
        return None if self.method.ends_itself(problem) else self.method.default_stop(problem)

    def needs(self, problem: Problem) -> str | None:
        if problem.encoding.key_axes() is None:
            return f"an encoding that keys can stand for, which {problem.encoding!r:.80} is not"
        return None

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return not isinstance(problem.encoding, Reals)

    def check(self, problem: Problem) -> None:
        super().check(_seen_through(_LENS, problem))

    def _view(self, run: Run) -> Run:
        keyed = run.session.derived(run.problem, _LENS, lambda: _seen_through(_LENS, run.problem))
        return run.view(problem=keyed)


class _KeyProblem(Problem):
    """What a method that searches keys takes for the problem. It is told as much as it needs."""

    def __init__(self, behind: Problem) -> None:
        super().__init__(Cube(cast("Axes", behind.encoding.key_axes())))
        for name in ("maximize", "objectives", "_goals", "constrained", "noisy", "bound", "_lens"):
            setattr(self, name, getattr(behind, name))
        self.behind, self.plain = behind, _seen_through(None, behind)
        self.repairs = True  # so a walk has the run assess each neighbour

    def decoded(self, keys: Floats) -> Array:
        space = self.behind.encoding
        x = space.from_keys(keys)
        return space.repair(x) if space.conditions() and len(x) else x

    def evaluate(self, x: Array) -> Floats:
        return self.behind.evaluate(self.decoded(x))

    def constraint_values(self, x: Array) -> Floats:
        return self.behind.constraint_values(self.decoded(x))

    def for_embedded(self, method: Method[Any]) -> Problem:
        """The problem without keys, unless the method needs them."""
        try:
            method.check(self.plain)
        except UnsuitableError:
            return self.behind
        return self.plain


class _KeyLens:
    """A hybrid passes the lens on to its members, and so does a method that models the archive."""

    def problem_for(self, method: Method[Any], problem: Problem) -> Problem:
        if isinstance(problem, _KeyProblem):
            problem = problem.for_embedded(method)
        return _KeyProblem(problem) if problem._lens and self._searches(method) else problem

    def run_for(self, method: Method[Any], run: Run) -> Run | None:
        return _InKeys(run) if self._searches(method) else None

    def _searches(self, method: Method[Any]) -> bool:
        return method.family in ("trajectory", "population") and not method.uses_archive


_LENS = _KeyLens()


def _seen_through(lens: _KeyLens | None, problem: Problem) -> Problem:
    seen = copy.copy(problem.behind if isinstance(problem, _KeyProblem) else problem)
    seen._lens = lens
    return seen


class _InKeys(Run):
    """The run for a method that searches keys. The run `behind` it evaluates and books."""

    problem: _KeyProblem
    behind: Run

    def __init__(self, behind: Run) -> None:
        vars(self).update(vars(behind), behind=behind)
        self.problem = self.session.derived(
            behind.problem, "keys", lambda: _KeyProblem(behind.problem)
        )
        self.encoding = self.problem.encoding

    @property
    def _credit(self) -> Crediting | None:
        return self.behind._credit

    @_credit.setter
    def _credit(self, credit: Crediting | None) -> None:
        self.behind._credit = credit

    def assess(self, x: Array) -> Population:
        self.behind._hurries = self._hurries
        return self._at(x, self.behind.assess(self.behind.encoding.from_keys(x)))

    def assess_constraints(self, x: Array) -> tuple[Population, Floats]:
        found, values = self.behind.assess_constraints(self.behind.encoding.from_keys(x))
        return self._at(x, found), values

    def confirm(self, row: Array) -> float | None:
        return self.behind.confirm(self.problem.decoded(np.asarray(row)[None])[0])

    def offer(self, x: Array, row: int, cost: float, ranking: ScoreRanking | None) -> None:
        self.behind.offer(self.problem.decoded(x[[row]]), 0, cost, ranking)

    def distances(self, x: Array, y: Array) -> Floats:
        return self.behind.distances(self.problem.decoded(x), self.problem.decoded(y))

    def front(self) -> Population:
        return self._taken_in(self.behind.front())

    def view(self, *, problem: Problem | None = None, **ranking: Any) -> Run:
        view = _InKeys(self.behind.view(**ranking))
        view.encoding = (problem or self.problem).encoding
        return view

    def sliced(self, aim: Slice, collector: list[Evaluated]) -> Run:
        def collect(seen: Evaluated) -> None:
            collector.append(seen._replace(found=self._taken_in(seen.found)))

        return _InKeys(self.behind.sliced(aim, cast("Any", SimpleNamespace(append=collect))))

    def _begin(self, method: Method[Any], population: Population, *more: Any, **named: Any) -> Job:
        return self._around_embedded(method)._begin(
            method, self._given_out(population), *more, **named
        )

    def advance(self, method: Method[Any], job: Job) -> None:
        self._around_embedded(method).advance(method, job)

    def finish(self, method: Method[Any], job: Job) -> Population:
        return self._taken_in(self._around_embedded(method).finish(method, job))

    def migrate(self, method: Method[Any], job: Job, migrants: Population) -> None:
        self._around_embedded(method).migrate(method, job, self._given_out(migrants))

    def _around_embedded(self, method: Method[Any]) -> Run:
        keys = self.problem
        problem, _ = self.session.derived(
            keys, id(method), lambda: (keys.for_embedded(method), method)
        )
        return self.behind.view(problem=problem)

    def _at(self, keys: Floats, found: Population) -> Population:
        """A candidate that the problem has repaired gets new keys."""
        if self.behind.problem.repairs and len(keys):
            altered = (found.x != self.problem.decoded(keys)).any(axis=1)
            keys[altered] = self.behind.encoding.to_keys(found.x[altered], self.rng)
        return evaluated(keys, found.objective, found.violation)

    def _taken_in(self, population: Population) -> Population:
        points = population.points()
        keys = self.behind.encoding.to_keys(points.x, self.rng)
        return evaluated(keys, points.objective, points.violation)

    def _given_out(self, population: Population) -> Population:
        return evaluated(
            self.problem.decoded(population.x), population.objective, population.violation
        )

    def _arrivals(self, wait: bool) -> Population | None:
        return self.behind._arrivals(wait)
