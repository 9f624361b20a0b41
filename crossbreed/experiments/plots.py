"""Pictures of a study. Each function returns a Matplotlib figure."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.experiments import statistics
from crossbreed.experiments.results import StudyResults, Trial
from crossbreed.figures import literal, new_figure
from crossbreed.framework.model.access import goals_of

TARGETS = 11
"""How many gaps, from 1 down to the tolerance, an ECDF counts."""
_TO_THE_END: dict[str, Any] = {"where": "post", "marker": "o", "markersize": 4, "markevery": [-1]}


def plot_convergence(results: StudyResults, problem: str) -> Figure:
    """The median gap against evaluations, with a band between the quartiles.

    A curve ends, with a dot, where its method's longest run did.
    """
    title = f"{literal(problem)}: the median run, and the middle half of the runs"
    figure, axes = _axes("evaluations", _gap_label(results, problem), title, yscale="log")
    for index, method in enumerate(results.study.methods):
        grid, curves = _curves(results, results.of(method, problem))
        low, median, high = statistics.quantiles(curves.clip(_floor(results)), [0.25, 0.5, 0.75])
        axes.step(grid, median, **_TO_THE_END, **_style(index))
        band = {"color": _style(index)["color"], "alpha": 0.15, "linewidth": 0}
        axes.fill_between(grid, low, high, step="post", **band)
    _mark_floor(axes, results)
    return _with_legend(figure, results)


def plot_ecdf(results: StudyResults) -> Figure:
    """The share of all runs and targets that is reached, against evaluations."""
    title = f"Runtime distribution, over {TARGETS} gaps from 1 to {_floor(results):g}"
    figure, axes = _axes("evaluations", "share of runs and gaps reached", title)
    targets = np.geomspace(1, _floor(results), TARGETS)
    for index, method in enumerate(results.study.methods):
        grid, curves = _curves(results, results.of(method))
        shares = (curves[..., None] <= targets).mean(axis=(0, 2))
        axes.step(grid, shares, **_TO_THE_END, **_style(index))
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
    figure, axes = _axes(
        _gap_label(results), "share of runs that end with a larger gap", "Failures"
    )
    grid = np.geomspace(_floor(results), 1, 200)
    for index, method in enumerate(results.study.methods):
        gaps = np.array([results.gap(run) for run in results.of(method)])
        axes.step(grid, (gaps[:, None] > grid).mean(axis=0), where="post", **_style(index))
    axes.set_ylim(-0.02, 1.02)
    return _with_legend(figure, results)


def plot_tradeoff(results: StudyResults) -> Figure:
    """Each method's mean gap against its mean time, with a faint dot for each problem."""
    title = "Time and accuracy; a small dot is one problem"
    figure, axes = _axes("seconds a run", f"mean {_gap_label(results)}", title, yscale="log")

    def mean(runs: list[Trial]) -> tuple[float, float]:
        gap = np.mean([results.gap(run) for run in runs])
        return float(np.mean([run.seconds for run in runs])), max(float(gap), _floor(results))

    for index, method in enumerate(results.study.methods):
        style = _style(index) | {"marker": "oDs^"[index // 10 % 4], "linestyle": ""}
        axes.plot(*mean(results.of(method)), markersize=9, markeredgecolor="white", **style)
        each = np.array([mean(results.of(method, problem)) for problem in results.study.problems])
        axes.scatter(*each.T, s=9, alpha=0.3, color=style["color"], marker=style["marker"])
    _mark_floor(axes, results)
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
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.set_title(f"{literal(problem)}: what half of the runs attain; faintly, any and all")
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
    axes.title.set_fontsize(10)
    axes.grid(alpha=0.25)
    return figure, axes


def _style(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "linestyle": ("-", "--", ":", "-.")[index // 10 % 4]}


def _with_legend(figure: Figure, results: StudyResults) -> Figure:
    names = [literal(f"{name:.32}") for name in results.study.methods]
    lines = figure.axes[0].lines[: len(names)]
    figure.legend(
        lines, names, title="method", loc="outside right upper", frameon=False, fontsize=8
    )
    return figure


def _floor(results: StudyResults) -> float:
    return max(results.study.tolerance, 1e-16)


def _mark_floor(axes: Any, results: StudyResults) -> None:
    """Gaps under the tolerance are drawn at it, so say that where any is."""
    if axes.dataLim.ymin <= (floor := _floor(results)):
        axes.axhline(floor, color="grey", linewidth=0.6)
        axes.text(
            0.01,
            floor,
            "tolerance, or better",
            transform=axes.get_yaxis_transform(),
            va="bottom",
            color="grey",
            size=8,
        )


def _gap_label(results: StudyResults, problem: str | None = None) -> str:
    problems = results.study.problems if problem is None else [problem]
    known = all(each in results.study.optima for each in problems)
    return "gap to the optimum" if known else "gap to the best value known"


def _curves(results: StudyResults, runs: list[Trial]) -> tuple[Floats, Floats]:
    """Numbers of evaluations up to the longest run's, and each run's gap after each."""
    grid = np.geomspace(1, max(1, *(run.evaluations for run in runs)), 150)
    places = (np.searchsorted([at[0] for at in run.history], grid, side="right") for run in runs)
    gaps = (np.append(np.inf, results.gaps(run)) for run in runs)
    return grid, np.array([own[at] for own, at in zip(gaps, places, strict=True)])
