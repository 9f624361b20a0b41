"""What all pictures share. They use no global state of pyplot, so none is shown unasked."""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from crossbreed.framework.running.result import Result


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        return png(self)


def new_figure(width: float = 7, height: float = 4) -> Figure:
    return _NotebookFigure((width, height), layout="constrained")


def literal(name: str) -> str:
    """A user's name for something, such that Matplotlib draws it as it is."""
    return name.replace("$", r"\$")


def png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    return stream.getvalue()


def draw_progress(figure: Figure, results: Mapping[str, "Result"]) -> None:
    """Each run's best feasible value against its evaluations, up to a dot where it ended."""
    first = next(iter(results.values()))
    label = "best feasible value" if first.problem.constrained else "best value"
    label = "luckiest draw" if first.problem.noisy else label
    axes = figure.add_subplot(xscale="log", xlabel="evaluations")
    axes.set_ylabel(label if first.front is None else "hypervolume")
    for result in results.values():
        points = [(each.evaluations, each.value) for each in result.history if each.violation <= 0]
        points += [(result.evaluations, value) for _, value in points[-1:]]
        spent, values = np.reshape(points, (-1, 2)).T
        axes.step(spent, values, where="post", marker="o", markevery=[-1] * bool(points))
    if 0 < 100 * axes.dataLim.ymin < axes.dataLim.ymax:
        axes.set_yscale("log")
    if any(results):
        axes.legend(axes.lines, list(map(literal, results)))
