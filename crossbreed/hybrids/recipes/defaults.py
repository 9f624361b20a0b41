"""What runs when neither the user nor the problem names a method."""

from crossbreed.framework.bridges.pycma import CMAES
from crossbreed.framework.bridges.scipy import Scipy
from crossbreed.framework.methods.population.evolution import AdaptiveEvolution
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.sampling import Keep
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.methods.trajectory.coordinates import CoordinateSearch
from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.parts.registry import register
from crossbreed.hybrids.portfolio import Portfolio
from crossbreed.hybrids.relay import Relay
from crossbreed.hybrids.restarts import Restarts


@register("breed-and-anneal")
def breed_and_anneal() -> Relay:
    """For any encoding: a genetic algorithm, then annealing of its best, then descent."""
    return Relay(Genetic(size=30), Keep(1), Annealing(), Descent(), shares=[2, 0.01, 7, 1])


@register
def continuous() -> Relay:
    """For real vectors: a portfolio of cheap specialists, then CMA-ES, each with a polish.

    The portfolio settles problems that are separable, smooth, or have a few wide basins. CMA-ES
    takes on those that are ill-conditioned, kinked or rugged.
    """
    quick_descents = Restarts(Scipy("SLSQP", iterations=40, tolerance=1e-6))
    specialists = Portfolio(CoordinateSearch(dips=5), quick_descents, floor=0.6)
    polish = Scipy("SLSQP")
    stages = specialists, Keep(1), polish, CMAES(), Keep(1), Restarts(polish)
    return Relay(*stages, shares=[30, 0.01, 2.5, 63, 0.01, 4.5])


@register("continuous-large")
def continuous_large() -> Relay:
    """For many real variables: only methods whose own work is linear in their number."""
    team = Portfolio(Restarts(Scipy()), CoordinateSearch(), AdaptiveEvolution(), floor=0.3)
    return Relay(team, Keep(1), Restarts(Scipy()), shares=[85, 0.01, 15])
