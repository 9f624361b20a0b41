"""Products of matrices as a problem over words."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.checking.balls import scaled
from crossbreed.problems.jsr.checking.blocks import Balanced
from crossbreed.problems.jsr.checking.spectra import growth_of
from crossbreed.problems.jsr.matrices import as_matrices
from crossbreed.problems.jsr.products import canonical, growth, spectral_radii, unpack
from crossbreed.problems.jsr.reduction import Block, reduce_set

_MOST_REMEMBERED = 500_000
FEW_LETTERS = 12


class ProductGrowth(cb.Problem):
    """The word ``[i, j]`` is worth the spectral radius of ``A[i] @ A[j]`` to the power 1/2.

    No word is worth more than the joint spectral radius, or less than the subradius, which
    ``maximize=False`` seeks. Values are estimates in floating point; `enclose` gives proved ones.
    Rotations and powers of a word are computed once between them.
    """

    _may_lengthen = False
    """Whether `max_length` is only the default, which a long search may exceed."""

    def __init__(self, matrices: Any, max_length: int = 64, maximize: bool = True) -> None:
        self.matrices = as_matrices(matrices)
        self.reduction = reduce_set(self.matrices)
        self.blocks = self.reduction.blocks
        self._known: dict[bytes, float] = {}
        super().__init__(cb.Words(len(self.matrices), max_length), maximize=maximize)
        if maximize and len(self.blocks) > 1:
            reached = self.rates(np.arange(min(len(self.matrices), 64))[:, None]).max()
            self.blocks = [each for each in self.blocks if _norm(each) >= reached * (1 - 1e-9)]

    def evaluate(self, x: Array) -> Floats:
        words, known = canonical(np.ascontiguousarray(x)), self._known
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        lengths = cb.Words.lengths(words).tolist()
        keys = [word[:n].tobytes() for word, n in zip(words, lengths, strict=True)]
        new = {key: row for row, key in enumerate(keys) if key not in known}
        if new:
            known.update(zip(new, self.rates(words[list(new.values())]).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    def rates(self, words: Ints, size: Callable[[Floats], Floats] = spectral_radii) -> Floats:
        """The growth of each word by some measure of size, in the block where it is fastest."""
        with np.errstate(over="ignore"):
            each = [np.ldexp(growth(one.matrices, words, size), one.scale) for one in self.blocks]
        return np.asarray(np.max(each, axis=0))

    def enclose(self, word: Sequence[int]) -> tuple[float, float]:
        """A proved lower and upper bound on what one word is worth."""
        if not len(word) or not all(letter in range(len(self.matrices)) for letter in word):
            raise cb.InputError(f"a word lists numbers from 0 to {len(self.matrices) - 1}")
        parts = (
            Balanced(self.matrices, each.coordinates, each.exponents, each.scale)
            for each in self.reduction.components
        )
        low, high = np.max([growth_of(part, word) for part in parts], axis=0)
        return float(low), float(high)

    def default_method(self) -> str:
        if not self.maximize:
            return "word-genetic"
        return "jsr" if len(self.matrices) <= FEW_LETTERS else "jsr-many"

    def summary(self, result: cb.Result) -> dict[str, Any]:
        product = shortest_form(result.x)
        return {"product": product} | ({} if self.maximize else {"upper": self.enclose(product)[1]})

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_known": {}}


def shortest_form(word: Ints) -> list[int]:
    return list(unpack(canonical(np.array([word]))[0]))


def _norm(block: Block) -> float:
    pieces = np.array_split(block.matrices, 1 + block.matrices.size // 2**22)
    largest = max(abs(piece).sum(axis=2).max(initial=0) for piece in pieces)
    return scaled(largest, block.scale, np.inf)
