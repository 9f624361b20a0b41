"""Cities from a TSPLIB file, or from a table of coordinates, of places or of distances."""

from typing import Literal

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files import FilePath, binary_format
from crossbreed.files.columns import Columns
from crossbreed.files.coordinates import coordinates, named_axes
from crossbreed.files.matrices import columns_of, read_columns
from crossbreed.files.sheets import table_text
from crossbreed.files.source import content_of, counted, report
from crossbreed.inputs import with_infinities
from crossbreed.problems.tsp.tsplib import Instance, is_tsplib, parse_tsplib

Metric = Literal["euclidean", "globe", "matrix"]

_EARTH_RADIUS = 6371.0088
_MOST_ARCS = 5000


def read_cities(path: FilePath, metric: Metric | None = None) -> Instance:
    file = content_of(path)
    if binary_format(file):
        columns = read_columns(file)
    elif is_tsplib((found := table_text(file)).text):
        if metric is not None or file.given.columns is not None:
            raise InputError(f"{file} is a TSPLIB file, which names its own metric and columns")
        instance = parse_tsplib(found.text, file)
        report(file, _cities(instance.sites), f"TSPLIB's metric {instance.metric}")
        return instance
    else:
        columns = columns_of(found, file)
    if metric in (None, "matrix") and (matrix := _distances(columns, metric == "matrix")):
        return matrix
    angles = named_axes(columns, "latitude", "longitude")
    if file.given.columns is not None:
        used, sites = columns.values()
        is_globe = angles is not None and sorted(angles) == sorted(used)
        if angles and is_globe and used != angles:
            used, sites = angles, sites[:, ::-1]
    elif angles and (metric == "globe" or not named_axes(columns, "x", "y")):
        used, sites, is_globe = angles, columns.numbers(angles), True
    else:
        (used, sites), is_globe = coordinates(columns, 2), False
        if metric == "globe" and named_axes(columns, "x", "y") == used:  # x is the longitude
            used, sites = used[::-1], sites[:, ::-1]
    if metric == "globe" or (is_globe and metric is None):
        return _on_globe(columns, used, sites)
    if len(used) < 2 and file.given.columns is None:
        raise InputError(f"{file} has one column of numbers; for cities on a line, say --columns")
    columns.report(_cities(sites), used, "straight distances")
    return Instance("euclidean", sites)


def _cities(sites: Floats) -> str:
    return counted(len(sites), "city", "cities")


def _distances(columns: Columns, is_sure: bool) -> Instance | None:
    """A square table of distances. The diagonal and one triangle may be left empty."""
    is_sure = is_sure or columns.labels_repeat_names
    has_axes = named_axes(columns, "x", "y") or named_axes(columns, "latitude", "longitude")
    is_narrow = len(columns.numeric()) < 3 and (has_axes or columns.given.columns is None)
    if is_narrow and not is_sure:
        return None
    try:
        used, values = columns.values(gaps=True)
    except InputError:
        if has_axes and not is_sure:  # the fault may lie in a column that is not needed
            return None
        raise
    if values.shape[0] != values.shape[1]:
        if is_sure:
            raise InputError(
                f"{columns.given} has {values.shape[0]} rows and {values.shape[1]} columns of "
                "distances, so it is not square"
            )
        return None
    values = with_infinities(values) if hasattr(values, "toarray") else np.array(values)
    diagonal = np.nan_to_num(values.diagonal(), posinf=0)
    np.fill_diagonal(values, 0)
    if not is_sure:
        is_barred = len(values) > 3 and (diagonal > values[np.isfinite(values)].max()).all()
        is_small = len(values) == 3 and (has_axes or np.count_nonzero(values) < 3)
        is_lopsided = not np.array_equal(values, values.T, equal_nan=True)
        if has_axes and ((diagonal.any() and not is_barred) or (is_small and is_lopsided)):
            return None
        if (diagonal.any() and not is_barred) or is_small:
            raise InputError(
                f"{columns.given} is square, and may be a matrix of distances or coordinates; say "
                "which with --metric matrix or --metric euclidean"
            )
    upper, lower = np.triu(values), np.tril(values)
    halves = [half for half in (upper, lower) if np.nan_to_num(half, posinf=0).any()]
    if is_half := len(halves) == 1:
        values = halves[0] + halves[0].T
    for row, column in np.argwhere(np.isnan(values))[:1]:
        raise InputError(
            f"{columns.given}: the distance from city {row} to {column} is missing; if there is no"
            " road, write inf"
        )
    columns.report(f"distances between {_cities(values)}", used, "one triangle mirrored" * is_half)
    return Instance("matrix", values)


def _on_globe(columns: Columns, used: list[int], degrees: Floats) -> Instance:
    """Kilometres along great circles or, where their table would be too large, along chords."""
    from scipy.spatial.distance import cdist

    if degrees.shape[1] != 2 or (abs(degrees) > [90, 360]).any():
        raise InputError(
            f"{columns.given}: the globe needs a latitude within 90 degrees, then a longitude; "
            "choose them with --columns, or say --metric euclidean"
        )
    north, east = np.radians(degrees).T
    around = np.cos(north)
    points = np.column_stack([around * np.cos(east), around * np.sin(east), np.sin(north)])
    if len(points) > _MOST_ARCS:
        columns.report(_cities(points), used, "kilometres along chords of the globe")
        return Instance("euclidean", _EARTH_RADIUS * points, degrees[:, ::-1])
    columns.report(_cities(points), used, "kilometres along great circles")
    arcs = 2 * np.arcsin(np.minimum(cdist(points, points) / 2, 1))
    return Instance("matrix", _EARTH_RADIUS * arcs, degrees[:, ::-1])
