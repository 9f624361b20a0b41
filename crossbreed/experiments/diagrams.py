"""Pictures of one run."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from matplotlib.figure import Figure

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.figures import draw_progress, literal, new_figure
from crossbreed.framework.engine.observer import Snapshot
from crossbreed.framework.model.measure import measure
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.running.options import Options
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.solve import solve
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.hybrids.taxonomy import classify


def plot_progress(results: Mapping[str, Result]) -> Figure:
    """The best value against the evaluations spent, for a few runs on one problem, by name.

    These are single runs, and another seed may reverse them. A `Study` compares methods fairly.
    """
    if not (isinstance(results, Mapping) and results):
        raise InputError('give the results by name, as in plot_progress({"tabu": result})')
    draw_progress(figure := new_figure(6.4, 3.8), results)
    return figure


def plot_hybrid(result: Result) -> Figure:
    """The tree of a hybrid, with each part's share of the evaluations and of the gain."""
    books = {path: (each.evaluations, each.gain) for path, each in result.components.items()}
    return draw_components(books, str(classify(result.method)))


def draw_components(books: Mapping[str, Sequence[float]], title: str) -> Figure:
    """`books` gives the evaluations and the gain of each component, by its path."""
    paths = {tuple(p.split("/")[: n + 1]): None for p in books for n in range(p.count("/") + 1)}
    order = {path: place for place, path in enumerate(paths)}
    rows = sorted(paths, key=lambda path: [order[path[: n + 1]] for n in range(len(path))])
    amounts = np.array([books.get("/".join(path), (0, 0)) for path in rows], float).reshape(-1, 2)
    shares = 100 * amounts / np.maximum(amounts.sum(axis=0), 1e-300)

    figure = new_figure(7.5, 1.1 + 0.34 * len(rows))
    figure.suptitle(literal(title), fontsize=9, wrap=True)
    tree, *bars = figure.subplots(1, 3, sharey=True, width_ratios=[3, 2, 2])
    tree.set(xlim=(-0.2, 7), ylim=(len(rows) - 0.5, -0.5))
    tree.axis("off")
    box = {"boxstyle": "round", "facecolor": "#eef3f8", "edgecolor": "#7a93ad"}
    for row, path in enumerate(rows):
        depth = len(path) - 1
        tree.text(depth * 0.7, row, literal(path[-1]), va="center", fontsize=9, bbox=box)
        if depth:
            x, top = depth * 0.7, rows.index(path[:-1])
            tree.plot([x - 0.5, x - 0.5, x], [top, row, row], color="#7a93ad", linewidth=1)
    names = ("share of the evaluations", "share of the gain")
    for axes, own, name, colour in zip(bars, shares.T, names, ("C0", "C2"), strict=True):
        drawn = axes.barh(range(len(rows)), own, height=0.6, color=colour)
        axes.bar_label(drawn, [f"{x:.0f}%" if x else "" for x in own], padding=2, fontsize=8)
        axes.set(xlim=(0, 118), xticks=[], yticks=[], xlabel=name, frame_on=False)
    return figure


def animate(problem: Problem, frames: int = 60, **options: Unpack[Options]) -> Any:
    """Solve a problem of two real variables, and film its population over the landscape.

    Returns a Matplotlib animation: ``save("search.gif")`` it, or show it in a notebook.
    """
    from matplotlib.animation import FuncAnimation

    space = problem.encoding
    if not isinstance(space, Reals) or space.size != 2:
        raise UnsuitableError("only a problem of two bounded real variables has a landscape")
    film: list[tuple[int, Floats]] = []

    def shoot(now: Snapshot) -> None:
        if len(population := now.population()):
            film.append((now.evaluations, population.best(len(population)).x))

    options["observers"] = [*(options.get("observers") or ()), shoot]
    solve(problem, **options)
    shots = [film[at] for at in np.unique(np.linspace(0, len(film) - 1, frames).astype(int))]

    grid = np.meshgrid(*np.linspace(space.lower, space.upper, 100).T)
    costs = problem.sign * measure(problem, np.stack(grid, axis=-1).reshape(-1, 2)).values
    figure = new_figure(5, 4.6)
    axes = figure.add_subplot(xlim=grid[0][0, [0, -1]], ylim=grid[1][[0, -1], 0])
    axes.set(xlabel="x[0] (darker is better)", ylabel="x[1]")
    axes.contourf(*grid, costs.argsort().argsort().reshape(100, 100), 24, cmap="Blues_r")
    (dots,) = axes.plot([], [], "o", color="orange", markersize=4, label="population")
    (star,) = axes.plot(
        [], [], "*", color="red", markersize=13, markeredgecolor="white", label="best"
    )
    axes.legend(loc="upper right")

    def show(index: int) -> list[Any]:
        evaluations, x = shots[index]
        dots.set_data(*x.T)
        star.set_data(*x[:1].T)
        return [axes.set_title(f"{evaluations:,} evaluations")]

    class Film(FuncAnimation):
        def _repr_html_(self) -> str:
            return self.to_jshtml()

    return Film(figure, show, len(shots), interval=120)
