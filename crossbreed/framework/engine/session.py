"""What all the methods of one run share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from crossbreed import clock
from crossbreed.arrays import Rng
from crossbreed.framework.engine.evaluator import Care, Evaluator
from crossbreed.framework.engine.executor import Executor
from crossbreed.framework.engine.observer import Observer
from crossbreed.framework.engine.record import Incumbent, Record
from crossbreed.framework.engine.walks.mover import Mover
from crossbreed.framework.model.access import row_functions
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.functions import Functions
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.problem import Problem

T = TypeVar("T")
_MOST_DERIVED = 256


@dataclass
class Session:
    """The generator, the books, the observers and the place where work is done."""

    rng: Rng
    record: Record = field(default_factory=Record)
    observers: Sequence[Observer] = ()
    executor: Executor = field(default_factory=Executor)
    began: float = field(default_factory=clock.now)
    evaluator: Evaluator = field(init=False)
    _derived: dict[Any, Any] = field(default_factory=dict, repr=False)
    outer: "Session | None" = field(default=None, kw_only=True)
    """For a view on another problem, the session that pays for its evaluations."""

    def __post_init__(self) -> None:
        self.evaluator = Evaluator(self.record, self.executor, Care())

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "evaluator": None, "_derived": {}}

    def aside(self, problem: Problem) -> "Session":
        """For another problem: the same generator, but not the books, cache, log or workers."""
        record = Record(self.record.evaluations, front=Archive.of(problem))
        return Session(self.rng, record, began=self.began, _derived=self._derived, outer=self)

    def functions(self, problem: Problem) -> Functions:
        """A problem's functions, as loops call them."""
        return self.derived(problem, "functions", lambda: row_functions(problem))

    def mover(self, problem: Problem, neighborhood: Neighborhood) -> Mover:
        """A neighbourhood's functions, made ready for a problem."""
        try:
            key: Hashable = hash(neighborhood), neighborhood
        except TypeError:  # it has an array for a setting
            key = id(neighborhood)
        return self.derived(
            problem, key, lambda: Mover(problem, self.functions(problem), neighborhood)
        )

    def derived(self, owner: object, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` returns, made once for this owner and key."""
        entry = self._derived.get((id(owner), key))
        if entry is None:
            if len(self._derived) > _MOST_DERIVED:
                self._derived.clear()
            entry = self._derived[id(owner), key] = make(), owner  # the owner keeps its id
        made: T = entry[0]
        return made

    @property
    def seconds(self) -> float:
        return clock.now() - self.began

    def enter_in_turn(self, incumbents: list[Incumbent]) -> None:
        """Enter each that beats the best. Only the last is sure to hold its own candidate.

        So that one is entered even if Ctrl-C, or an observer's error, comes in between.
        """
        try:
            for incumbent in incumbents[:-1]:
                if self.record.beaten_by(incumbent.cost):
                    self.enter(incumbent)
        finally:
            if incumbents and self.record.beaten_by(incumbents[-1].cost):
                self.enter(incumbents[-1])

    def enter(self, incumbent: Incumbent) -> None:
        """Record a new best candidate and tell the observers."""
        self.record.enter(incumbent)
        for observer in self.observers:
            observer.on_improvement(incumbent.at)
