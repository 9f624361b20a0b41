"""How a hybrid shows the methods inside it another form of candidate, such as random keys."""

from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from crossbreed.framework.engine.method import Method
    from crossbreed.framework.engine.run import Run
    from crossbreed.framework.model.problem import Problem


class Lens(Protocol):
    """It is put on a copy of the problem, and so reaches every method below, on any worker."""

    def problem_for(self, method: "Method[Any]", problem: "Problem") -> "Problem":
        """The problem as that method sees it."""

    def run_for(self, method: "Method[Any]", run: "Run") -> "Run | None":
        """The run as that method sees it, if it sees the other form."""
