"""What each component of a hybrid is worth: the hybrid without it."""

from collections.abc import Iterator
from dataclasses import MISSING, fields, replace
from typing import Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.part import Part, as_tuple
from crossbreed.framework.running.options import as_method
from crossbreed.hybrids.relay import Relay
from crossbreed.hybrids.taxonomy import inner_algorithms


def ablations(method: Method[Any] | str) -> dict[str, Method[Any]]:
    """The hybrid as "whole", and a variant without each component: the `methods` of a `Study`.

    A member of a relay or a team is left out. An embedded method gives way to the default of the
    setting that holds it.
    """
    method = as_method(method)
    return {"whole": method} | {f"without {path}": rest for path, rest in _without(method, "")}


def _without(part: Any, path: str) -> Iterator[tuple[str, Any]]:
    for setting in fields(part):
        value = getattr(part, setting.name)
        items = as_tuple(value)
        for index, item in enumerate(items):
            if not isinstance(item, Part):
                continue
            is_component = any(item is each for each in inner_algorithms(part))
            number = f"{index + 1}:" if len(items) > 1 else ""
            name = f"{path}{number}{type(item).__name__}"
            if is_component and len(items) > 1:
                changes = {setting.name: items[:index] + items[index + 1 :]}
                if isinstance(part, Relay) and part.shares:
                    changes["shares"] = (*part.shares[:index], *part.shares[index + 1 :])
                yield name, replace(part, **changes)
            elif is_component and setting.default not in (MISSING, (), item):
                yield name, replace(part, **{setting.name: setting.default})
            for inner_name, inner in _without(item, f"{name}/"):
                changed = (*items[:index], inner, *items[index + 1 :])
                kept = changed if isinstance(value, tuple) else inner
                yield inner_name, replace(part, **{setting.name: kept})
