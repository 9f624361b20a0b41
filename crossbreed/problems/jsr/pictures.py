"""Pictures of an interval and its proof."""

from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.problems.jsr.certificate import PolytopeProof
from crossbreed.problems.jsr.certification import Interval
from crossbreed.problems.jsr.reduction import Reduction

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(interval: Interval, reduction: Reduction, figure: "Figure") -> None:
    proof, block = interval.certificate.proofs[0], reduction.blocks[0]
    title = f"{interval.stability}; the radius is about {interval.lower:.6g}"
    title = title if interval.exact else f"{interval.stability}; not proved exact"
    planar = isinstance(proof, PolytopeProof) and block.matrices.shape[1] == 2
    axes = figure.add_subplot(1, 1 + planar, 1, xlabel="seconds", title=title)
    seconds, lower, upper = interval.progress.T
    axes.step(seconds, upper, "o-", where="post", markersize=3, label="upper bound")
    axes.step(seconds, lower, where="post", label="lower bound")
    axes.set_ylabel("growth rate")
    axes.legend()
    if isinstance(proof, PolytopeProof) and planar:
        axes = figure.add_subplot(
            1,
            2,
            2,
            aspect="equal",
            title="the polytope, and its images",
            xlabel="x[0]",
            ylabel="x[1]",
        )
        points = np.vstack(
            [(proof.vertices * np.exp(1j * t)).real for t in np.linspace(0, np.pi, 61)]
        )
        points = np.vstack([points, -points])
        if proof.hull == "nonnegative":
            corners = proof.vertices
            points = np.vstack([corners, np.diag(corners.max(axis=0)), [0, 0]])
        _fill(axes, points, facecolor="none", edgecolor="black", zorder=3)
        for matrix in block.matrices[:10] / np.ldexp(interval.upper, -block.scale):
            _fill(axes, points @ matrix.T, alpha=0.35)


def _fill(axes: Any, points: Floats, **style: Any) -> None:
    from scipy.spatial import ConvexHull

    axes.fill(*points[ConvexHull(points, qhull_options="QJ").vertices].T, **style)
