"""The experiments of Chang's thesis and of SparseJSR, at sizes that take minutes.

A figure is saved in the current folder, under the name of its section.
"""

import itertools
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import crossbreed as cb
from benchmarks.box import hulls
from benchmarks.common import run_sections, table, timed
from crossbreed.problems import jsr
from crossbreed.problems.box import BoundingBox, Calipers


def save(figure, name):
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper")
    figure.savefig(f"{name}.png", dpi=100)
    print(f"saved {name}.png\n")


def success_against_time(name, cases, series, tolerance):
    """`cases` are problems with their optima. Each of the `series` has a method for each label."""
    figure, rows = Figure((8, 4.5), layout="constrained"), []
    axes = figure.add_subplot(xscale="log", xlabel="seconds a run", ylim=(-0.05, 1.2))
    axes.set_ylabel(f"share of runs within {tolerance:g} of the optimum")
    for line, methods in series.items():
        points = []
        for label, method in methods.items():
            runs = [(cb.solve(p, method, seed=seed), best) for seed, (p, best) in enumerate(cases)]
            share = np.mean([abs(run.value / best - 1) <= tolerance for run, best in runs])
            points.append((np.mean([run.seconds for run, _ in runs]), share))
            axes.annotate(
                f" {label}", points[-1], fontsize=7, rotation=90, ha="center", va="bottom"
            )
            rows.append((line, label, *points[-1]))
        axes.plot(*np.transpose(points), "o-", label=line)
    table(["series", "setting", "seconds a run", "success"], rows)
    save(figure, name)


def figure_3_11():
    """HYBBRID with M simplices and K steps of Nelder-Mead."""
    cases = [(BoundingBox(points), best) for _, points, best in hulls()]
    series = {
        f"M = {m}": {f"K = {k}": cb.Relay(cb.hybbrid(m, k), Calipers()) for k in (1, 10, 20, 30)}
        for m in (10, 30, 50)
    }
    success_against_time("figure-3.11", cases, series, 1e-6)


def random_sets(n, count, sets):
    """As in Table 5.1, each with the interval that the default proves."""
    for seed in range(sets):
        matrices = np.random.default_rng([n, count, seed]).uniform(-5, 5, (count, n, n))
        yield matrices, cb.joint_spectral_radius(matrices, seed=seed, seconds=3)


