"""Runs a branch-and-bound: here or on workers, and with a checkpoint."""

import math
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from crossbreed import clock
from crossbreed.errors import SettingError
from crossbreed.files import FilePath
from crossbreed.framework.engine.executor import ATTEMPTS, Workers
from crossbreed.framework.methods.exact.branch_and_bound import (
    Branching,
    Node,
    Proof,
    Rules,
    Solution,
    Tree,
)
from crossbreed.framework.running.checkpoints.proof_file import ProofFile
from crossbreed.framework.running.released_digests import digest
from crossbreed.framework.running.workers import open_executor

_TURN = 0.1
"""The seconds for which a tree grows before it is saved or handed back."""
_MOST_LENT = 16
"""Subproblems for one turn of a worker."""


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
    workers: int | None = None,
    scheduler: Any = None,
    checkpoint: FilePath | None = None,
    allow_pickle: bool = False,
    subject: Any = None,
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
        workers: How many local processes share the subproblems. Which of several optima is found,
            and after how many subproblems, then varies from run to run.
        scheduler: Or a Dask cluster.
        checkpoint: A file to save the proof in, and to resume it from. `seconds` and `nodes`
            count anew in each call.
        allow_pickle: Consent to unpickle subproblems that are no plain data.
        subject: Numbers and arrays that tell this problem from any other, so that a checkpoint is
            never used for the wrong one. By default, `explore` with the data that it holds, and
            what it makes of the root.
    """
    if not tolerance >= 0:
        raise SettingError(f"tolerance must be zero or more, not {tolerance}")
    rules, tree = Rules(explore, -1.0 if maximize else 1.0, tolerance, capacity), Tree()
    deadline, file = clock.now() + (math.inf if seconds is None else seconds), None
    tree.add(rules, -math.inf, [root])
    if checkpoint is not None:
        file = ProofFile(checkpoint, explore if subject is None else subject, rules)
        if subject is None:
            first = explore(root, rules.sign * math.inf)
            subject = digest(explore), f"{first.bound:.9g}", digest(*first.children)
        label = digest(subject, digest(root), maximize, tolerance)
        tree = tree if (saved := file.load(label, allow_pickle)) is None else saved
    if incumbent:
        tree.join(rules, Tree(incumbent[0], rules.sign * incumbent[1]))
    driver = _Driver(
        rules, tree, deadline, tree.explored + (math.inf if nodes is None else nodes), file
    )
    with open_executor(workers, scheduler) as executor:
        stopped_by = driver.drive(executor if isinstance(executor, Workers) else None)
    if file is not None:
        file.save([tree], now=True)
    return tree.proof(rules, stopped_by)


class _Driver:
    """Grows a tree turn by turn, until the deadline or until `last` subproblems are explored."""

    def __init__(
        self, rules: Rules, tree: Tree, deadline: float, last: float, file: ProofFile | None
    ) -> None:
        self.rules, self.tree, self.file = rules, tree, file
        self.deadline, self.last = deadline, last
        self.lent: dict[Future[Tree], tuple[Tree, float]] = {}
        """The parts that workers have, each with the most subproblems that it may explore."""
        self.deaths = 0

    def drive(self, workers: Workers | None) -> str:
        """The first turn is taken here, so that a short proof never waits for a worker."""
        ending = self._take_turn()
        try:
            while ending != "interrupt" and (self.lent or (self.tree and not self._limit())):
                if self.file is not None:
                    self.file.save([self.tree, *(part for part, _ in self.lent.values())])
                ending = self._take_turn() if workers is None else self._share_turn(workers)
        finally:
            if workers is not None:
                workers.abandon(self.lent)
        for part, _ in self.lent.values():
            self.tree.join(self.rules, part)
        return ending if ending == "interrupt" else (self.tree and self._limit()) or "finished"

    def _limit(self) -> str | None:
        if self.tree.explored >= self.last:
            return "nodes"
        return "seconds" if clock.now() >= self.deadline else None

    def _seconds(self) -> float:
        return min(_TURN, self.deadline - clock.now())

    def _take_turn(self) -> str:
        return self.tree.grow(self.rules, self._seconds(), self.last - self.tree.explored)

    def _share_turn(self, workers: Workers) -> str:
        """Keep every worker busy, and take back the parts that are ready."""
        places = workers.workers * min(workers.depth, 2)
        while self.tree and len(self.lent) < places and not self._limit():
            left = self.last - self.tree.explored
            if left < math.inf and (left := left - sum(n for _, n in self.lent.values())) < 1:
                break
            quota = 1 if len(self.tree) < places else max(left / places, 1)  # first, some for all
            quota = quota if quota == math.inf else int(quota)
            count = min(len(self.tree) // (2 * places) + 1, _MOST_LENT)
            if part := self.tree.split_off(self.rules, count):
                order = part, self._seconds(), quota
                self.lent[workers.submit(_grown, self.rules, order)] = part, quota
        try:
            done = workers.wait(self.lent) if self.lent else []
        except KeyboardInterrupt:
            return "interrupt"
        for future in done:
            died = isinstance(future.exception(), BrokenExecutor)
            self.deaths = self.deaths + 1 if died else 0
            part, _ = self.lent.pop(future)
            self.tree.join(self.rules, part if died and self.deaths < ATTEMPTS else future.result())
        return "turn"


def _grown(rules: Rules, order: tuple[Tree, float, float]) -> Tree:
    part, seconds, nodes = order
    part.grow(rules, seconds, nodes)
    return part
