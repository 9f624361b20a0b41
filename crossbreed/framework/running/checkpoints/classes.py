"""Which class a name in a checkpoint stands for, and how an instance gets its fields back."""

import sys
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from crossbreed.framework.parts import stored
from crossbreed.framework.parts.registry import all_parts, find_part, is_registered
from crossbreed.framework.running.checkpoints import version1

_PART = "part:"


def lasting_name(kind: type) -> str | None:
    """The name that `stored` or `register` gave a class."""
    return stored.NAMES.get(kind) or (_PART + kind.__name__ if is_registered(kind) else None)


def name_of(kind: type) -> str:
    """A class's lasting name or, failing that, where it is defined."""
    return lasting_name(kind) or f"{kind.__module__}:{kind.__qualname__}"


def class_named(name: str) -> Any:
    """The class, or None. No module is imported because a file names it."""
    name = version1.NAMES.get(name, name)
    if name.startswith(_PART):
        return find_part(name.removeprefix(_PART))
    if ":" not in name:
        if name not in stored.CLASSES:
            all_parts()  # a state's class is defined beside its method
        return stored.CLASSES.get(name)
    module, _, path = name.partition(":")
    found: Any = sys.modules.get(module)
    for step in path.split("."):
        found = getattr(found, "__dict__", {}).get(step)
    found = found or public_name(module, path)
    return found if isinstance(found, type) else None


def public_name(module: str, name: str) -> Any:
    """What was defined in a module of the framework and is public, wherever it lives now."""
    moves = module.startswith(("crossbreed.framework.", "crossbreed.hybrids."))
    return getattr(sys.modules["crossbreed"], name, None) if moves else None


def is_plain(kind: Any) -> bool:
    """Whether instances of a class are no more than their fields."""
    return kind in stored.NAMES or is_dataclass(kind)


def fill(instance: Any, values: dict[str, Any], version: int) -> None:
    """Give a blank instance its stored fields. One that was added since gets its default."""
    if version == 1:
        values = version1.upgrade(instance, values)
    for each in fields(instance) if is_dataclass(instance) else ():
        if each.name not in values:
            if each.default is MISSING and each.default_factory is MISSING:
                raise ValueError(f"{type(instance).__name__} lacks its field {each.name}")
            default = each.default if each.default_factory is MISSING else each.default_factory()
            object.__setattr__(instance, each.name, default)
    for name, value in values.items():
        if not is_dataclass(instance) or name in instance.__dataclass_fields__:
            object.__setattr__(instance, name, value)
