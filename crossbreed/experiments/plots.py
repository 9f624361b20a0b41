"""Pictures of a study. Each function returns a Matplotlib figure."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.experiments import statistics
from crossbreed.experiments.figures import literal, new_figure
from crossbreed.experiments.results import StudyResults, Trial
from crossbreed.framework.model.access import goals_of

TARGETS = 11
"""How many gaps, from 1 down to the tolerance, an ECDF counts."""


def plot_convergence(results: StudyResults, problem: str) -> Figure:
    """The median gap against evaluations, with a band between the quartiles."""
    figure, axes = _axes("evaluations", "gap to the optimum", literal(problem), yscale="log")
    grid = _evaluations(results)
    for index, method in enumerate(results.study.methods):
        curves = np.array([_curve(results, run, grid) for run in results.of(method, problem)])
        low, median, high = statistics.quantiles(curves.clip(_floor(results)), [0.25, 0.5, 0.75])
        axes.plot(grid, median, **_style(index))
        axes.fill_between(grid, low, high, color=_style(index)["color"], alpha=0.15, linewidth=0)
    return _with_legend(figure, results)


def plot_ecdf(results: StudyResults) -> Figure:
    """The share of all runs and targets that is reached, against evaluations."""
    figure, axes = _axes("evaluations", "share of targets reached", "Runtime distribution")
    grid, targets = _evaluations(results), np.geomspace(1, _floor(results), TARGETS)
    for index, method in enumerate(results.study.methods):
        curves = np.array([_curve(results, run, grid) for run in results.of(method)])
        axes.plot(grid, (curves[..., None] <= targets).mean(axis=(0, 2)), **_style(index))
    axes.set_ylim(-0.02, 1.02)
    return _with_legend(figure, results)


def plot_profile(results: StudyResults) -> Figure:
    """Dolan and Moré's performance profile of the evaluations that success took."""
    label = "evaluations, as a multiple of the fastest method's"
    figure, axes = _axes(label, "share of runs that succeeded", "Performance profile")
    hits = np.array([[results.hit(run) for run in results.of(m)] for m in results.study.methods])
    ratios = hits / np.minimum(hits.min(axis=0), 1e300)
    grid = np.geomspace(1, 2 * ratios[np.isfinite(ratios)].max(initial=5), 200)
    for index, own in enumerate(ratios):
        axes.step(grid, (own[:, None] <= grid).mean(axis=0), where="post", **_style(index))
    axes.set_ylim(-0.02, 1.02)
    return _with_legend(figure, results)


def plot_failures(results: StudyResults) -> Figure:
    """The share of runs that end further from the optimum than each tolerance."""
    figure, axes = _axes("tolerance", "failure rate", "Failures")
    grid = np.geomspace(_floor(results), 1, 200)
    for index, method in enumerate(results.study.methods):
        gaps = np.array([results.gap(run) for run in results.of(method)])
        axes.plot(grid, (gaps[:, None] > grid).mean(axis=0), **_style(index))
    axes.set_ylim(-0.02, 1.02)
    return _with_legend(figure, results)


def plot_tradeoff(results: StudyResults) -> Figure:
    """Each method's mean gap against its mean time, with a faint dot for each problem."""
    figure, axes = _axes("seconds", "gap to the optimum", "Time and accuracy", yscale="log")

    def mean(runs: list[Trial]) -> tuple[float, float]:
        gap = np.mean([results.gap(run) for run in runs])
        return float(np.mean([run.seconds for run in runs])), max(float(gap), _floor(results))

    for index, method in enumerate(results.study.methods):
        style = _style(index) | {"marker": "oDs^"[index // 10 % 4], "linestyle": ""}
        axes.plot(*mean(results.of(method)), markersize=9, markeredgecolor="white", **style)
        each = np.array([mean(results.of(method, problem)) for problem in results.study.problems])
        axes.scatter(*each.T, s=9, alpha=0.3, color=style["color"], marker=style["marker"])
    return _with_legend(figure, results)


def plot_attainment(results: StudyResults, problem: str) -> Figure:
    """What half of each method's runs attain, and faintly any and all, in the first two objectives.

    See Fonseca and Fleming, "On the performance assessment and comparison of stochastic
    multiobjective optimizers".
    """
    import moocore

    if (goals := goals_of(results.study.problems[problem])) is None:
        raise InputError(f"{problem} has one objective, so there is no front to attain")
    figure, signs = new_figure(7.5, 4.2), goals.signs[:2]
    across, up = map(literal, goals.names[:2])
    axes = figure.add_subplot(xlabel=across, ylabel=up, title=literal(problem))
    for index, method in enumerate(results.study.methods):
        fronts = [signs * np.array(r.front)[:, :2] for r in results.of(method, problem) if r.front]
        surfaces = np.empty((0, 3))
        if fronts:
            sets = np.repeat(np.arange(len(fronts)), list(map(len, fronts)))
            surfaces = moocore.eaf(np.concatenate(fronts), sets, percentiles=[0, 50, 100])
        best, median, worst = (signs * surfaces[surfaces[:, 2] == p, :2] for p in (0, 50, 100))
        axes.step(*median.T, where="post", **_style(index))
        for each in (best, worst):
            faint = {"color": _style(index)["color"], "alpha": 0.3, "linewidth": 0.8}
            axes.add_collection(LineCollection([_stairs(each)], **faint))
    return _with_legend(figure, results)


def _stairs(corners: Floats) -> Floats:
    twice = corners.repeat(2, axis=0)
    return np.column_stack([twice[1:, 0], twice[:-1, 1]])


def _axes(x: str, y: str, title: str, **options: Any) -> tuple[Figure, Any]:
    figure = new_figure(7.5, 4.2)
    axes = figure.add_subplot(xlabel=x, ylabel=y, title=title, xscale="log", **options)
    axes.grid(alpha=0.25)
    return figure, axes


def _style(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "linestyle": ("-", "--", ":", "-.")[index // 10 % 4]}


def _with_legend(figure: Figure, results: StudyResults) -> Figure:
    names = [literal(f"{name:.32}") for name in results.study.methods]
    figure.legend(figure.axes[0].lines, names, loc="outside right upper", frameon=False, fontsize=8)
    return figure


def _floor(results: StudyResults) -> float:
    return max(results.study.tolerance, 1e-16)


def _evaluations(results: StudyResults) -> Floats:
    return np.geomspace(1, max(2, *(run.evaluations for run in results.runs)), 150)


def _curve(results: StudyResults, run: Trial, grid: Floats) -> Floats:
    """The gap after each number of evaluations."""
    spent = [at[0] for at in run.history]
    return np.append(np.inf, results.gaps(run))[np.searchsorted(spent, grid, side="right")]
