"""What a run returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.record import Account, Improvement
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.display import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Answer(Protocol):
    """What the command line needs of a problem's one-call function. A `Result` is one."""

    @property
    def result(self) -> "Result":
        """The search behind the answer."""

    def summary(self) -> dict[str, Any]:
        """The problem's own fields: numbers, text, lists and arrays."""

    def plot(self, figure: "Figure") -> None:
        """Draw the answer on an empty figure."""


@dataclass(frozen=True, eq=False)
class Result:
    """The best candidate of a run, and how it was found."""

    x: Any
    value: float
    violation: float
    """Zero if `x` is feasible. Otherwise nothing feasible was found, and `x` violates least."""
    bound: float | None
    """A value that no candidate can beat, if the problem or an exact method gave one."""
    evaluations: int
    seconds: float
    seed: int
    """Passing this as ``seed=`` repeats the run."""
    stopped_by: str
    """One of evaluations, seconds, steps, target, stall, optimal, finished, observer, interrupt."""
    history: tuple[Improvement, ...] = field(repr=False)
    components: dict[str, Account] = field(repr=False)
    """What each component spent and gained, by its path in the hybrid."""
    method: Method[Any] = field(repr=False)
    problem: Problem = field(repr=False)
    compile_seconds: float = field(default=0.0, repr=False)
    """The time that went on compiling kernels and loading them. It is no part of `seconds`."""

    @property
    def feasible(self) -> bool:
        return self.violation <= 0

    @property
    def result(self) -> "Result":
        return self

    def summary(self) -> dict[str, Any]:
        """The answer in the problem's own terms."""
        return self.problem.summary(self)

    def plot(self, figure: "Figure") -> None:
        """Draw the answer on an empty figure."""
        self.problem.plot(self, figure)

    def _repr_html_(self) -> str:
        names = ("value", "feasible", "evaluations", "seconds", "seed", "stopped_by")
        facts = [("x", f"{self.x!s:.300}"), *((name, getattr(self, name)) for name in names)]
        books = [(path, *vars(account).values()) for path, account in self.components.items()]
        header = ("component", "evaluations", "improvements", "gain")
        return html_table((), facts) + html_table(header, books)
