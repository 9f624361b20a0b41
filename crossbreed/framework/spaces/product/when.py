"""A field of a `Product` that exists only for some values of another."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError, unknown
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.spaces.integers.encoding import Integers


class When:
    """``degree=When("kernel", ["poly"], Integers(2, 5))``: no `degree` unless the kernel is that.

    Args:
        field: Another field of the same product: one category, bit or whole number.
        values: Those of its values for which this field exists.
        encoding: What this field is then.
    """

    def __init__(self, field: str, values: Any, encoding: Encoding) -> None:
        if not isinstance(encoding, Encoding):
            raise InputError(f"When's last argument is an Encoding, not {encoding!r:.60}")
        several = isinstance(values, list | tuple | set | frozenset | range | np.ndarray)
        self.field, self.encoding = field, encoding
        self.values = sorted(values, key=repr) if several else [values]

    def __repr__(self) -> str:
        return f"When({self.field!r}, {self.values!r}, {self.encoding!r})"


def conditions_of(given: Mapping[str, Any]) -> dict[str, tuple[str, Array]]:
    """For each conditional field, the field that it hangs on and the rows that let it exist.

    One that hangs on another comes after it.
    """
    found: dict[str, tuple[str, Array]] = {}

    def enter(name: str, below: tuple[str, ...]) -> None:
        when = given[name]
        if name in below:
            raise InputError(f"the fields {', '.join(below)} hang on each other in a circle")
        if name in found or not isinstance(when, When):
            return
        if when.field not in given:
            raise unknown("field", when.field, given)
        enter(when.field, (*below, name))
        parent = given[when.field]
        parent = parent.encoding if isinstance(parent, When) else parent
        if not isinstance(parent, Integers) or parent.size != 1:
            raise InputError(f"{name} hangs on {when.field}, which must be one category or integer")
        rows = np.concatenate([parent.empty(), *(parent.encode([each]) for each in when.values)])
        if not len(rows) or not parent.valid(rows).all():
            raise InputError(f"{name}: {when.values!r:.60} are not values of {when.field}")
        found[name] = when.field, rows[:, 0]

    for name in given:
        enter(name, ())
    return found
