"""What relays, restarts and other wrappers have in common: one inner method runs at a time."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.stored import stored


@dataclass(kw_only=True)
class SequentialState:
    job: Job
    """The inner method that is under way, or has just ended."""
    waiting: Population | None = None
    """Migrants that came when it had ended. The next one gets them."""


@stored("stage")
@dataclass
class Stage(SequentialState):
    """The state of a hybrid that only counts its stages."""

    index: int


S = TypeVar("S", bound=SequentialState)


class Sequential(Method[S], ABC, init=False):
    """Steps and migrants go to the inner method. When that has ended, the next one begins."""

    @abstractmethod
    def inner(self, run: Run, state: S) -> tuple[Run, Method[Any]]:
        """The method of ``state.job``, after the run or the view of it that the job lies in."""

    @abstractmethod
    def next_stage(self, run: Run, state: S) -> S:
        """The state once the next inner method has begun."""

    def step(self, run: Run, state: S) -> S:
        if not state.job.stopped_by:
            view, method = self.inner(run, state)
            view.advance(method, state.job)
            return state
        waiting, state = state.waiting, self.next_stage(run, state)
        return state if waiting is None else self._deliver(run, state, waiting)

    def population(self, run: Run, state: S) -> Population:
        view, method = self.inner(run, state)
        return view.finish(method, state.job)

    def receive(self, run: Run, state: S, migrants: Population) -> S:
        return self._deliver(run, state, migrants)

    def _deliver(self, run: Run, state: S, migrants: Population) -> S:
        if state.job.stopped_by:
            state.waiting = migrants if state.waiting is None else state.waiting + migrants
        else:
            view, method = self.inner(run, state)
            view.migrate(method, state.job, migrants)
        return state
