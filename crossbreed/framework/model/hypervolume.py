"""The volume of all that some points dominate, up to a reference point. Lower is better."""

import numpy as np

from crossbreed.arrays import Floats

MOST_EXACT = 4
"""Up to so many objectives, the exact volume is quick for any number of points."""
_MOST_WORK = 1e8
"""About a second's worth. The exact volume of n points in d objectives takes n ** (d / 2)."""
_MOST_FOR_RAYS = 10
"""Beyond so many objectives, moocore's estimate from a few rays is far off."""
_FEW, _MANY = 512, 2**16


def is_exact(points: Floats) -> bool:
    """Whether `hypervolume` is exact for these points. If not, it is within about 1%."""
    count, objectives = points.shape
    affordable = objectives <= 30 and count <= max(_MOST_WORK ** (2 / objectives), 12)
    return bool(objectives <= MOST_EXACT or count <= 1 or affordable)


def hypervolume(points: Floats, reference: Floats) -> float:
    """The volume itself or, where that would take too long, a close estimate."""
    import moocore

    inside = points[(points < reference).all(axis=1)]
    if len(inside) < 2:
        return float((reference - inside).prod(axis=1).sum())
    if is_exact(inside):
        return float(moocore.hypervolume(inside, ref=reference))
    return _sampled(reference - inside, _MANY)


def rough_hypervolume(points: Floats, reference: Floats) -> float:
    """Quick enough to follow a run: beyond `MOST_EXACT` objectives, it may be a tenth off."""
    import moocore

    inside = points[(points < reference).all(axis=1)]
    if len(inside) < 2 or len(reference) <= MOST_EXACT:
        return hypervolume(inside, reference)
    if len(reference) > _MOST_FOR_RAYS:
        return _sampled(reference - inside, _FEW)
    best = inside.min(axis=0)  # the estimate is best in a cube
    unit, corner = (inside - best) / (reference - best), np.ones(len(best))
    return float(moocore.hv_approx(unit, corner, nsamples=_FEW) * np.prod(reference - best))


def _sampled(sides: Floats, count: int) -> float:
    """The volume of a union of boxes with one corner at zero, by Karp and Luby's estimator.

    Each box is sampled in proportion to its volume, and a sample that lies in k boxes counts 1 / k.
    So the error is small beside the union, however little of the space around it that fills.
    """
    rng, ends = np.random.default_rng(0), sides.prod(axis=1).cumsum()
    boxes, shares = ends.searchsorted((np.arange(count) + 0.5) / count * ends[-1]), 0.0
    for some in np.array_split(boxes, count // _FEW):
        samples = sides[some] * rng.random((len(some), sides.shape[1]))
        within = np.ones((len(some), len(sides)), bool)
        for sample, side in zip(samples.T, np.ascontiguousarray(sides.T), strict=True):
            within &= sample[:, None] <= side
        shares += (1 / within.sum(axis=1)).sum()
    return float(ends[-1] * shares / count)
