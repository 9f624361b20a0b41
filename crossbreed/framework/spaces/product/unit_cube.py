"""Between the fields of a `Product` and the unit cube."""

from collections.abc import Mapping

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.shared.bounds import from_share, to_share


class UnitCube:
    """Converts field by field or, if all the fields are plain numbers, as one matrix.

    Attributes:
        columns: For each field, its coordinates.
    """

    def __init__(self, fields: Mapping[str, Encoding]) -> None:
        self.fields, ends = fields, np.cumsum([each.size for each in fields.values()])
        self.columns = {
            name: slice(end - each.size, end)
            for (name, each), end in zip(fields.items(), ends, strict=True)
        }
        numbers = [each for each in fields.values() if isinstance(each, Reals | Integers)]
        self._plain = len(numbers) == len(fields)
        if self._plain:
            self._whole = np.hstack([[isinstance(each, Integers)] * each.size for each in numbers])
            self._lower = np.hstack([each.lower for each in numbers])
            self._upper = np.hstack([each.upper for each in numbers])
            log = np.hstack([[False] * e.size if e.log is None else e.log for e in numbers])
            margin = 0.5 * self._whole
            self._scale = self._lower - margin, self._upper + margin, log if log.any() else None

    def to_unit(self, x: Array) -> Floats:
        if self._plain:
            return to_share(
                np.concatenate([x[name][:, 0] for name in self.fields], 1), *self._scale
            )
        return np.hstack([each.to_unit(x[name][:, 0]) for name, each in self.fields.items()])

    def from_unit(self, unit: Floats) -> dict[str, Array]:
        """A batch for each field."""
        if not self._plain:
            return {n: e.from_unit(unit[:, self.columns[n]]) for n, e in self.fields.items()}
        x = from_share(unit, *self._scale)
        x = np.fmin(np.fmax(np.where(self._whole, np.rint(x), x), self._lower), self._upper)
        return {name: x[:, columns] for name, columns in self.columns.items()}
