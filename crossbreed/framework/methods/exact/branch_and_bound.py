"""Branch-and-bound: prove that a solution is optimal, or say how far from optimal it can be.

A `Tree` keeps the open subproblems and the incumbent. What a subproblem is, how it is bounded and
how it is split are the business of one function, `explore`.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from crossbreed import clock
from crossbreed.framework.parts.stored import stored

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


@dataclass(frozen=True)
class Rules:
    """The arguments of `branch_and_bound` that stay the same. `sign` turns values into costs."""

    explore: Callable[[Any, float], Branching[Any, Any]]
    sign: float
    tolerance: float
    capacity: int


@stored("proof-tree")
@dataclass
class Tree:
    """The state of a proof. Everything in it is a cost, to be minimised.

    The open subproblems each have a bound, and a ticket that breaks ties. They wait in `heap`, the
    lowest first, and once that is full in `stack`, the deepest first.
    """

    best: Any = None
    cost: float = math.inf
    heap: list[tuple[float, int, Any]] = field(default_factory=list)
    stack: list[tuple[float, int, Any]] = field(default_factory=list)
    closed: float = math.inf
    """The lowest bound among the subproblems that were not split."""
    explored: int = 0
    tickets: int = 0

    def __len__(self) -> int:
        return len(self.heap) + len(self.stack)

    def grow(self, rules: Rules, seconds: float, nodes: float) -> str:
        """Explore subproblems, at least one, until none is left or a limit is met. Says which."""
        deadline, last, sign = clock.now() + seconds, self.explored + nodes, rules.sign
        while taken := self.take(rules):
            bound, node = taken
            try:
                branching = rules.explore(node, sign * (self.cost - rules.tolerance))
            except KeyboardInterrupt:
                self.add(rules, bound, [node])
                return "interrupt"
            self.explored += 1
            if branching.found and sign * branching.found[1] < self.cost:
                self.best, self.cost = branching.found[0], sign * branching.found[1]
            if sign * branching.bound > bound:  # A NaN from a failed solver changes nothing.
                bound = sign * branching.bound
            self.add(rules, bound, branching.children)
            if self and self.explored >= last:
                return "nodes"
            if self and clock.now() >= deadline:
                return "seconds"
        return "finished"

    def add(self, rules: Rules, bound: float, nodes: Sequence[Any]) -> None:
        """Open subproblems with this bound, unless it shows that they cannot win."""
        if not nodes or bound >= self.cost - rules.tolerance:
            self.closed = min(self.closed, bound)
            return
        for node in reversed(nodes):
            self.tickets -= 1
            if len(self.heap) < rules.capacity and not self.stack:
                heapq.heappush(self.heap, (bound, self.tickets, node))
            else:
                self.stack.append((bound, self.tickets, node))

    def take(self, rules: Rules) -> tuple[float, Any] | None:
        """The next subproblem that may still beat the incumbent, and its bound."""
        while self:
            bound, _, node = self.stack.pop() if self.stack else heapq.heappop(self.heap)
            if bound < self.cost - rules.tolerance:
                return bound, node
            self.closed = min(self.closed, bound)
        return None

    def split_off(self, rules: Rules, count: int) -> "Tree":
        """Move the next few subproblems to a tree of their own, which can grow elsewhere."""
        part = Tree(cost=self.cost)
        while len(part) < count and (taken := self.take(rules)):
            part.add(rules, taken[0], [taken[1]])
        return part

    def join(self, rules: Rules, part: "Tree") -> None:
        """Take in what another tree has found, and what is still open in it."""
        if part.cost < self.cost:
            self.best, self.cost = part.best, part.cost
        self.closed, self.explored = min(self.closed, part.closed), self.explored + part.explored
        for bound, _, node in part.heap + part.stack:
            self.add(rules, bound, [node])

    def proof(self, rules: Rules, stopped_by: str) -> Proof[Any]:
        bound = min(self.closed, self.cost, *(entry[0] for entry in self.heap[:1] + self.stack))
        proved, sign = bound >= self.cost - rules.tolerance, rules.sign
        ending = "finished" if proved else stopped_by
        return Proof(self.best, sign * self.cost, sign * bound, proved, self.explored, ending)
