"""The box's named hybrids."""

import crossbreed as cb
from crossbreed.problems.box.angles import OverAngles, SmoothBox
from crossbreed.problems.box.baselines import FaceFlush, PrincipalAxes
from crossbreed.problems.box.exact import ORourke
from crossbreed.problems.box.polish import Calipers, FlushPolish


@cb.register("box")
def box_race(
    samples: int = 1000, crawlers: int = 100, steps: int = 8, finalists: int = 30
) -> cb.Relay:
    """The default for a box: a race of Nelder-Mead simplices, then an exact polish of the best.

    Boxes on the hull's largest faces and along its principal axes join before the polish. They
    lie in the narrow basins of plates and machined parts, which sampling misses.

    Args:
        samples: How many random rotations it starts from.
        crawlers: How many of the best get a simplex.
        steps: The steps of Nelder-Mead for each.
        finalists: How many are polished.
    """
    return cb.Relay(
        cb.RandomSearch(samples, stop=cb.Steps(1)),
        cb.Keep(crawlers),
        cb.NelderMead(steps=steps),
        cb.Keep(finalists),
        PrincipalAxes(keep=2),
        FaceFlush(count=20, keep=6),
        FlushPolish(rounds=2, edges=3),
        cb.Keep(6),
        FlushPolish(),
    )


@cb.register("box-nd")
def box_in_more_dimensions() -> cb.Relay:
    """The default for a box in more than three dimensions: calipers around a short HYBBRID."""
    seeds = cb.RandomSearch(30, stop=cb.Steps(5))
    return cb.Relay(seeds, Calipers(), cb.hybbrid(steps=40), cb.Keep(5), Calipers())


@cb.register
def exact() -> cb.Relay:
    """The proved smallest box: the default hybrid, then O'Rourke's enumeration."""
    return cb.Relay(*box_race().members, ORourke())


@cb.register("all-pca")
def all_pca(calipers: bool = False) -> PrincipalAxes:
    """The box along all three principal axes.

    Args:
        calipers: Turn the box to its best angle about the axis.
    """
    return PrincipalAxes(calipers=calipers)


@cb.register("min-pca")
def min_pca(calipers: bool = True) -> PrincipalAxes:
    """Calipers about the axis of least spread.

    Args:
        calipers: Turn the box to its best angle about the axis.
    """
    return PrincipalAxes("min", calipers=calipers)


@cb.register("max-pca")
def max_pca(calipers: bool = True) -> PrincipalAxes:
    """Calipers about the axis of most spread.

    Args:
        calipers: Turn the box to its best angle about the axis.
    """
    return PrincipalAxes("max", calipers=calipers)


@cb.register("continuous-pca")
def continuous_pca(calipers: bool = False) -> PrincipalAxes:
    """The box along the principal axes of the hull's surface.

    Args:
        calipers: Turn the box to its best angle about the axis.
    """
    return PrincipalAxes(continuous=True, calipers=calipers)


@cb.register
def lahanas(points: cb.Count = 8, levels: cb.Count = 3) -> OverAngles:
    """The hybrid of Lahanas and others: ever finer grids of angles, then Powell's method.

    Args:
        points: The points along each axis of a grid.
        levels: How many times the grid is refined.
    """
    grids = cb.MultiscaleGrid(points, stop=cb.Steps(levels))
    return OverAngles(cb.Relay(grids, cb.Scipy("Powell")))


@cb.register("smooth-euler")
def smooth_euler(restarts: cb.Count = 20) -> cb.Restarts:
    """The box as a smooth program in nine variables, from random starts.

    Args:
        restarts: From how many random rotations it starts.
    """
    return cb.Restarts(SmoothBox("euler"), restarts)


@cb.register("smooth-matrix")
def smooth_matrix(restarts: cb.Count = 20) -> cb.Restarts:
    """The box as a smooth program in 15 variables, from random starts.

    Args:
        restarts: From how many random rotations it starts.
    """
    return cb.Restarts(SmoothBox("matrix"), restarts)
