"""The test functions as problems."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import numpy as np

import crossbreed as cb
from crossbreed.errors import unknown
from crossbreed.problems.functions import formulas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DIMENSIONS = 5000
_TABLE = {  # the formula, its bounds, and its least and most dimensions
    "shekel": (formulas.shekel, 0, 10, 1, 4),
    "ackley": (formulas.ackley, -32.768, 32.768, 1, MOST_DIMENSIONS),
    "rastrigin": (formulas.rastrigin, -5.12, 5.12, 1, MOST_DIMENSIONS),
    "rosenbrock": (formulas.rosenbrock, -5, 10, 2, MOST_DIMENSIONS),
    "himmelblau": (formulas.himmelblau, -5, 5, 2, 2),
}


@cb.register_problem("function")
class Landscape(cb.Problem):
    """A classic test function within its usual bounds."""

    def __init__(
        self,
        name: Annotated[str, "shekel, ackley, rastrigin, rosenbrock or himmelblau."] = "rastrigin",
        dim: Annotated[int, "The number of variables."] = 2,
    ) -> None:
        self.name = name.lower()
        if self.name not in _TABLE:
            raise unknown("function", name, _TABLE)
        formula, low, high, least, most = _TABLE[self.name]
        if not least <= dim <= most:
            raise cb.SettingError(f"{self.name} has {least} to {most} variables, not {dim}")
        super().__init__(cb.Reals(low, high, dim), formula, vectorized=True)
        self.edges = np.linspace(low, high, 200)

    def plot(self, result: cb.Result, figure: "Figure") -> None:
        if len(result.x) != 2:
            return super().plot(result, figure)
        grid = np.stack(np.meshgrid(self.edges, self.edges), axis=-1).reshape(-1, 2)
        ranks = self.evaluate(grid).argsort().argsort().reshape(200, 200)
        axes = figure.add_subplot(aspect="equal", title=f"{self.name}: {result.value:.6g}")
        axes.contourf(self.edges, self.edges, ranks, 24, cmap="Blues_r")
        with suppress(cb.InputError):  # only a run with a log knows where it has been
            seen = result.to_frame()[["x0", "x1"]].to_numpy()
            dots = axes.scatter(
                seen[:, 0], seen[:, 1], s=7, c=range(len(seen)), cmap="autumn_r", label="evaluated"
            )
            figure.colorbar(dots, label="evaluation")
        axes.plot(*result.x, "k*", markersize=14, markeredgecolor="white", label="best")
        axes.set(xlabel="x[0] (darker blue is lower)", ylabel="x[1]")
        axes.legend(loc="upper right")
