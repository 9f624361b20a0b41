"""Tighten an interval around the joint spectral radius, keeping only what has been checked."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.certificate import Certificate, Proof, TreeProof
from crossbreed.problems.jsr.products import Word, canonical, growth, pack, short_words, unpack
from crossbreed.problems.jsr.reduction import Reduction
from crossbreed.problems.jsr.verification import proved_bound, proved_growth, proved_interval

EXACT_GAP = 1e-8
DEFAULT_SECONDS = 30.0
TIE = 1e-12  # growth rates this close, relatively, are equal but for rounding
_NEAR = 1e-4
_MAX_LEADERS = 8


@dataclass(frozen=True)
class Interval:
    """lower <= joint spectral radius <= upper, with the evidence.

    `product` grows at the rate `lower`; [i, j] is A[i] @ A[j]. `progress` has a row
    (seconds, lower, upper) for each time that the interval shrank.
    """

    lower: float
    upper: float
    product: list[int]
    certificate: Certificate = field(repr=False)
    progress: Floats = field(repr=False, compare=False)

    @property
    def exact(self) -> bool:
        """Whether the two ends agree to a relative 1e-8."""
        return self.upper <= self.lower * (1 + EXACT_GAP)

    @property
    def stability(self) -> str:
        """Whether every product tends to zero: "stable", "unstable" or "undecided"."""
        if self.upper < 1:
            return "stable"
        return "unstable" if self.lower >= 1 else "undecided"


class Task:
    """One block to be bounded, and what is known of it, in the block's own units.

    `floor` is the growth found in other blocks: no bound need go below it. `leaders` holds the
    best products so far and those that nearly tie with them.
    """

    def __init__(self, matrices: Floats, deadline: float = np.inf) -> None:
        self.matrices = matrices
        self.deadline = deadline
        self.floor = 0.0
        self.leaders: dict[Word, float] = {}
        self.upper = np.inf
        self.proof: Proof = TreeProof(np.zeros(len(matrices), dtype=bool), "inf")
        self.submit(self.proof)

    @property
    def lower(self) -> float:
        """The rate that a bound should aim for."""
        return max([self.floor, *self.leaders.values()])

    @property
    def settled(self) -> bool:
        """Whether this block's bound is as low as it needs to be."""
        return self.upper <= self.lower * (1 + EXACT_GAP / 2)

    def seconds_left(self) -> float:
        """The time until the deadline, which is negative after it."""
        return self.deadline - clock.now()

    def offer(self, words: Ints) -> None:
        """Consider these products for the lower bound."""
        words = np.unique(canonical(words), axis=0)
        rates = growth(self.matrices, words)
        best = max([rates.max(initial=0), *self.leaders.values()])
        near = {unpack(words[k]): rates[k] for k in np.flatnonzero(rates >= best * (1 - _NEAR))}
        near |= {word: rate for word, rate in self.leaders.items() if rate >= best * (1 - _NEAR)}
        ranked = sorted(near, key=lambda word: (-min(near[word], best * (1 - TIE)), len(word)))
        self.leaders = {word: float(near[word]) for word in ranked[:_MAX_LEADERS]}

    def submit(self, proof: Proof) -> float:
        """Check a proof, keep it if it is the best yet, and return the bound that it gives."""
        try:
            bound = proved_bound(self.matrices, proof)
        except np.linalg.LinAlgError:
            return np.inf
        if bound < self.upper:
            self.upper, self.proof = bound, proof
        return bound


# A prover submits proofs and offers products to its task, and yields whenever it has done so.
Prover = Callable[[Task], Iterator[None]]
# A plan lists the provers for a block, each with the share of the remaining time that it may use.
Plan = Callable[[Floats], Iterable[tuple[Prover, float]]]


class Certifier:
    """Runs provers on the blocks of a set until the interval closes or time is up."""

    def __init__(self, matrices: Array, reduction: Reduction, started: float) -> None:
        self.matrices, self.reduction, self.started = matrices, reduction, started
        self.tasks = [Task(block.matrices) for block in reduction.blocks]
        self.scales = np.array([block.scale for block in reduction.blocks])
        self.progress: list[tuple[float, float, float]] = []

    def offer(self, words: Ints) -> None:
        """Consider these products, and a few short ones, in every block."""
        count = len(self.matrices)
        for task in self.tasks:
            affordable = min(256, 2**22 // task.matrices.shape[1] ** 3)
            short = short_words(min(count, max(affordable, 2)), affordable)
            task.offer(pack(map(unpack, [*words, *short])))
        self._take_stock()

    def tighten(self, plan: Plan, deadline: float, alone: bool = False) -> None:
        """Always work on the block with the highest bound, since it alone decides `upper`.

        If `alone`, the plan's own bound is wanted, even where a plain norm is lower.
        """
        for task in self.tasks:
            if alone and task.matrices.shape[1] > 1 and task.upper >= task.lower * (1 - _NEAR):
                task.upper = np.inf
        plans = [iter(plan(task.matrices)) for task in self.tasks]
        waiting = set(range(len(self.tasks)))
        while waiting and (now := clock.now()) < deadline:
            k = max(waiting, key=lambda k: np.ldexp(self.tasks[k].upper, self.scales[k]))
            task = self.tasks[k]
            if task.settled or (stage := next(plans[k], None)) is None:
                waiting.remove(k)
                continue
            prover, share = stage
            task.deadline = now + share * (deadline - now)
            for _ in prover(task):
                self._take_stock()
                if task.settled or task.seconds_left() <= 0:
                    break
            self._take_stock()

    def interval(self) -> Interval:
        """The interval as the verifier finds it, starting again from the matrices as given."""
        rates = [
            (np.ldexp(proved_growth(task.matrices, word), scale), word)
            for task, scale in zip(self.tasks, self.scales, strict=True)
            for word in list(task.leaders)[:1]
        ]
        best = max(rate for rate, _ in rates)
        product = min((word for rate, word in rates if rate >= best * (1 - TIE)), key=len)
        proofs = [task.proof for task in self.tasks]
        draft = Certificate(0.0, np.inf, list(product), self.reduction.components, proofs)
        lower, upper = proved_interval(self.matrices, draft)
        upper = max(lower, upper)
        progress = np.array([*self.progress, (clock.now() - self.started, lower, upper)])
        certificate = replace(draft, lower=lower, upper=upper)
        return Interval(lower, upper, list(product), certificate, progress)

    def _take_stock(self) -> None:
        """Share the best lower bound among the blocks, and note any progress."""
        own = [max(task.leaders.values(), default=0.0) for task in self.tasks]
        lower = float(np.ldexp(own, self.scales).max())
        upper = float(np.ldexp([task.upper for task in self.tasks], self.scales).max())
        with np.errstate(over="ignore"):
            for task, floor in zip(self.tasks, np.ldexp(lower, -self.scales), strict=True):
                task.floor = float(floor)
        if not self.progress or self.progress[-1][1:] != (lower, upper):
            self.progress.append((clock.now() - self.started, lower, upper))
