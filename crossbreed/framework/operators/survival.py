"""The four survival rules of Gilli's course on numerical optimization."""

from crossbreed.framework.operators.roles import Survival
from crossbreed.framework.population import Population
from crossbreed.framework.registry import register
from crossbreed.framework.run import Run
from crossbreed.framework.settings import Count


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

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        elite = parents.best(max(self.count, len(parents) - len(children)))
        return elite + children.best(len(parents) - len(elite))


@register
class FittestChildren(Survival):
    """The fittest children, for a method that breeds more children than it has members."""

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        return children.best(len(parents)) + parents.best(max(len(parents) - len(children), 0))


@register
class FittestOverall(Survival):
    """The fittest of parents and children together. With `distinct`, equal costs come last."""

    distinct: bool = False

    def survive(self, run: Run, parents: Population, children: Population) -> Population:
        ranked = (children + parents).best(len(children) + len(parents))
        if self.distinct:
            repeated = ranked.fitness[1:] == ranked.fitness[:-1]
            ranked = ranked[:1] + ranked[1:][repeated.argsort(kind="stable")]
        return ranked[: len(parents)]