def figure_5_1():
    """The genetic algorithm with S words, lengthened after T1 idle generations and ended at T2."""
    sets = (each for n in (2, 4) for count in (2, 3, 4) for each in random_sets(n, count, 3))
    cases = [(jsr.ProductGrowth(matrices), known.lower) for matrices, known in sets]
    series = {
        f"T1 = {t1}, T2 = {t2}": {
            f"S = {s}": cb.word_genetic(s, t1, t2 // t1, 2) for s in (10, 40, 150)
        }
        for t1, t2 in itertools.product((5, 15), (50, 100))
    }
    success_against_time("figure-5.1", cases, series, 1e-9)


def ends(name, matrices, effort):
    """The lower and the upper end that a method gives. Those of lr and mr are only estimates."""
    if name in jsr.ESTIMATES:
        return jsr.estimate(matrices, name, seconds=effort)
    if name == "genetic":
        method = cb.word_genetic(round(500 * effort))
        return cb.solve(jsr.ProductGrowth(matrices), method, seed=1).value, np.inf
    if name == "default":
        found = cb.joint_spectral_radius(matrices, seed=1, seconds=effort)
    else:
        found = jsr.upper_bound(matrices, name, seconds=effort)
    return found.lower, found.upper


def compared(n, count, sets, efforts):
    """For each method, and by effort and set: the error of each end, and the seconds."""
    cases = list(random_sets(n, count, sets))
    names = ["default", "brute-force", "gripenberg", "genetic"]
    names += ["ellipsoid", "sos", "lr", "mr"] if n <= 4 else []

    def errors(name, effort, matrices, known):
        (lower, upper), seconds = timed(ends, name, matrices, effort)
        return abs(1 - lower / known.lower), abs(upper / known.upper - 1), seconds

    for name in names:
        errors(name, efforts[0], *cases[0])  # loads its kernels and libraries
        yield (
            name,
            np.array([[errors(name, effort, *case) for case in cases] for effort in efforts]),
        )


def bounds_against_time(name, n, count, sets):
    """Figures 5.3, 5.6 and 5.7."""
    figure, rows = Figure((10, 6.5), layout="constrained"), []
    panels = list(itertools.product((1e-2, 1e-6), enumerate(("lower", "upper"))))
    for method, found in compared(n, count, sets, (0.02, 0.1, 0.5)):
        seconds = found[..., 2].mean(axis=1)
        shares = [(found[..., end] <= tolerance).mean(axis=1) for tolerance, (end, _) in panels]
        for axes, share in zip(figure.axes or figure.subplots(2, 2).flat, shares, strict=True):
            axes.plot(seconds, share, "o-", label=method)
        rows.append((method, seconds[-1], *(share[-1] for share in shares)))
    titles = [f"{side} end within {tolerance:g}" for tolerance, (_, side) in panels]
    for axes, title in zip(figure.axes, titles, strict=True):
        axes.set(title=title, xscale="log", xlabel="seconds a set", ylabel="share of sets")
        axes.set(xlim=(0.01, 1.5), ylim=(-0.05, 1.05))
    table(["method", "seconds", *titles], rows)
    save(figure, name)


def bounds_against_tolerance(name, n, count):
    """Figures 5.4 and 5.5."""
    figure, tolerances = Figure((8, 4.5), layout="constrained"), np.geomspace(1e-9, 1, 100)
    axes = figure.add_subplot(xscale="log", xlabel="relative error of the upper end")
    axes.set_ylabel("share of sets within it")
    for method, (found,) in compared(n, count, 10, [0.5]):
        if method != "genetic":
            axes.step(
                tolerances, (found[:, [1]] <= tolerances).mean(axis=0), where="post", label=method
            )
    save(figure, name)


def figure_5_8():
    """The bounds over time on the 256 matrices of the pattern +0-00."""
    matrices, figure = jsr.capacity_set("+0-00"), Figure((8, 4.5), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="lower and upper bounds")
    for colour, name in enumerate(("gripenberg", "brute-force")):
        seconds, lower, upper = jsr.upper_bound(matrices, name, seconds=10).progress.T
        axes.step(seconds, lower, f"C{colour}.-", where="post", label=name)
        axes.step(seconds, upper, f"C{colour}.-", where="post")
    methods = [cb.word_genetic(size) for size in (10, 50, 250) for _ in range(3)]
    runs = [cb.solve(jsr.ProductGrowth(matrices), m, seed=s) for s, m in enumerate(methods)]
    axes.plot([r.seconds for r in runs], [r.value for r in runs], "C2x", label="genetic runs")
    save(figure, "figure-5.8")


def controlled(n, misses):
    """A ring of n / 2 plants, each with a controller that acts a step late or holds its output."""
    rng, half = np.random.default_rng([n, misses]), n // 2
    own, eye = rng.uniform(0.6, 1.05, half), np.eye(half)
    plant = np.diag(own) + np.roll(eye, 1, axis=1) * rng.uniform(-0.2, 0.2, half)
    hit = np.block([[plant, eye], [-0.25 * np.diag(own**2), -0.25 * np.diag(own)]])
    return jsr.deadline_miss_set(hit, np.block([[plant, eye], [0 * eye, eye]]), misses)


def deadline_misses(order, sizes, largest_dense):
    """Tables III and IV of SparseJSR."""

    def rows():
        for n, misses in sizes:
            matrices, cells = controlled(n, misses), []
            for name in ("sparse-sos", "sos")[: 1 + (n <= largest_dense)]:
                found, seconds = timed(jsr.upper_bound, matrices, name, order=order, seconds=120)
                cells += found.upper, seconds
            lower = cb.joint_spectral_radius(matrices, False, seed=1).lower
            yield n, misses, lower, *[*cells, "", ""][:4]

    table(["n", "misses", "lower", "sparse", "seconds", "dense", "seconds"], rows())


SECTIONS = {
    "figure-3.11": figure_3_11,
    "figure-5.1": figure_5_1,
    "figure-5.3": partial(bounds_against_time, "figure-5.3", 2, 2, 10),
    "figure-5.4": partial(bounds_against_tolerance, "figure-5.4", 2, 2),
    "figure-5.5": partial(bounds_against_tolerance, "figure-5.5", 4, 4),
    "figure-5.6": partial(bounds_against_time, "figure-5.6", 4, 4, 10),
    "figure-5.7": partial(bounds_against_time, "figure-5.7", 8, 8, 5),
    "figure-5.8": figure_5_8,
    "table-III": partial(deadline_misses, 1, [(10, 4), (20, 4), (30, 4)], 20),
    "table-IV": partial(deadline_misses, 2, [(4, 2), (6, 2), (8, 1)], 6),
}

if __name__ == "__main__":
    run_sections(SECTIONS)
