"""The four survival rules of Gilli's course on numerical optimization."""

from typing import Annotated, Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.roles import Survival
from crossbreed.framework.model.simplices import SimplexPopulation
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Within


@register
class Generational(Survival):
    """The children replace the parents, whatever they are worth. Parents fill any gap."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        if len(children) >= len(parents):
            return children[: len(parents)]
        return children + parents[run.rng.permutation(len(parents))[len(children) :]]


@register
class Elitist(Survival):
    """The children, with the `count` fittest parents in place of the weakest of them."""

    count: Count = 1
    """How many of the best parents survive."""
    newcomers: Annotated[int, Within(0)] = 0
    """So many more of the weakest give way to random candidates."""
    improve: Method[Any] | None = None
    """A method that is run on a child that beats all the parents."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        plain = not isinstance(children, SimplexPopulation)
        if plain and self.improve is not None and _leads(children, parents):
            children = children.admit(run.embed(self.improve, children.best()).best())
        newcomers = min(self.newcomers * plain, max(len(parents) - self.count, 0) // 2)
        elite = parents.best(max(self.count, len(parents) - len(children) - newcomers))
        if newcomers:
            elite += run.sample(newcomers)
        return elite + children.best(len(parents) - len(elite))


def _leads(children: Population, parents: Population) -> bool:
    return bool((parents + children).order()[0] >= len(parents))


@register
class FittestChildren(Survival):
    """The fittest children, for a method that breeds more children than it has members."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        return children.best(len(parents)) + parents.best(max(len(parents) - len(children), 0))


@register
class FittestOverall(Survival):
    """The fittest of parents and children together. With `distinct`, equal costs come last."""

    distinct: bool = False
    """Rank last a member whose cost another already has, which keeps copies out."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        ranked = (children + parents).best(len(children) + len(parents))
        if self.distinct:
            repeated = ranked.cost[1:] == ranked.cost[:-1]
            ranked = ranked[:1] + ranked[1:][repeated.argsort(kind="stable")]
        return ranked[: len(parents)]
