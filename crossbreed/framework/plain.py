"""A run's state as a JSON tree and a list of arrays, and back.

Reading makes containers, arrays, and instances of dataclasses that are already imported, without
calling them. Anything else is pickled, and is only read with consent.
"""

import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError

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
        name = f"{kind.__module__}:{kind.__qualname__}"
        if is_dataclass(value) and _imported(name) is kind:
            kept = (each.name for each in fields(value) if not each.metadata.get("transient"))
            return ["dataclass", name, {key: self(getattr(value, key)) for key in kept}]
        if isinstance(value, tuple) and _imported(name) is kind:
            return ["namedtuple", name, [self(item) for item in value]]
        import cloudpickle

        return ["pickle", name, self(np.frombuffer(cloudpickle.dumps(value), np.uint8))]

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


def restore(tree: Any, arrays: list[Array], allow_pickle: bool) -> Any:
    """The value that a `Flattener` turned into `tree`."""

    def read(node: Any) -> Any:
        match node:
            case ["list" | "tuple" | "set" as kind, items]:
                return _CONTAINERS[kind](map(read, items))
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
            case ["dataclass", name, settings] if is_dataclass(_imported(name)):
                instance = object.__new__(_imported(name))
                for each in fields(instance):
                    value = read(settings[each.name]) if each.name in settings else each.default
                    object.__setattr__(instance, each.name, value)
                return instance
            case ["namedtuple", name, items] if hasattr(_imported(name), "_fields"):
                return tuple.__new__(_imported(name), map(read, items))
            case ["pickle", name, blob]:
                if not allow_pickle:
                    raise InputError(
                        f"it holds a pickled {name}, and unpickling can run any code; if you trust"
                        " the file, pass allow_pickle=True or --allow-pickle"
                    )
                import cloudpickle

                return cloudpickle.loads(read(blob).tobytes())
            case list():
                raise ValueError(f"unknown entry {node!r:.80}")
        return node

    return read(tree)


def _records(shape: list[int], columns: dict[str, Array]) -> Array:
    layout = [(name, each.dtype, each.shape[len(shape) :]) for name, each in columns.items()]
    array = np.empty(shape, layout)
    for name, column in columns.items():
        array[name] = column
    return array


def _imported(name: str) -> Any:
    module, _, path = name.partition(":")
    found: Any = sys.modules.get(module)
    for step in path.split("."):
        found = getattr(found, "__dict__", {}).get(step)
    return found if isinstance(found, type) else None
