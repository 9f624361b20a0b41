"""The names by which specs and the command line find parts, recipes and problems.

A name is only ever looked up in these tables. What fills them is Crossbreed's own code and the
packages installed under the entry point group ``crossbreed.plugins``, never a file being read.
"""

import importlib
import pkgutil
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any, TypeVar, overload

from crossbreed.errors import SettingError, unknown

if TYPE_CHECKING:
    from crossbreed.framework.model.problem import Problem

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_BUILT_IN = (
    "crossbreed.framework.spaces",
    "crossbreed.framework.methods",
    "crossbreed.framework.bridges",
    "crossbreed.hybrids",
)


@dataclass(frozen=True)
class Adapter:
    """A registered problem: how to make it and, if `solve` is not enough, how to answer it."""

    load: Callable[..., "Problem"]
    solve: Callable[..., Any] | None = None


_parts: dict[str, Callable[..., Any]] = {}
_problems: dict[str, Adapter] = {}


@overload
def register(target: F, /) -> F: ...
@overload
def register(target: str, /) -> Callable[[F], F]: ...
def register(target: F | str, /) -> F | Callable[[F], F]:
    """Make a class of part, or a function that returns a part (a recipe), known by name.

    ``@register`` uses its own name. ``@register("de")`` names a recipe, or gives a class a second,
    shorter name.
    """

    def decorate(maker: F) -> F:
        if isinstance(maker, type) or not isinstance(target, str):
            _add(maker.__name__, maker)
        if isinstance(target, str):
            _add(target, maker)
        return maker

    return decorate if isinstance(target, str) else decorate(target)


def register_problem(name: str, *, solve: Callable[..., Any] | None = None) -> Callable[[F], F]:
    """Make a function that returns a `Problem` known to the command line and to studies.

    Its parameter ``file`` becomes the command's FILE and the others become its options;
    ``Annotated[int, "help"]`` documents one. `solve`, if given, is called in place of
    `crossbreed.solve` with the problem and the `Options`, and returns an `Answer`; its other
    keyword parameters become options too.
    """

    def decorate(load: F) -> F:
        _problems[name] = Adapter(load, solve)
        return load

    return decorate


def find_part(name: str) -> Callable[..., Any]:
    """The class or recipe of that name. Letter case, dashes and underscores do not matter."""
    if name in _parts:
        return _parts[name]
    return _find("part", name, _parts, [partial(_import_all, each) for each in _BUILT_IN])


def find_problem(name: str) -> Adapter:
    """The problem of that name."""
    return _find("problem", name, _problems, [partial(_load_plugins, name.lower())])


def all_parts() -> dict[str, Callable[..., Any]]:
    """Every registered class of part and every recipe, by name."""
    for package in _BUILT_IN:
        _import_all(package)
    _load_plugins()
    return dict(_parts)


def all_problems() -> dict[str, Adapter]:
    """Every registered problem, by name."""
    _load_plugins()
    return dict(_problems)


def registered_problems() -> dict[str, Adapter]:
    """The problems of the modules that are already imported."""
    return dict(_problems)


def is_registered(kind: type) -> bool:
    """Whether a spec that names this class would get it back."""
    return _parts.get(kind.__name__) is kind


def _find(kind: str, name: str, table: dict[str, T], likely: list[Callable[[], None]]) -> T:
    """Look among what is imported, then where the name is likely to be, then everywhere."""
    loaders: list[Callable[[], None]] = [lambda: None, *likely, _load_plugins]
    for load in loaders:
        load()
        for known, entry in table.items():
            if _plain(known) == _plain(name):
                return entry
    raise unknown(kind, name, table)


def _add(name: str, maker: Callable[..., Any]) -> None:
    for known, holder in _parts.items():
        # A module may replace its own part: that is a notebook cell run again.
        if _plain(known) == _plain(name) and holder.__module__ != maker.__module__:
            raise SettingError(f"the name {name!r} is taken by {holder.__module__}")
    _parts[name] = maker


def _plain(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


@cache
def _import_all(package: str) -> None:
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        importlib.import_module(module.name)


@cache
def _load_plugins(only: str | None = None) -> None:
    from importlib.metadata import entry_points

    for plugin in entry_points(group="crossbreed.plugins"):
        if only in (None, plugin.name):
            try:
                plugin.load()
            except Exception as error:  # one broken package must not take the others with it
                warnings.warn(f"the plugin {plugin.name!r} did not load: {error!r}", stacklevel=2)
