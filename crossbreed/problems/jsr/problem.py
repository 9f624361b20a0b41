"""Products of matrices as a problem over words."""

from collections.abc import Callable
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.matrices import as_matrices
from crossbreed.problems.jsr.products import canonical, growth, spectral_radii, unpack
from crossbreed.problems.jsr.reduction import Block, reduce_set

_MOST_REMEMBERED = 500_000
_FEW_LETTERS = 12


class ProductGrowth(cb.Problem):
    """The word ``[i, j]`` is worth the spectral radius of ``A[i] @ A[j]`` to the power 1/2.

    Any value is a lower bound on the joint spectral radius, and an upper bound on the subradius,
    which ``maximize=False`` seeks. Rotations and powers of a word are computed once between them.
    """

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
        each = [np.ldexp(growth(block.matrices, words, size), block.scale) for block in self.blocks]
        return np.asarray(np.max(each, axis=0))

    def default_method(self) -> str:
        if not self.maximize:
            return "word-genetic"
        return "jsr" if len(self.matrices) <= _FEW_LETTERS else "jsr-many"

    def summary(self, result: cb.Result) -> dict[str, Any]:
        return {"product": shortest_form(result.x)}

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_known": {}}


def shortest_form(word: Ints) -> list[int]:
    return list(unpack(canonical(np.array([word]))[0]))


def _norm(block: Block) -> float:
    pieces = np.array_split(block.matrices, 1 + block.matrices.size // 2**22)
    largest = max(abs(piece).sum(axis=2).max(initial=0) for piece in pieces)
    return float(np.ldexp(largest, block.scale))
