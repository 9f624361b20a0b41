"""Recipes for any manifold."""

from crossbreed.framework.engine.stop import Stall, Steps
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.individuals import Simplices
from crossbreed.framework.methods.population.selection import Truncation
from crossbreed.framework.methods.population.survival import Generational
from crossbreed.framework.methods.trajectory.nelder_mead import NelderMead
from crossbreed.framework.parts.registry import register
from crossbreed.framework.spaces.continuous.operators import Blend
from crossbreed.framework.spaces.shared.crossovers import UniformCrossover


@register
def hybbrid(size: int = 30, steps: int = 20, patience: int = 5, rtol: float = 0.01) -> Genetic:
    """HYBBRID: a genetic algorithm over simplices, with Nelder-Mead as its mutation.

    It ends when `patience` generations in a row have each gained less than the share `rtol`. See
    Chang, "Heuristic optimization methods for three matrix problems", section 3.4.2.

    Args:
        size: How many simplices there are: the thesis's M.
        steps: The steps of Nelder-Mead in each generation: its K.
        patience: How many generations in a row may pass with no real gain.
        rtol: A gain of at most this share counts as none.
    """
    return Genetic(
        size=size,
        individuals=Simplices(),
        select=Truncation(0.5),
        crossover=[UniformCrossover(bias=0.6), Blend(bias=0.6)],
        mutate=NelderMead(steps=steps),
        survive=Generational(),
        stop=Stall(patience, rtol=rtol) | Steps(100),
    )
