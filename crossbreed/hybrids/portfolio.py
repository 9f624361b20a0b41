"""Whole methods in turns, with more turns for those that improve."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Share
from crossbreed.framework.parts.stored import stored
from crossbreed.hybrids.team import Team

TURNS = 100
"""Into about how many turns a budget is cut."""
NEWEST = 50
"""With several objectives, so many of the front's newest members stand for the best."""


@stored("portfolio")
@dataclass
class PortfolioState:
    jobs: list[Job]
    credit: Floats
    """For each member, the recent share of its turns that improved the portfolio's best."""
    charged: Floats
    """For each member, its evaluations, each divided by its weight at the time."""
    turn: int


@register
class Portfolio(Team[PortfolioState], init=False):
    """Share the budget among methods, in proportion to how often each improves the best.

    A member that no longer does keeps the weight `floor`. With `exchange`, each turn starts by
    offering the member the best candidate so far.
    """

    turn: Count | None = None
    """The least evaluations in a turn. By default, a hundredth of the budget."""
    floor: Share = 0.1
    """The weight that a member keeps when it no longer improves the best."""
    exchange: bool = True
    """Start each turn by offering the member the best candidate so far."""

    family, pareto = "teamwork", True

    if TYPE_CHECKING:

        def __init__(
            self,
            *members: Method[Any],
            turn: int | None = None,
            floor: float = 0.1,
            exchange: bool = True,
            stop: Stop | None = None,
        ) -> None: ...

    def start(self, run: Run, population: Population) -> PortfolioState:
        usual = run.remaining / TURNS if run.remaining < math.inf else 20 * run.encoding.size
        jobs = [
            run.begin(member, population, run.share(1), self.label(index))
            for index, member in enumerate(self.members)
        ]
        return PortfolioState(
            jobs, np.ones(len(jobs)), np.zeros(len(jobs)), self.turn or math.ceil(usual)
        )

    def step(self, run: Run, state: PortfolioState) -> PortfolioState:
        over = [bool(job.stopped_by) for job in state.jobs]
        index = int(np.where(over, np.inf, state.charged).argmin())
        member, job = self.members[index], state.jobs[index]
        before, spent = run.job.cost, job.evaluations
        if self.exchange and before < job.cost and run.pareto:
            run.migrate(member, job, run.front()[-NEWEST:])
        elif self.exchange and run.job.best is not None and before < job.cost:
            run.migrate(member, job, run.job.best)
        due = math.inf if self.turn else clock.now() + run.seconds_left / TURNS
        while not job.stopped_by and job.evaluations < spent + state.turn:
            run.advance(member, job)
            if run.remaining < math.inf and not run.slack and clock.now() > due:
                break  # the turn was cut from evaluations for which there is no time
        state.credit[index] += 0.4 * ((run.job.cost < before) - state.credit[index])
        state.charged[index] += (job.evaluations - spent) / max(state.credit[index], self.floor)
        return state

    def finished(self, state: PortfolioState) -> bool:
        return all(job.stopped_by for job in state.jobs)

    def population(self, run: Run, state: PortfolioState) -> Population:
        return Population.pool(list(map(run.finish, self.members, state.jobs)))

    def receive(self, run: Run, state: PortfolioState, migrants: Population) -> PortfolioState:
        for member, job in zip(self.members, state.jobs, strict=True):
            run.migrate(member, job, migrants)
        return state
