"""Tighten an interval around the joint spectral radius, keeping only what has been checked."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from crossbreed import clock
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.certificate import Certificate, Proof, SpectrumProof, TreeProof
from crossbreed.problems.jsr.checking.balls import scaled
from crossbreed.problems.jsr.checking.blocks import Enclosure, cut
from crossbreed.problems.jsr.checking.norms import Bound, proved_bound
from crossbreed.problems.jsr.checking.spectra import growth_of
from crossbreed.problems.jsr.products import Word, canonical, growth, pack, short_words, unpack
from crossbreed.problems.jsr.reduction import Reduction
from crossbreed.problems.jsr.verification import proved_upper

if TYPE_CHECKING:
    from crossbreed.problems.jsr.bounds.orbit import Orbit

EXACT_GAP = 1e-8
DEFAULT_SECONDS = 30.0
TIE = 1e-12  # growth rates this close, relatively, are equal but for rounding
_NEAR = 1e-4
_MAX_LEADERS = 8
_ALWAYS_EXACT = 32  # up to so many rows, every machine proves the same lower end


@dataclass(frozen=True)
class Interval:
    """lower <= joint spectral radius <= upper, with the evidence.

    `product` grows at least at the rate `lower`; [i, j] is A[i] @ A[j]. `progress` has a row
    (seconds, lower, upper) for each time that the interval shrank.
    """

    lower: float
    upper: float
    product: list[int]
    certificate: Certificate = field(repr=False)
    progress: Floats = field(repr=False, compare=False)

    @property
    def exact(self) -> bool:
        """Whether the two proved ends agree to a relative 1e-8."""
        return self.upper - self.lower <= self.lower * EXACT_GAP

    @property
    def stability(self) -> str:
        """Whether every product tends to zero: "stable", "unstable" or "undecided"."""
        if self.upper < 1:
            return "stable"
        return "unstable" if self.lower >= 1 else "undecided"


class Task:
    """One block to be bounded, and what is known of it, in the block's own units.

    `floor` is the growth found in other blocks: no bound need go below it. `leaders` holds the
    best products so far and those that nearly tie with them. Those rates are estimates, which
    guide the provers; `bound` is proved.
    """

    def __init__(self, block: Enclosure, deadline: float = np.inf) -> None:
        self.block, self.matrices = block, block.ball.middle
        self.deadline = deadline
        self.floor = 0.0
        self.leaders: dict[Word, float] = {}
        self.orbit: Orbit | None = None
        self.upper = np.inf
        self.bound = Bound(np.inf, np.inf)
        self.proof: Proof = TreeProof(np.zeros(len(self.matrices), dtype=bool), "inf")
        self.submit(self.proof)

    @property
    def lower(self) -> float:
        """The rate that a bound should aim for."""
        return max([self.floor, *self.leaders.values()])

    @property
    def settled(self) -> bool:
        """Whether this block's bound is as low as it needs to be, or can be."""
        final = isinstance(self.proof, SpectrumProof)
        return final or self.upper <= self.lower * (1 + EXACT_GAP / 2)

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
            bound = proved_bound(self.block, proof)
        except (ValueError, np.linalg.LinAlgError):
            return np.inf
        if bound.rate < self.upper:
            self.upper, self.bound, self.proof = bound.rate, bound, proof
        return bound.rate


# A prover submits proofs and offers products to its task, and yields whenever it has done so.
Prover = Callable[[Task], Iterator[None]]
# A plan lists the provers for a block, each with the share of the remaining time that it may use.
Plan = Callable[[Floats], Iterable[tuple[Prover, float]]]


class Certifier:
    """Runs provers on the blocks of a set until the interval closes or time is up."""

    def __init__(self, matrices: Array, reduction: Reduction, started: float) -> None:
        self.matrices, self.components, self.started = matrices, reduction.components, started
        self.cut = cut(matrices, self.components)
        for ours, theirs in zip(self.cut.blocks, reduction.blocks, strict=True):
            ours.ball.middle = theirs.matrices  # the same numbers, which a large set holds once
        self.tasks = [Task(block) for block in self.cut.blocks]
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
            k = max(waiting, key=self._uppers().__getitem__)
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
        """The interval as `verify` finds it."""
        upper = proved_upper(self.cut, [task.bound for task in self.tasks])
        lower, product = self._proved_lower(upper)
        if upper < lower:
            raise AssertionError(f"the proved bounds {lower!r} and {upper!r} contradict each other")
        # Another machine rounds otherwise, and must still be able to prove the claim.
        if 0 < upper < math.inf:
            room = min((upper - lower) / 4, 1e-10 * upper)
            upper = math.nextafter(upper + room, math.inf)
            if self.matrices.shape[1] > _ALWAYS_EXACT:
                lower = max(lower - min(room, 1e-12 * lower), float(lower >= 1))
        progress = np.array([*self.progress, (clock.now() - self.started, lower, upper)])
        progress[:, 1], progress[:, 2] = progress[:, 1].clip(max=lower), progress[:, 2].clip(upper)
        proofs = [task.proof for task in self.tasks]
        certificate = Certificate(lower, upper, list(product), self.components, proofs)
        return Interval(lower, upper, list(product), certificate, progress)

    def _proved_lower(self, upper: float) -> tuple[float, Word]:
        """The best proved growth. Rounding may have flattered a leader, so others are tried too."""
        hopes = []
        for task, owner in zip(self.tasks, self.cut.owners, strict=True):
            rates = dict(task.leaders)
            if len(task.matrices) <= 2 * _MAX_LEADERS:
                letters = short_words(len(task.matrices), 0)
                rates |= zip(map(unpack, letters), growth(task.matrices, letters), strict=True)
            hopes += [(scaled(rate, task.block.scale, 0), w, owner) for w, rate in rates.items()]
        tied = max(hope for hope, _, _ in hopes) * (1 - TIE)
        hopes.sort(key=lambda each: (-min(each[0], tied), len(each[1])))
        lower, product = 0.0, hopes[0][1]
        for hope, word, owner in hopes[: 3 * _MAX_LEADERS]:
            cheap = len(word) == 1 and self.cut.parts[owner].size <= _ALWAYS_EXACT
            if lower < (upper if cheap or lower == 0 else hope) * (1 - 100 * TIE):
                goal = np.inf if cheap else _good_enough(hope, self.cut.parts[owner].size)
                proved = growth_of(self.cut.parts[owner], word, goal)[0]
                if proved > lower * (1 + TIE / 100):
                    lower, product = proved, word
        return lower, product

    def _uppers(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.ldexp([task.upper for task in self.tasks], self.scales))

    def _take_stock(self) -> None:
        """Share the best lower bound among the blocks, and note any progress."""
        own = np.array([max(task.leaders.values(), default=0.0) for task in self.tasks])
        with np.errstate(over="ignore"):
            lower, upper = float(np.ldexp(own, self.scales).max()), float(self._uppers().max())
            floors = np.ldexp(lower, -self.scales)
        for task, rate, floor in zip(self.tasks, own, floors, strict=True):
            # Coupled blocks are kept apart in rate where they can be, or the coupling costs more.
            task.floor = float(
                max(0.98 * floor, (rate + floor) / 2) if task.block.coupled else floor
            )
        if not self.progress or self.progress[-1][1:] != (lower, upper):
            self.progress.append((clock.now() - self.started, lower, upper))


def _good_enough(hope: float, size: int) -> float:
    """The proved growth that spares exact arithmetic, which takes seconds for a large product."""
    decides_stability = abs(hope - 1) < EXACT_GAP
    return hope * (1 - (TIE if size <= _ALWAYS_EXACT or decides_stability else 50 * TIE))
