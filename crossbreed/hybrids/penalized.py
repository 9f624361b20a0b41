"""Rankings that let a search cross infeasible ground, and grow stricter round by round."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Positive, Share, Within
from crossbreed.framework.parts.stored import stored
from crossbreed.hybrids.sequential import Sequential, Stage

_SAMPLED = 30


@stored("round")
@dataclass
class Round(Stage):
    unit: float = 1.0
    """What was measured at the start: a typical penalty, or a typical violation."""


class _InRounds(Sequential[Round], ABC):
    """Each round starts from the last one's population, which is evaluated again."""

    method: Method[Any] = Genetic()
    """The method that searches in each round."""

    family = "wrapper"

    @abstractmethod
    def _measure(self, objective: Any, violation: Any) -> float:
        """`Round.unit`, from random candidates."""

    @abstractmethod
    def _shares(self) -> list[float]:
        """The part of the budget that each round gets."""

    @abstractmethod
    def _view(self, run: Run, index: int, unit: float) -> Run:
        """The run as it ranks in a round."""

    def promising(self, problem: Problem, evaluations: float) -> bool:
        return problem.constrained

    def start(self, run: Run, population: Population) -> Round:
        sample = run.sample(int(max(min(_SAMPLED, run.remaining / 20), 2)))
        violation = np.zeros(len(sample)) if sample.violation is None else sample.violation
        return self._begin(run, 0, self._measure(sample.objective, violation), population.x)

    def inner(self, run: Run, state: Round) -> tuple[Run, Method[Any]]:
        return self._view(run, state.index, state.unit), self.method

    def next_stage(self, run: Run, state: Round) -> Round:
        return self._begin(run, state.index + 1, state.unit, super().population(run, state).x)

    def finished(self, state: Round) -> bool:
        return bool(state.job.stopped_by) and state.index == len(self._shares()) - 1

    def population(self, run: Run, state: Round) -> Population:
        """Lenient costs mean nothing outside, so only the best by the usual ranking leaves."""
        return run.job.best or run.sample(0)

    def _begin(self, run: Run, index: int, unit: float, x: Array) -> Round:
        view, shares = self._view(run, index, unit), self._shares()
        budget = run.share(shares[index] / sum(shares[index:]))
        job = view.begin(self.method, view.assess(x.copy()), budget)
        return Round(index, unit, job=job)


@register
class Penalized(_InRounds):
    """Run `method` in several `rounds`, in which a violation costs more until it does not pay.

    Unlike the usual ranking, which puts every feasible candidate first, this lets a search cross
    infeasible ground. The result is still the best feasible candidate that was met.

    Too low a penalty gathers a population on infeasible ground, where it cannot spread out again.
    So whenever the penalty grows, the worse half of the population is drawn anew.
    """

    weight: Positive = 1.0
    """In the first round, a typical violation costs so many times the objective's spread. Both are
    measured on random candidates, so neither's unit matters."""
    growth: Annotated[float, Within(1)] = 10.0
    """The factor by which the penalty grows after a round whose best candidate is infeasible."""
    rounds: Count = 5
    """Into how many rounds the budget is cut."""

    def next_stage(self, run: Run, state: Round) -> Round:
        view, method = self.inner(run, state)
        ended = view.finish(method, state.job).points()
        if run.job.cost <= state.job.cost:  # a higher penalty would only make the valleys narrower
            return self._begin(run, state.index + 1, state.unit / self.growth, ended.x)
        fresh = run.encoding.sample(len(ended) // 2, run.rng) if len(ended) > 1 else ended.x[:0]
        x = np.concatenate([ended.best(len(ended) - len(fresh)).x, fresh])
        return self._begin(run, state.index + 1, state.unit, x)

    def _measure(self, objective: Any, violation: Any) -> float:
        values, missed = objective[np.isfinite(objective)], _missed(violation)
        spread = (values.std() or abs(values[0])) if len(values) else 0.0
        return float((spread or 1.0) / (np.median(missed) if len(missed) else 1.0))

    def _shares(self) -> list[float]:
        return [1.0] * self.rounds

    def _view(self, run: Run, index: int, unit: float) -> Run:
        return run.view(penalty=unit * self.weight * self.growth**index)


@register("epsilon")
class EpsilonConstrained(_InRounds):
    """Run `method` with a violation of up to epsilon counted as none, and let epsilon fall to zero.

    This suits equalities and small feasible regions. See Takahama and Sakai, "Constrained
    optimization by the epsilon constrained differential evolution with gradient-based mutation and
    feasible elites".
    """

    quantile: Share = 0.2
    """The first epsilon is this quantile of the violations of random candidates."""
    power: Positive = 5.0
    """Epsilon falls as this power of the share of the `rounds` that are left."""
    rounds: Count = 10
    """In how many rounds epsilon falls to zero."""
    share: Annotated[float, Within(0.01, 0.99)] = 0.7
    """The part of the budget that those rounds take. In the rest, epsilon is zero."""

    def _measure(self, objective: Any, violation: Any) -> float:
        missed = _missed(violation)
        return float(np.quantile(missed, self.quantile)) if len(missed) else 0.0

    def _shares(self) -> list[float]:
        return [*[self.share / self.rounds] * self.rounds, 1 - self.share]

    def _view(self, run: Run, index: int, unit: float) -> Run:
        return run.view(epsilon=unit * (1 - index / self.rounds) ** self.power)


def _missed(violation: Any) -> Any:
    return violation[(violation > 0) & (violation < np.inf)]
