"""The subproblems of Ko, Lee and Queyranne's branch-and-bound: variables fixed in or out."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.budget import Deadline
from crossbreed.problems.entropy.bounds.concave import Complementary, Factorization, Linx
from crossbreed.problems.entropy.bounds.relaxation import (
    Certificate,
    Effort,
    Plane,
    Relaxation,
    maximize,
    project,
)
from crossbreed.problems.entropy.instance import Instance

TOLERANCE = 1e-6  # The gap in log-determinant that counts as closed.
FEW = 60  # So few subsets are quicker to list than to bound.
SIFTED = 5000  # So many are quick to sift by the side constraints.
OUT, FREE, IN = -1, 0, 1
KINDS = ("factorization", "complementary", "linx")


@cb.stored("entropy.node")
@dataclass(frozen=True)
class Node:
    """A subproblem, and where its parent's solver ended.

    Attributes:
        status: OUT, FREE or IN, for each variable.
        kinds: The relaxations to solve. The root tries all, and hands down the tightest.
    """

    status: Array
    kinds: tuple[str, ...]
    x: Floats | None = field(default=None, metadata={"transient": True})
    multipliers: Floats | None = field(default=None, metadata={"transient": True})
    scales: Floats | None = field(default=None, metadata={"transient": True})

    def fix(self, variables: Array | int, status: int) -> "Node":
        changed = self.status.copy()
        changed[variables] = status
        return replace(self, status=changed)


def _relax(kind: str, rest: Instance, scales: Floats | None) -> Relaxation:
    if kind == "linx":
        return Linx(rest, scales)
    if kind == "complementary" and rest.complement:
        return Complementary(rest, Factorization(rest.complement))
    return Factorization(rest)


def _forced(plane: Plane, size: int, incumbent: float) -> tuple[Array, Array]:
    """Masks of the variables that every subset better than the incumbent has, and lacks."""
    ranked = np.sort(plane.slopes)
    room = plane.top(size) - incumbent
    return plane.slopes - ranked[-size - 1] > room, ranked[-size] - plane.slopes > room


@dataclass(frozen=True)
class Explorer:
    """Bounds and splits the subproblems of one instance."""

    instance: Instance
    deadline: Deadline

    def __call__(self, node: Node, cutoff: float) -> "cb.Branching[Node, Ints]":
        inside, free = np.flatnonzero(node.status == IN), np.flatnonzero(node.status == FREE)
        rest = self.instance.given(inside, free)
        if rest is None or not rest.may_be_feasible():
            return cb.Branching(-math.inf)
        if math.comb(len(free), rest.size) <= (SIFTED if len(rest.limits) else FEW):
            choices = np.array(list(itertools.combinations(free, rest.size)), np.int64)
            subsets = np.hstack([np.tile(inside, (len(choices), 1)), choices])
            if len(subsets := subsets[self.instance.allows(subsets)]) <= FEW:
                found = self._best(subsets)
                return cb.Branching(found[1] if found else -math.inf, found=found)

        node, certificate = self._bound(node, rest, free, cutoff)
        if certificate.bound <= cutoff:
            return cb.Branching(certificate.bound)
        rounded = free[np.argsort(-certificate.x)[: rest.size]]
        found = self._best(np.concatenate([inside, rounded])[None])
        if certificate.plane:
            needed, useless = _forced(certificate.plane, rest.size, cutoff - TOLERANCE)
            node = node.fix(free[needed], IN).fix(free[useless], OUT)
        return cb.Branching(certificate.bound, self._split(node, rest, free, certificate.x), found)

    def _best(self, subsets: Ints) -> tuple[Ints, float] | None:
        allowed = np.sort(subsets[self.instance.allows(subsets)], axis=1)
        scored = [(subset, self.instance.log_det(subset)) for subset in allowed]
        return max(scored, key=lambda pair: pair[1], default=None)

    def _bound(
        self, node: Node, rest: Instance, free: Array, cutoff: float
    ) -> tuple[Node, Certificate]:
        """The tightest certificate, and the node with what its children should resume from."""
        effort = Effort(30, TOLERANCE / 2, self.deadline.at, cutoff, share=0.3)
        if node.x is None:
            effort = replace(effort, steps=200, share=0.0 if len(node.kinds) > 1 else 0.1)
        start = project(np.zeros(len(free)) if node.x is None else node.x[free], rest.size)
        scales = None if node.scales is None else node.scales[:, free]
        attempts = []
        for kind in node.kinds:
            relaxation = _relax(kind, rest, scales)
            certificate = maximize(relaxation, effort, start, node.multipliers)
            attempts.append((certificate, kind, relaxation))
            if effort.spent(certificate.bound):
                break
        certificate, kind, relaxation = min(attempts, key=lambda attempt: attempt[0].bound)
        x, scales = np.zeros(len(node.status)), None
        x[free] = certificate.x
        if isinstance(relaxation, Linx):
            scales = np.ones((2, len(x)))
            scales[:, free] = relaxation.scales
        return Node(node.status, (kind,), x, certificate.multipliers, scales), certificate

    def _split(self, node: Node, rest: Instance, free: Array, x: Floats) -> list[Node]:
        """Branch on the undecided variable that is most correlated with other undecided ones."""
        still_free = node.status[free] == FREE
        if not 0 < self.instance.size - (node.status == IN).sum() < still_free.sum():
            return [node]
        doubt = x * (1 - x)
        entanglement = doubt * (rest.correlation**2 @ doubt - doubt)
        variable = free[still_free][np.argmax(entanglement[still_free])]
        return [node.fix(variable, IN), node.fix(variable, OUT)]


def prove(
    instance: Instance,
    incumbent: Ints | None,
    seconds: float | None = None,
    nodes: int | None = None,
    **options: Any,
) -> "cb.Proof[Ints]":
    """Prove a subset optimal or find a better one; if time runs out, give the gap that is left."""
    root = Node(np.full(len(instance), FREE, dtype=np.int8), KINDS)
    return cb.branch_and_bound(
        root,
        Explorer(instance, Deadline(math.inf if seconds is None else seconds)),
        maximize=True,
        incumbent=None if incumbent is None else (incumbent, instance.log_det(incumbent)),
        tolerance=TOLERANCE,
        seconds=seconds,
        nodes=nodes,
        subject=(instance.covariance, instance.size, instance.rows, instance.limits),
        **options,
    )
