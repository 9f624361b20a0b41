"""The shortest round trip."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

import crossbreed as cb
from crossbreed.arrays import Array, Floats
from crossbreed.errors import unknown
from crossbreed.files import InputFile
from crossbreed.inputs import real_matrix
from crossbreed.problems.tsp.construction import Edges
from crossbreed.problems.tsp.distances import GEO, MATRIX, METRICS
from crossbreed.problems.tsp.features import Legs
from crossbreed.problems.tsp.neighborhoods import Chains, Kicks, OrOpt, TwoOpt
from crossbreed.problems.tsp.reading import Metric, read_cities
from crossbreed.problems.tsp.roads import build_roads, count_missing, legs
from crossbreed.problems.tsp.tours import detour

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class TravelingSalesman(cb.Problem):
    """A candidate is the order of the cities.

    Args:
        sites: A row of coordinates for each city or, for the metric "matrix", all distances.
            Infinity, or no entry in a sparse matrix, means that there is no road. A tour that
            needs such roads is infinitely long, and its violation is their number.
        metric: "euclidean", "matrix", or one of TSPLIB's: euc, ceil, att, man, max and geo.
        display: Where to draw the cities, if `sites` does not say.
    """

    def __init__(
        self, sites: ArrayLike, metric: str = "euclidean", display: Floats | None = None
    ) -> None:
        if metric not in METRICS:
            raise unknown("metric", metric, METRICS)
        self.metric, kind = metric, METRICS.index(metric)
        if kind == MATRIX:
            self.sites = real_matrix(sites, "the distances", square=True, infinite=True)
        else:
            self.sites = real_matrix(sites, "the cities")
        if kind == GEO and self.sites.shape[1] != 2:
            raise cb.InputError("the metric geo needs a latitude and a longitude for each city")
        if display is None and kind != MATRIX and self.sites.shape[1] > 1:
            display = self.sites[:, ::-1] if kind == GEO else self.sites[:, :2]
        self.roads, self.display = build_roads(self.sites, kind), display
        lacks = kind == MATRIX and self.roads.sites[0, 0] > 0
        rule = partial(count_missing, self.roads) if lacks else None
        super().__init__(cb.Permutations(len(self.sites)), constraints=rule)

    def evaluate(self, x: Array) -> Floats:
        lengths = legs(self.roads, x)
        if self.constrained:
            lengths[lengths >= detour(self.roads)] = np.inf
        return np.asarray(lengths.sum(axis=1))

    def neighborhoods(self) -> Sequence[cb.Neighborhood]:
        return [TwoOpt(), OrOpt()] if self.roads.symmetric else [OrOpt()]

    def construction(self) -> cb.Construction:
        return Edges()

    def guiding_features(self) -> cb.Features:
        return Legs(directed=not self.roads.symmetric)

    def default_method(self) -> cb.Method[Any]:
        """Nearest neighbour, Lin-Kernighan, then annealing over kicked and mended tours."""
        if self.encoding.size < 8:
            return cb.Relay(cb.Greedy(), cb.Tabu(cb.Swap(), stop=cb.Steps(300)))
        nearest = self.roads.near_lengths[:, :3]
        if self.constrained:
            nearest = np.where(nearest < detour(self.roads), nearest, nearest[:, :1])
        heat = 0.25 * float(np.ptp(nearest, axis=1).mean())
        kicked = cb.Annealing(Kicks(), schedule=cb.Geometric(0.1), temperature=heat)
        mending = [cb.LocalSearch(Kicks(), stop=cb.Feasible())] * self.constrained
        return cb.Relay(cb.Greedy(), *mending, cb.Descent(Chains()), kicked)

    def default_distance(self) -> str:
        return "edges" if self.roads.symmetric else "arcs"

    def default_budget(self) -> cb.Stop:
        return cb.Evaluations(3000 + 10 * self.encoding.size)

    def summary(self, result: cb.Result) -> dict[str, Any]:
        return {"tour": np.roll(result.x, -result.x.argmin())}

    def plot(self, result: cb.Result, figure: "Figure") -> None:
        if self.display is None:
            return super().plot(result, figure)
        axes = figure.add_subplot(aspect="equal", title=f"length {result.value:.10g}")
        axes.plot(*self.display[np.append(result.x, result.x[0])].T, "o-", markersize=3, lw=1)
        axes.set(xlabel="x", ylabel="y")


@cb.register_problem("tsp")
def load_tsp(
    file: Annotated[Path, "A TSPLIB file, or a table of coordinates or of distances.", InputFile],
    metric: Annotated[Metric | None, "What a table holds, if its names do not say."] = None,
) -> TravelingSalesman:
    """The shortest round trip through a set of cities."""
    instance = read_cities(file, metric)
    return TravelingSalesman(instance.sites, instance.metric, instance.display)
