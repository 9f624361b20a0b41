"""Lower bounds, and the subproblems of branch-and-bound on the pattern and the rank."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.problems.budget import Deadline
from crossbreed.problems.rank_sparsity.factors import MOST_PRODUCTS, examine, first_box
from crossbreed.problems.rank_sparsity.patterns import fitted
from crossbreed.problems.rank_sparsity.problem import RankSparsity
from crossbreed.problems.rank_sparsity.splitting import Iterate, split

ZERO, OPEN, CHARGED = -1, 0, 1
_SMALL = 5


@cb.stored("rank-sparsity.node")
@dataclass(frozen=True)
class Node:
    """Each entry of A is held at zero, open, or paid for whatever it is."""

    status: Array
    start: Iterate | None = field(default=None, metadata={"transient": True})
    box: Floats | None = None
    """Once no entry is open: where B's factors lie. B's rank is their number of columns."""


def relaxation(
    problem: RankSparsity, node: Node, steps: int, seconds: float
) -> tuple[float, Iterate]:
    """Lee and Zou's bound: ``gamma / alpha`` times A's 1-norm plus ``1 / beta`` times B's nuclear.

    It is the dual function at the solver's last multipliers, so it holds wherever that stopped.
    """
    prices = np.choose(node.status + 1, [np.inf, problem.gamma / problem.alpha, 0.0])
    found = split(problem, prices, 1 / problem.beta, node.start, steps, seconds)
    values = np.linalg.svd(found.dual, compute_uv=False)
    bound = problem.gamma * (node.status == CHARGED).sum() + np.vdot(found.dual, problem.matrix)
    bound -= problem.alpha * np.maximum(abs(found.dual) - prices, 0).sum()
    bound -= np.maximum(problem.beta * (1 + 1e-9) * values - 1, 0).sum()
    return float(bound - problem.negligible * values.sum()), found  # those count as zero in B


def counting_bound(problem: RankSparsity, status: Array, rank: int) -> float:
    """A lowers the `rank` of C by at most the number of rows, or of columns, that it touches.

    And B has at least the rank of any block of C on which A is zero.
    """
    charged, kept, matrix = status == CHARGED, status == ZERO, problem.matrix
    left = rank - min(charged.any(axis=0).sum(), charged.any(axis=1).sum())
    blocks = [matrix[kept.all(axis=1)], matrix[:, kept.all(axis=0)]]
    if max(matrix.shape) <= _SMALL:  # then every set of rows is tried
        sets = map(list, itertools.product((False, True), repeat=len(matrix)))
        blocks += [matrix[rows][:, kept[rows].all(axis=0)] for rows in sets if sum(rows) > 1]
    blocks.append(abs(matrix[kept]).max(initial=0, keepdims=True)[None])
    floor = max(problem.rank(block) for block in blocks if block.size)
    extra = np.arange(min((status == OPEN).sum(), rank) + 1)
    return float((problem.gamma * (charged.sum() + extra) + np.maximum(left - extra, floor)).min())


@dataclass(frozen=True)
class Explorer:
    """Splits on the entries of A until its pattern is settled, then on B's rank and its factors."""

    problem: RankSparsity
    deadline: Deadline

    @cached_property
    def rank(self) -> int:
        return int(self.problem.rank(self.problem.matrix))

    def __call__(self, node: Node, cutoff: float) -> "cb.Branching[Node, Floats]":
        problem = self.problem
        if node.box is not None:
            return self._split_factors(node, node.box)
        if (counted := counting_bound(problem, node.status, self.rank)) >= cutoff:
            return cb.Branching(counted)
        steps = 30 if node.start else 1000
        bound, found = relaxation(problem, node, steps, self.deadline.at - clock.now())
        bound = max(bound, counted)
        if (node.status == OPEN).any():
            children = self._split_entry(node, found)
        else:
            children = self._split_rank(node, bound, cutoff)
        return cb.Branching(bound, children, self._valued(found.sparse))

    def _valued(self, sparse: Floats) -> tuple[Floats, float] | None:
        x = self.problem.encoding.repair(sparse[None])
        return None if self.problem.violation(x)[0] else (x[0], float(self.problem.evaluate(x)[0]))

    def _split_entry(self, node: Node, found: Iterate) -> list[Node]:
        """On the entry that the relaxation leaves furthest from both zero and alpha."""
        shares = abs(found.sparse) / self.problem.alpha
        doubt = np.where(node.status == OPEN, shares * (1 - shares) + 1e-9 * abs(found.dual), -1)
        zero, charged = node.status.copy(), node.status.copy()
        zero.flat[doubt.argmax()], charged.flat[doubt.argmax()] = ZERO, CHARGED
        return [Node(zero, found), Node(charged, found)]

    def _split_rank(self, node: Node, bound: float, cutoff: float) -> list[Node]:
        """One child for each rank that the bound allows, up to the first that cannot win."""
        shape, paid = node.status.shape, self.problem.gamma * (node.status == CHARGED).sum()
        least = max(math.ceil(bound - paid - 1e-9), 0)
        ranks = range(least, max(math.ceil(min(cutoff - paid, min(shape))), least) + 1)
        return [Node(node.status, box=first_box(shape, min(rank, *shape))) for rank in ranks]

    def _split_factors(self, node: Node, box: Floats) -> "cb.Branching[Node, Floats]":
        problem, free, rank = self.problem, node.status == CHARGED, box.shape[2]
        bound = float(problem.gamma * free.sum() + rank)
        if not rank:
            fits = (abs(problem.matrix) <= problem.negligible + problem.alpha * free).all()
            return cb.Branching(
                bound if fits else math.inf, found=self._valued(problem.matrix * free)
            )
        if rank == min(free.shape) or rank * free.size > MOST_PRODUCTS:
            return cb.Branching(bound)
        if (seen := examine(problem, free, box)) is None:
            return cb.Branching(math.inf)
        found = self._valued(fitted(problem.matrix, problem.matrix - seen[0], free, 0.01))
        return cb.Branching(bound, [Node(node.status, box=half) for half in seen[1]], found)


def lower_bound(
    problem: RankSparsity, incumbent: tuple[Floats, float], seconds: float, **options: Any
) -> "cb.Proof[Floats]":
    """Raise the lower bound by branch-and-bound, which also takes the `options`."""
    for limits in _as_stored(problem):
        try:
            return cb.branch_and_bound(
                Node(np.zeros(problem.matrix.shape, np.int8)),
                Explorer(problem, Deadline(seconds)),
                incumbent=incumbent,
                tolerance=1e-6 * min(problem.gamma, 1.0),
                seconds=seconds,
                capacity=5 * 10**7 // problem.matrix.size,
                subject=(problem.matrix, limits, problem.extra),
                **options,
            )
        except cb.InputError as error:
            if "holds no proof" not in str(error):
                raise
            refusal = error
    raise refusal


def _as_stored(problem: RankSparsity) -> Iterator[Floats]:
    """The limits that a proof's file may name. Another SVD alters the default beta's last bits."""
    for bits in sorted(range(-32, 33), key=abs) if problem.beta == 2 * problem.norm else [0]:
        limits = problem.limits.copy()
        limits[2:3].view(np.int64)[0] += bits
        yield limits
