"""Lower bounds, and the subproblems of branch-and-bound on the sparsity pattern."""

from dataclasses import dataclass

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Array, Floats
from crossbreed.problems.rank_sparsity.problem import RankSparsity
from crossbreed.problems.rank_sparsity.splitting import Iterate, split

ZERO, OPEN, CHARGED = -1, 0, 1


@dataclass(frozen=True)
class Node:
    """Each entry of A is held at zero, open, or paid for whatever it is."""

    status: Array
    start: Iterate | None = None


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
    blocks.append(abs(matrix[kept]).max(initial=0, keepdims=True)[None])
    floor = max(problem.rank(block) for block in blocks if block.size)
    extra = np.arange(min((status == OPEN).sum(), rank) + 1)
    return float((problem.gamma * (charged.sum() + extra) + np.maximum(left - extra, floor)).min())


def lower_bound(
    problem: RankSparsity, incumbent: tuple[Floats, float], seconds: float, nodes: int | None
) -> "cb.Proof[Floats]":
    """Branch on the entry that the relaxation leaves furthest from both zero and alpha."""
    deadline, rank = clock.now() + seconds, int(problem.rank(problem.matrix))

    def explore(node: Node, cutoff: float) -> "cb.Branching[Node, Floats]":
        if (counted := counting_bound(problem, node.status, rank)) >= cutoff:
            return cb.Branching(counted)
        steps = 30 if node.start else 1000
        bound, found = relaxation(problem, node, steps, deadline - clock.now())
        x = problem.encoding.repair(found.sparse[None])
        met = None if problem.violation(x)[0] else (x[0], float(problem.evaluate(x)[0]))
        shares = abs(found.sparse) / problem.alpha
        doubt = np.where(node.status == OPEN, shares * (1 - shares) + 1e-9 * abs(found.dual), -1)
        children = []
        for choice in (ZERO, CHARGED) if doubt.max() >= 0 else ():
            status = node.status.copy()
            status.flat[doubt.argmax()] = choice
            children.append(Node(status, found))
        return cb.Branching(max(bound, counted), children, met)

    root, room = Node(np.zeros(problem.matrix.shape, np.int8)), 5 * 10**7 // problem.matrix.size
    return cb.branch_and_bound(
        root,
        explore,
        incumbent=incumbent,
        tolerance=1e-6 * min(problem.gamma, 1.0),
        seconds=seconds,
        nodes=nodes,
        capacity=room,
    )
