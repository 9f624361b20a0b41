"""The names under which checkpoints know the classes of a state, wherever their code moves."""

from collections.abc import Callable
from typing import TypeVar

from crossbreed.errors import SettingError

T = TypeVar("T")

CLASSES: dict[str, type] = {}
NAMES: dict[type, str] = {}


def stored(name: str) -> Callable[[type[T]], type[T]]:
    """Give a dataclass or a named tuple a lasting name in checkpoints.

    Without one it is known by its module and class name, and moving it loses the saved runs. A
    field that is added later needs a default.
    """

    def decorate(kind: type[T]) -> type[T]:
        holder = CLASSES.get(name, kind)
        if holder.__qualname__ != kind.__qualname__ or ":" in name:
            raise SettingError(f"the stored name {name!r} is taken, or holds a colon")
        CLASSES[name], NAMES[kind] = kind, name
        return kind

    return decorate
