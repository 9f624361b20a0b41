"""Which columns hold the coordinates of points."""

import re

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files.columns import Columns
from crossbreed.files.names import plain

_WORDS = r"(pos|position|coord|coords|coordinates?|points?|utm|loc|location|[kcm]?m|ft|px)"
_AXES = {
    "x": rf"({_WORDS} ?)?x( ?{_WORDS})*|east(ing)?",
    "y": rf"({_WORDS} ?)?y( ?{_WORDS})*|north(ing)?",
    "z": rf"({_WORDS} ?)?z( ?{_WORDS})*",
    "height": r"(height|elev(ation)?|alt(itude)?|depth|h|up)( (m|ft))?",
    "latitude": r"(.* )?(lat|latitude|latitud|breite|breitengrad)( .*)?",
    "longitude": r"(.* )?(lon|lng|long|longitude|longitud|länge|längengrad)( .*)?",
}


def named_axes(columns: Columns, *axes: str) -> list[int] | None:
    """The columns that are named as these axes, if there is one each."""
    names = [plain(name) for name in columns.names or ()]
    found = []
    for axis in axes:
        exact = [index for index, name in enumerate(names) if name == axis]
        found.append(exact or [i for i, n in enumerate(names) if re.fullmatch(_AXES[axis], n)])
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else None


def coordinates(columns: Columns, most: int, leading: bool = False) -> tuple[list[int], Floats]:
    """The columns of the coordinates, and the points.

    Without telling names there may be `most` columns of numbers, or more if the coordinates are
    known to be the `leading` ones.
    """
    if columns.given.columns is not None:
        return _dense(*columns.values())
    if columns.labels_repeat_names:
        raise _doubt(columns, "is labelled as a matrix of distances is, not as points")
    if space := named_axes(columns, "x", "y", "z"):
        return _dense(space, columns.numbers(space))
    plane = named_axes(columns, "x", "y")
    if plane and most > 2 and (height := named_axes(columns, "height")):
        return _dense(plane + height, columns.numbers(plane + height))
    if plane and most == 2:
        return _dense(plane, columns.numbers(plane))
    if not plane and named_axes(columns, "latitude", "longitude"):
        raise _doubt(columns, "has latitudes and longitudes, and degrees are no lengths")
    indices, values = _dense(*columns.values())
    if plane:
        others = [i for i, index in enumerate(indices) if index not in plane]
        if all(_counts(values, i) for i in others):
            return _dense(plane, columns.numbers(plane))
        raise _doubt(columns, "has other columns of numbers beside x and y, but no z")
    if len(indices) > most and not (leading and columns.names is None):
        raise _doubt(columns, f"has {len(indices)} columns of numbers, and none named x and y")
    if len(indices) > 2 and (_counts(values, 0) or _stands_apart(columns, indices, values)):
        raise _doubt(columns, "has a first column that may be an id or a coordinate")
    if len(indices) < 3 and len(indices) < columns.width and columns.names is None and leading:
        raise _doubt(columns, "has text where a coordinate is expected")
    return indices[:most], np.ascontiguousarray(values[:, :most])


def _dense(indices: list[int], values: Floats) -> tuple[list[int], Floats]:
    return indices, np.asarray(values.toarray() if hasattr(values, "toarray") else values)


def _counts(values: Floats, column: int) -> bool:
    """Whether a column numbers the rows: by ones, or by rising whole numbers beside decimals."""
    numbers = values[:, column]
    if len(numbers) < 3 or (numbers % 1).any():
        return False
    if len(numbers) > 3 and (np.diff(np.sort(numbers)) == 1).all():
        return len(numbers) > 5 or bool((np.diff(numbers) == 1).all())
    if (np.diff(numbers) == 1).all() and (numbers[0] == 1 or (values % 1).any()):
        return True
    return len(numbers) > 3 and bool((np.diff(numbers) > 0).all() and (values % 1).any())


def _stands_apart(columns: Columns, indices: list[int], values: Floats) -> bool:
    """Whether the first column has another kind of name, and distinct whole numbers by decimals."""
    names = [re.sub(r"\d", "", columns.names[index]) for index in indices] if columns.names else []
    first = values[:, 0]
    if not names or len(names[0]) < 2 or names[0] == names[1] or (first % 1).any():
        return False
    return len(np.unique(first)) == len(first) > 2 and bool((values % 1).any())


def _doubt(columns: Columns, cause: str) -> InputError:
    example = "1,2" if columns.width == 3 else "0,1,2" if columns.width > 2 else "0,1"
    return InputError(
        f"{columns.given} {cause}; say which columns hold the coordinates, as in "
        f"--columns {example}"
    )
