"""Search components that know that words are products, and the default hybrids."""

from typing import cast

import numpy as np

import crossbreed as cb
from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.problem import ProductGrowth
from crossbreed.problems.jsr.products import frobenius_norms

_SCORES_AT_ONCE = 2**18
_SETTLING = 12
"""Multiplications that turn a vector towards a word's leading eigenvector."""


class ForProducts(cb.Part):
    def needs(self, problem: cb.Problem) -> str | None:
        suits = isinstance(problem, ProductGrowth) and problem.maximize
        return None if suits else "a ProductGrowth problem that maximises"

    def instead(self, problem: cb.Problem) -> str:
        return "Genetic"


@cb.register
class NormBeam(ForProducts, cb.BeamSearch):
    """Beam search that lengthens the products of largest norm, whatever their spectral radius.

    See Mejstrik, "Improved invariant polytope algorithm and applications".
    """

    def promise(self, run: cb.Run, words: cb.Population) -> Floats:
        return -cast("ProductGrowth", run.problem).rates(words.x, frobenius_norms)


@cb.register
class Realign(ForProducts, cb.Transform):
    """Choose each letter anew: the one that best joins the eigenvectors on its two sides.

    To first order a product's spectral radius is ``u @ A @ v``, where u and v are its leading
    left and right eigenvectors, carried up to the letter A. One matrix product gives that for the
    whole alphabet, so this copes with tens of thousands of matrices.
    """

    sweeps: cb.Count = 3
    """How many times it goes through the word."""
    noise: cb.NonNegative = 0.05
    """How far the vectors are shaken, to break ties and leave shallow optima."""

    def transform(self, run: cb.Run, population: cb.Population) -> cb.Population:
        population = run.fill(population)
        blocks = cast("ProductGrowth", run.problem).blocks
        sizes = np.array([block.matrices.shape[1] ** 2 for block in blocks])
        block = blocks[run.rng.choice(len(blocks), p=sizes / sizes.sum())]
        x = population.x.copy()
        for sweep in range(self.sweeps):
            noise = self.noise * (1 - sweep / self.sweeps) ** 2
            if not run.exhausted:
                _sweep(run, block.matrices, block.packed, x, noise)
                swept = run.assess(x.copy())
                population = population.where(swept.beats(population), swept)
        return population


def _sweep(
    run: cb.Run, matrices: Floats, packed: tuple[Array, Ints], x: Ints, noise: float
) -> None:
    counts, rows, n = cb.Words.lengths(x), np.arange(len(x)), matrices.shape[1]
    longest = int(counts.max())
    left, right = run.rng.random((2, len(x), n))
    rights = np.empty((len(x), longest, n))  # what follows each letter
    for back in range(2 * longest + _SETTLING, 0, -1):
        rights[rows, (back - 1) % counts] = right
        right = _unit((matrices[x[rows, (back - 1) % counts]] @ right[..., None])[..., 0])
        left = _unit((left[:, None] @ matrices[x[rows, -back % counts]])[:, 0])
    for place in range(longest):
        if not run.seconds_left:
            return
        live = np.flatnonzero(counts > place)
        u, v = (
            each * np.exp(noise * run.rng.standard_normal(each.shape)) + 1e-3 * noise
            for each in (left[live], rights[live, place])
        )
        x[live, place] = _best_letters(packed, u, v)
        left[live] = _unit((left[live, None] @ matrices[x[live, place]])[:, 0])


def _best_letters(packed: tuple[Array, Ints], u: Floats, v: Floats) -> Ints:
    entries, places = packed
    weights = (u[:, places[0]] * v[:, places[1]]).astype(entries.dtype)
    best, top, rows = np.zeros(len(u), np.int64), np.full(len(u), -1.0), np.arange(len(u))
    step = 1 + _SCORES_AT_ONCE // len(u)
    for first in range(0, len(entries), step):
        scores = weights @ entries[first : first + step].T
        letters = np.abs(scores, out=scores).argmax(axis=1)
        better = scores[rows, letters] > top
        best[better], top[better] = first + letters[better], scores[rows, letters][better]
    return best


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (abs(vectors).max(axis=1, keepdims=True) + 1e-300))


@cb.register("jsr")
def jsr_search() -> cb.Relay:
    """The default search for a product: a wide and a deep beam, then a short genetic search."""
    beams = NormBeam(width=120, depth=14), NormBeam(width=20)
    return cb.Relay(*beams, *cb.word_genetic(30, 4, 2).members[1:])


@cb.register("jsr-many")
def jsr_search_among_many() -> cb.Lengthening:
    """The default search among many matrices: a genetic algorithm that realigns every child."""
    genetic = cb.Genetic(
        size=40,
        select=cb.Tournament(2),
        mutate=[cb.RandomMoves(2), Realign()],
        survive=cb.FittestOverall(distinct=True),
        stop=cb.Stall(3, rtol=1e-9),
    )
    return cb.Lengthening(cb.Restarts(genetic, count=2), length=4, increment=3, patience=4)
