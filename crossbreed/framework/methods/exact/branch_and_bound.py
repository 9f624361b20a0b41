"""Branch-and-bound: prove that a solution is optimal, or say how far from optimal it can be.

The driver keeps the open subproblems, the incumbent and the budget. What a subproblem is, how it
is bounded and how it is split are the business of one function, `explore`.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from crossbreed import clock
from crossbreed.errors import SettingError

Node = TypeVar("Node")
Solution = TypeVar("Solution")


@dataclass(frozen=True)
class Branching(Generic[Node, Solution]):
    """What was learnt about one subproblem.

    Attributes:
        bound: No solution of the subproblem is better than this, those that do not beat the
            incumbent aside. An empty subproblem has an infinitely bad bound.
        children: Subproblems that hold between them every solution of this one that beats the
            incumbent. If there are none, `bound` is final, and stays in the proof's gap.
        found: A solution of the whole problem met on the way, and its value.
    """

    bound: float
    children: Sequence[Node] = ()
    found: tuple[Solution, float] | None = None


@dataclass(frozen=True)
class Proof(Generic[Solution]):
    """The best solution known, and a bound that no solution passes.

    Attributes:
        x: The best solution, or None if none was met.
        value: Its value; infinitely bad if there is none.
        bound: The optimum lies between `value` and this.
        proved: Whether the gap is within the tolerance. With no `x`: there is no solution.
        nodes: How many subproblems were explored.
        stopped_by: "finished", "seconds", "nodes" or "interrupt".
    """

    x: Solution | None
    value: float
    bound: float
    proved: bool
    nodes: int
    stopped_by: str

    @property
    def gap(self) -> float:
        """By how much the optimum can be better than `value`."""
        return 0.0 if self.bound == self.value else abs(self.bound - self.value)


class _Frontier(Generic[Node]):
    """The open subproblems, each with a lower bound: lowest first, deepest first when full."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.heap: list[tuple[float, int, Node]] = []
        self.stack: list[tuple[float, int, Node]] = []
        self.tickets = itertools.count(0, -1)

    def __bool__(self) -> bool:
        return bool(self.heap or self.stack)

    def add(self, bound: float, nodes: Sequence[Node]) -> None:
        for node in reversed(nodes):
            entry = (bound, next(self.tickets), node)
            if len(self.heap) < self.capacity and not self.stack:
                heapq.heappush(self.heap, entry)
            else:
                self.stack.append(entry)

    def take(self) -> tuple[float, Node]:
        bound, _, node = self.stack.pop() if self.stack else heapq.heappop(self.heap)
        return bound, node

    def lowest(self) -> float:
        return min((entry[0] for entry in self.heap[:1] + self.stack), default=math.inf)


def branch_and_bound(
    root: Node,
    explore: Callable[[Node, float], Branching[Node, Solution]],
    *,
    maximize: bool = False,
    incumbent: tuple[Solution, float] | None = None,
    tolerance: float = 1e-6,
    seconds: float | None = None,
    nodes: int | None = None,
    capacity: int = 200_000,
) -> Proof[Solution]:
    """Explore subproblems, the most promising first, until none can beat the incumbent.

    Args:
        root: The whole problem, in whatever form `explore` takes.
        explore: `explore(node, cutoff)` bounds and splits a subproblem. It is dropped if its
            bound is no better than `cutoff`, so a solver may stop on getting there. Of the
            children, the first is explored first.
        maximize: Whether larger values are better.
        incumbent: A known solution and its value. A good one saves most of the work.
        tolerance: The absolute gap that counts as closed. Values and bounds are compared as
            floats and taken at their word, so `explore` must allow for its own rounding.
        seconds: When to stop. The clock is read between subproblems; the root is always explored.
        nodes: How many subproblems to explore at most.
        capacity: With this many subproblems open the search goes depth first, to bound memory.
    """
    if not tolerance >= 0:
        raise SettingError(f"tolerance must be zero or more, not {tolerance}")
    sign = -1.0 if maximize else 1.0  # Below, everything is a cost, to be minimised.
    best, cost = (incumbent[0], sign * incumbent[1]) if incumbent else (None, math.inf)
    deadline = clock.now() + (math.inf if seconds is None else seconds)
    frontier: _Frontier[Node] = _Frontier(capacity)
    frontier.add(-math.inf, [root])
    closed = math.inf  # The lowest bound among the subproblems that were not split.
    explored, stopped_by = 0, "finished"

    while frontier and stopped_by == "finished":
        bound, node = frontier.take()
        children: Sequence[Node] = ()
        if bound < cost - tolerance:
            try:
                branching = explore(node, sign * (cost - tolerance))
            except KeyboardInterrupt:
                branching, stopped_by = Branching(sign * bound, [node]), "interrupt"
            explored += 1
            if branching.found and sign * branching.found[1] < cost:
                best, cost = branching.found[0], sign * branching.found[1]
            if sign * branching.bound > bound:  # A NaN from a failed solver changes nothing.
                bound = sign * branching.bound
            children = branching.children
        if children and bound < cost - tolerance:
            frontier.add(bound, children)
        else:
            closed = min(closed, bound)
        if frontier and nodes is not None and explored >= nodes:
            stopped_by = "nodes"
        elif frontier and clock.now() >= deadline:
            stopped_by = "seconds"

    bound = min(closed, frontier.lowest(), cost)
    proved = bound >= cost - tolerance
    return Proof(
        best, sign * cost, sign * bound, proved, explored, "finished" if proved else stopped_by
    )
