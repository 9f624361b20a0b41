"""How machine code sees a candidate of a `Product`: as a record, which is read like a dict."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.compiling.closures import View, as_it_is
from crossbreed.framework.model.encoding import Encoding, as_table
from crossbreed.framework.spaces.integers.encoding import Categories


def record_view(fields: Mapping[str, Encoding], in_place: bool) -> View | None:
    """None if a field has no fixed length. `in_place`, it shares the row's memory if it can."""
    sources: list[int] = []
    layout, starts, strides, labels, place = [], [], [], [np.zeros(0, np.int64)], 0
    for name, each in fields.items():
        kind, shape, table = each.dtype, each.shape, None
        if isinstance(each, Categories) and getattr(each.view(), "function", None) is not as_it_is:
            if (table := _labels(each)) is None:
                return None
            kind = table.dtype
            table = table.astype(np.int64) if kind.kind == "b" else table.view(np.int64)
        elif (view := each.view_in_place()) is None or view.function not in (as_it_is, as_table):
            return None
        elif view.function is as_table:
            shape = view.constants
        single = shape == (1,) and getattr(each, "single", True)
        layout.append((name, (kind, () if single else shape), 8 * len(sources)))
        width = 1 if table is None else len(table) // len(each.choices)  # type: ignore[attr-defined]
        for position, word in np.ndindex(each.size, width):
            sources.append(place + position)
            starts.append(sum(map(len, labels)) + word)
            strides.append(0 if table is None else width)
        labels += [] if table is None else [table]
        place += each.size
    names, formats, offsets = zip(*layout, strict=True)
    spec = {"names": names, "formats": formats, "offsets": offsets, "itemsize": 8 * len(sources)}
    record = np.zeros(1, np.dtype(spec))  # type: ignore[call-overload]
    if not any(strides):
        return (
            View(_shared, (record,)) if in_place else View(_copied, (record, record.view(np.int64)))
        )
    plan = map(np.array, (sources, starts, strides))
    return View(_labelled, (record, record.view(np.int64), *plan, np.concatenate(labels)))


def _labels(field: Categories) -> Array | None:
    """The choices as an array whose entries are whole words, or single truth values."""
    kinds = {type(each) for each in field.choices}
    if kinds == {str}:
        table = np.array(field.choices, f"U{2 * (max(map(len, field.choices)) // 2 + 1)}")
    elif all(issubclass(each, int | float | np.number) for each in kinds):
        table = np.array(field.choices)
    else:
        return None
    fits = table.itemsize % 8 == 0 or (kinds == {bool} and field.single)
    plain = table.dtype != object and type(field).decode is Categories.decode
    return table if fits and plain else None


def _shared(x: Array, k: int, constants: Any) -> Any:
    (record,) = constants
    return x.view(record.dtype)[0]


def _copied(x: Array, k: int, constants: Any) -> Any:
    record, words = constants
    for word in range(len(words)):
        words[word] = x[word]
    return record[0]


def _labelled(x: Array, k: int, constants: Any) -> Any:
    record, words, sources, starts, strides, labels = constants
    for word in range(len(words)):
        entry = x[sources[word]]
        words[word] = labels[starts[word] + entry * strides[word]] if strides[word] else entry
    return record[0]
