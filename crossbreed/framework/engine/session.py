"""What all the methods of one run share."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from crossbreed.arrays import Rng
from crossbreed.framework.engine.executor import Executor
from crossbreed.framework.engine.observer import Observer
from crossbreed.framework.engine.record import Incumbent, Record


@dataclass
class Session:
    """The generator, the books, the observers and the place where work is done."""

    rng: Rng
    record: Record = field(default_factory=Record)
    observers: Sequence[Observer] = ()
    executor: Executor = field(default_factory=Executor)
    began: float = field(default_factory=time.perf_counter)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def enter(self, incumbent: Incumbent) -> None:
        """Record a new best candidate and tell the observers."""
        self.record.enter(incumbent)
        for observer in self.observers:
            observer.on_improvement(incumbent.at)
