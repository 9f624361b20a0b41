"""A hybrid as a tree: the places in it, and copies with one of them changed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.part import Part
from crossbreed.hybrids.relay import Relay
from crossbreed.hybrids.team import Team

Path: TypeAlias = tuple[str | int, ...]
"""From the root: names of settings, and positions in those that are lists."""


def nodes(node: Any, path: Path = ()) -> Iterator[tuple[Path, Part]]:
    """Every part in a tree, the outer ones first."""
    if isinstance(node, Part):
        yield path, node
        for name, value in node.settings().items():
            yield from nodes(value, (*path, name))
    elif isinstance(node, tuple):
        for place, item in enumerate(node):
            yield from nodes(item, (*path, place))


def methods(node: Any) -> list[tuple[Path, Method[Any]]]:
    return [(path, part) for path, part in nodes(node) if isinstance(part, Method)]


def depth_of(node: Part) -> int:
    """How many methods lie one inside another."""
    return isinstance(node, Method) + max((depth_of(each) for _, each in node.parts()), default=0)


def put(node: Any, path: Path, new: Any) -> Any:
    """A copy of a tree with something new in one place."""
    if not path:
        return new
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*node[:step], put(node[step], rest, new), *node[step + 1 :])
    changes = {step: put(getattr(node, step), rest, new)}
    if isinstance(node, Relay) and node.shares and step == "members" and not rest:
        known, usual = (
            dict(zip(map(id, node.members), node.shares, strict=True)),
            max(node.shares) / 3,
        )
        changes["shares"] = tuple(known.get(id(member), usual) for member in new)
    return replace(node, **changes)


def simpler(tree: Method[Any]) -> Iterator[tuple[Path, str, Method[Any]]]:
    """Each tree with one method less, after the place that changes and the name of what goes."""
    for path, part in nodes(tree):
        for name, value in part.settings().items():
            default, listed = part.__dataclass_fields__[name].default, isinstance(value, tuple)
            for place, item in enumerate(value if listed else [value]):
                if not isinstance(item, Method):
                    continue
                label, rest = (
                    type(item).__name__,
                    value[:place] + value[place + 1 :] if listed else (),
                )
                if isinstance(part, Team) and len(rest) == 1 and getattr(part, "copies", 1) == 1:
                    yield path, label, put(tree, path, next(iter(rest)))
                elif rest:
                    yield (*path, name), label, put(tree, (*path, name), rest)
                elif not isinstance(default, Method) and not isinstance(part, Team):
                    yield (*path, name), label, put(tree, (*path, name), default)
                if isinstance(part, Method) and not (isinstance(part, Team) and rest):
                    yield path, type(part).__name__, put(tree, path, item)
