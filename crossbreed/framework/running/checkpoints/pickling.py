"""Pickles, for what is no plain data. Our classes inside them survive a move too."""

import io
import pickle
from typing import Any, ClassVar, cast

from crossbreed.framework.parts import stored
from crossbreed.framework.running.checkpoints import version1
from crossbreed.framework.running.checkpoints.classes import (
    class_named,
    fill,
    lasting_name,
    public_name,
)


def dumps(value: Any) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, item: object) -> str | None:
            ours = isinstance(item, type) and item.__module__.startswith("crossbreed.")
            return lasting_name(cast("type", item)) if ours else None

    file = io.BytesIO()
    Pickler(file).dump(value)
    return file.getvalue()


def loads(blob: bytes, version: int) -> Any:
    return _Unpickler(blob, version).load()


class _Unpickler(pickle._Unpickler):
    """The one written in Python, since only it lets us step in where an object gets its state."""

    dispatch: ClassVar[dict[int, Any]] = dict(pickle._Unpickler.dispatch)
    stack: list[Any]

    def __init__(self, blob: bytes, version: int) -> None:
        super().__init__(io.BytesIO(blob))
        self.version = version

    def persistent_load(self, name: str) -> Any:
        return class_named(name)

    def find_class(self, module: str, name: str) -> Any:
        if f"{module}:{name}" in version1.NAMES:
            return class_named(f"{module}:{name}")
        return public_name(module, name) or super().find_class(module, name)

    def load_build(self) -> None:
        instance, state = self.stack[-2:]
        if type(instance) in stored.NAMES and isinstance(state, dict):
            fill(instance, self.stack.pop(), self.version)
        else:
            super().load_build()  # type: ignore[misc]

    dispatch[pickle.BUILD[0]] = load_build
