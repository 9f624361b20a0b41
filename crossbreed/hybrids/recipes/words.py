"""Recipes for any problem over words."""

from crossbreed.framework.engine.stop import Stall, Steps
from crossbreed.framework.methods.constructive.beam import BeamSearch
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.selection import Truncation
from crossbreed.framework.methods.population.survival import Elitist
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.words.operators import LetterCrossover, Reletter, Splice
from crossbreed.hybrids.lengthening import Lengthening
from crossbreed.hybrids.relay import Relay


@register("word-genetic")
def word_genetic(size: int = 150, stall: int = 15, rounds: int = 7, short: int = 4) -> Relay:
    """Chang's genetic algorithm over words, whose length grows when the search stalls.

    It first tries the words of up to `short` letters. A new best word is improved in its
    Levenshtein neighbourhood. The limit on the length rises after `stall` generations with no
    gain, and the search ends when `rounds` such rises bring none. See Chang, "Heuristic
    optimization methods for three matrix problems", section 5.4.

    Args:
        size: How many words the population has.
        stall: After so many generations with no gain, longer words are allowed.
        rounds: After so many such rises with no gain, it ends.
        short: It first tries the words of up to so many letters.
    """
    genetic = Genetic(
        size=size,
        select=Truncation(0.5),
        crossover=[Splice(), LetterCrossover()],
        mutate=Reletter(0.2),
        mutation_rate=0.3,
        survive=Elitist(3, max(4, size // 50), Descent(rule="best", stop=Steps(20))),
        stop=Stall(stall, rtol=1e-13),
    )
    return Relay(BeamSearch(width=size, depth=short), Lengthening(genetic, patience=rounds))
