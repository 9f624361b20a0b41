"""A run's state as a JSON tree and a list of arrays, and back.

Reading makes containers, arrays, and instances of dataclasses that are already imported, without
calling them. Anything else is pickled, and is only read with consent.
"""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.framework.running.checkpoints import pickling
from crossbreed.framework.running.checkpoints.classes import class_named, fill, is_plain, name_of

_CONTAINERS = {"list": list, "tuple": tuple, "set": set}


class Flattener:
    """Turns values into JSON trees. Their arrays collect in `arrays`."""

    def __init__(self) -> None:
        self.arrays: list[Array] = []
        self._places: dict[int, int] = {}

    def __call__(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if kind in _CONTAINERS.values():
            return [kind.__name__, [self(item) for item in value]]
        if kind is dict:
            return ["dict", [self(item) for item in value.items()]]
        if kind is bytes:
            return ["bytes", value.hex()]
        if isinstance(value, np.generic):
            return ["scalar", self(np.array(value))]
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, np.random.Generator) and type(value.bit_generator) is np.random.PCG64:
            return ["generator", value.bit_generator.state]
        name = name_of(kind)
        if isinstance(value, tuple) and class_named(name) is kind:
            return ["namedtuple", name, [self(item) for item in value]]
        if is_plain(kind) and class_named(name) is kind:
            return ["dataclass", name, {key: self(getattr(value, key)) for key in _kept(value)}]
        return ["pickle", name, self(np.frombuffer(pickling.dumps(value), np.uint8))]

    def _array(self, array: Array) -> Any:
        if array.dtype.hasobject:
            names = array.dtype.names
            if names:
                return ["records", array.shape, [[name, self(array[name])] for name in names]]
            return ["objects", array.shape, [self(item) for item in array.flat]]
        if id(array) not in self._places:
            self._places[id(array)] = len(self.arrays)
            self.arrays.append(array)
        return ["array", self._places[id(array)], bool(array.flags.writeable)]


def restore(tree: Any, arrays: list[Array], allow_pickle: bool, version: int) -> Any:
    """The value that a `Flattener` turned into `tree`."""

    def read(node: Any) -> Any:
        match node:
            case ["list" | "tuple" | "set" as container, items]:
                return _CONTAINERS[container](map(read, items))
            case ["dict", items]:
                return dict(map(read, items))
            case ["bytes", digits]:
                return bytes.fromhex(digits)
            case ["scalar", array]:
                return read(array)[()]
            case ["array", place, writeable]:
                arrays[place].flags.writeable = writeable
                return arrays[place]
            case ["objects", shape, items]:
                return np.fromiter(map(read, items), dtype=object).reshape(shape)
            case ["records", shape, columns]:
                return _records(shape, {name: read(column) for name, column in columns})
            case ["generator", state]:
                generator = np.random.default_rng(0)
                generator.bit_generator.state = state
                return generator
            case ["dataclass", name, settings] if is_plain(kind := class_named(name)):
                instance = object.__new__(kind)
                fill(instance, {key: read(value) for key, value in settings.items()}, version)
                return instance
            case ["namedtuple", name, items] if hasattr(kind := class_named(name), "_fields"):
                added = [kind._field_defaults[field] for field in kind._fields[len(items) :]]
                return tuple.__new__(kind, [*map(read, items), *added])
            case ["pickle", name, blob]:
                if not allow_pickle:
                    raise InputError(
                        f"it holds a pickled {name}, and unpickling can run any code; if you trust"
                        " the file, pass allow_pickle=True or --allow-pickle"
                    )
                return pickling.loads(read(blob).tobytes(), version)
            case list():
                raise ValueError(f"unknown entry {node!r:.80}")
        return node

    return read(tree)


def _kept(instance: Any) -> list[str]:
    """The fields that are saved. One that can be rebuilt is marked as transient."""
    if not is_dataclass(instance):
        return list(vars(instance))
    return [each.name for each in fields(instance) if not each.metadata.get("transient")]


def _records(shape: list[int], columns: dict[str, Array]) -> Array:
    layout = [(name, each.dtype, each.shape[len(shape) :]) for name, each in columns.items()]
    array = np.empty(shape, layout)
    for name, column in columns.items():
        array[name] = column
    return array
