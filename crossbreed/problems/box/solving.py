"""The box in one call, and on the command line."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

import crossbreed as cb
from crossbreed import clock
from crossbreed.arrays import Floats
from crossbreed.files import InputFile
from crossbreed.optional import is_instance
from crossbreed.problems.box import recipes  # noqa: F401 (it registers the named hybrids)
from crossbreed.problems.box.binary_meshes import scene_parts
from crossbreed.problems.box.box import Box, mesh_format
from crossbreed.problems.box.problem import BoundingBox, Objective
from crossbreed.problems.box.reading import read_points
from crossbreed.problems.budget import after_set_up


def minimum_bounding_box(
    points: ArrayLike,
    *,
    objective: Objective = "volume",
    up: ArrayLike | str | None = None,
    geomstats: bool = False,
    **options: Unpack[cb.Options],
) -> Box:
    """The smallest box, in any orientation, that holds the points.

    Args:
        points: One row a point, in two or more dimensions, or a mesh.
        objective: What is to be least: "volume" or "surface" (in 2-D: area or perimeter).
        up: A direction, or "x", "y" or "z", that one axis of the box must have.
        geomstats: Search on geomstats' SO(3) rather than on `SO3`.
        **options: See `Options`. ``method="exact"`` proves the box.
    """
    cb.check_options(options)
    began = clock.now()
    return _solve(BoundingBox(points, objective, up, geomstats), **after_set_up(options, began))


def minimum_bounding_boxes(clouds: Any, **keywords: Any) -> list[Box] | dict[Any, Box]:
    """A box for each cloud of a list, of a dict, or of a trimesh scene, whose parts give a dict.

    The keywords are those of `minimum_bounding_box`; ``workers`` share out the clouds.
    """
    if is_instance(clouds, "trimesh", "Scene"):
        clouds = scene_parts(clouds)
    if keywords.get("checkpoint") is not None:
        raise cb.SettingError("a checkpoint holds one run, so it cannot serve many clouds")
    named = dict(clouds if isinstance(clouds, Mapping) else enumerate(clouds))
    with cb.open_executor(keywords.pop("workers", None), keywords.pop("scheduler", None)) as pool:
        boxes = list(pool.map(_one_of_many, keywords, named.items()))
    return dict(zip(named, boxes, strict=True)) if isinstance(clouds, Mapping) else boxes


def _one_of_many(keywords: dict[str, Any], cloud: tuple[Any, ArrayLike]) -> Box:
    try:
        return minimum_bounding_box(cloud[1], **keywords)
    except cb.InputError as error:
        raise type(error)(f"cloud {cloud[0]!r}: {error}") from None


def _solve(
    problem: BoundingBox,
    export: Annotated[Path | None, "Save the box as a mesh file."] = None,
    **options: Unpack[cb.Options],
) -> Box:
    if export is not None:
        mesh_format(export)
    box = problem.box(cb.solve(problem, **options))
    if export is not None:
        box.save(export)
    return box


@cb.register_problem("box", solve=_solve)
def load_box(
    file: Annotated[
        Path | None, "A mesh or a table of points; by default an example.", InputFile
    ] = None,
    objective: Annotated[Objective, "What is to be least."] = "volume",
    up: Annotated[str | None, "An axis of the box: x, y, z, or as in 0,0,1."] = None,
    geomstats: Annotated[bool, "Search on geomstats' SO(3)."] = False,
    columns: Annotated[str | None, "The columns of the coordinates, as in 0,1,2."] = None,
) -> BoundingBox:
    """The smallest oriented box around a mesh or a cloud of points."""
    chosen = None if columns is None else columns.split(",")
    points = _trefoil() if file is None else read_points(file, chosen)
    return BoundingBox(points, objective, up, geomstats)


def _trefoil() -> Floats:
    """A thick, tilted knot."""
    rng = np.random.default_rng(0)
    t, tube = rng.uniform(0, 2 * np.pi, 4000), rng.standard_normal((4000, 3))
    knot = [1.4 * (np.sin(t) + 2 * np.sin(2 * t)), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t)]
    points = np.column_stack(knot) + 0.3 * tube / np.linalg.norm(tube, axis=1, keepdims=True)
    return np.asarray(points @ cb.SO3.to_matrices(np.array([[0.9, 0.3, 0.1, 0.3]]))[0])
