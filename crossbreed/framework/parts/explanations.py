"""What each setting of a part means: the text below its line in the source.

`help`, ``crossbreed describe`` and the manual all get it from here.
"""

import inspect
import linecache
import re
import sys
import textwrap
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, NamedTuple

_EXPLAINED = re.compile(r'(?m)^ +(\w+): [^\n]+\n +"""((?s:.*?))"""')
_INDENT: dict[str, Any] = {
    "initial_indent": " " * 8,
    "subsequent_indent": " " * 8,
    "break_on_hyphens": False,
}


class Setting(NamedTuple):
    name: str
    default: str
    """As it is written in Python, or empty if the setting must be given."""
    meaning: str


def doc_with_settings(kind: type, doc: str | None) -> str:
    """A class's docstring, followed by its own and its inherited settings."""
    listed = "".join(
        f"\n    {name}{f' = {default}' if default else ''}\n{textwrap.fill(meaning, 96, **_INDENT)}"
        for name, default, meaning in settings_of(kind)
    )
    return inspect.cleandoc(doc or "") + f"\n\nSettings:{listed}" * bool(listed)


def purpose_of(maker: Any) -> str:
    """The docstring of a class of part, or of a recipe, without its settings."""
    return re.split(r"\n*(?:Settings|Args):\n", inspect.cleandoc(maker.__doc__ or ""))[0]


def settings_of(maker: Any) -> list[Setting]:
    """Those of a class of part, in the order in which they are given, or a recipe's arguments."""
    if not isinstance(maker, type):
        arguments = inspect.cleandoc(maker.__doc__ or "").partition("\nArgs:\n")[2]
        meanings = dict(re.findall(r"(?m)^    (\w+): (.*(?:\n        .*)*)", arguments))
        each = inspect.signature(maker).parameters.values()
        defaults = {p.name: MISSING if p.default is p.empty else p.default for p in each}
    else:
        meanings = {name: text for base in maker.__mro__[::-1] for name, text in _texts(base)}
        defaults = {
            each.name: each.default
            for each in sorted(fields(maker), key=lambda f: f.kw_only is True)
        }
    return [
        Setting(
            name, "" if value is MISSING else repr(value), " ".join(meanings.get(name, "").split())
        )
        for name, value in defaults.items()
    ]


def _texts(kind: type) -> list[tuple[str, str]]:
    """The attributes of this very class that have a string on the next line."""
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    if not (file and vars(kind).get("__annotations__")):
        return []
    return _explained_in(file).get(kind.__name__, [])


@cache
def _explained_in(file: str) -> dict[str, list[tuple[str, str]]]:
    """By class. This runs for each import of a part, for which parsing would be too slow."""
    _, *pieces = re.split(r"(?m)^ *class (\w+)(?=[(:[])", "".join(linecache.getlines(file)))
    return dict(zip(pieces[::2], map(_EXPLAINED.findall, pieces[1::2]), strict=True))
