"""The API reference and the tables of settings, from the package's own names and source."""

import importlib
import pkgutil
import re
from html import escape

import crossbreed as cb
import crossbreed.problems
from crossbreed.framework.parts.explanations import purpose_of, settings_of
from crossbreed.hybrids.recipes.landmarks import SPECS

FOR_AUTHORS = """assess evaluate sample fill embed improve progress exhausted remaining seconds_left
allow spend confirm prove front begin advance migrate finish share view""".split()  # noqa: SIM905
"""The members of `Run` that the author of a method needs. The reference shows no others."""


def public_modules():
    inside = pkgutil.iter_modules(crossbreed.problems.__path__)
    adapters = [f"problems.{each.name}" for each in inside if each.name != "budget"]
    names = ["files", "inputs", "errors", "arrays", "course", *adapters]
    return [cb, *(importlib.import_module(f"crossbreed.{name}") for name in names)]


def settings_table(maker):
    rows = [
        f"| `{name}` | {f'<code>{escape(default)}</code>' if default else 'required'} | {meaning} |"
        for name, default, meaning in settings_of(maker)
    ]
    return (
        "\n".join(["| Setting | Default | Meaning |", "| --- | --- | --- |", *rows]) if rows else ""
    )


def with_settings(markdown):
    """A line ``<!-- settings: Tabu -->`` becomes the table of that part's settings."""
    return re.sub(
        r"<!-- settings: (\w+) -->", lambda at: settings_table(getattr(cb, at[1])), markdown
    )


def with_specs(markdown):
    """A line ``<!-- spec: hea -->`` becomes that recipe's file, without its comment."""

    def shown(at):
        lines = SPECS[at[1]].read_text("utf-8").splitlines()
        return "\n".join(["```toml", *(each for each in lines if not each.startswith("#")), "```"])

    return re.sub(r"<!-- spec: (\S+) -->", shown, markdown)


def reference():
    sections, seen = [], set()
    for module in public_modules():
        sections.append(f"## {module.__name__}")
        for name in sorted(module.__all__):
            item = getattr(module, name)
            if getattr(item, "__name__", None) == name and item not in seen:
                seen.add(item)
                sections.append(_entry(item))
    return "\n\n".join(sections)


def _entry(item):
    """A finished part is its settings. Of a base class, the methods to write matter too."""
    path = f"::: {item.__module__}.{item.__name__}"
    if item is cb.Run:
        shown = f"      inherited_members: true\n      members: [{', '.join(FOR_AUTHORS)}]"
        return f"{path}\n    options:\n{shown}"
    if not (isinstance(item, type) and issubclass(item, cb.Part)) or item is cb.Part:
        return path
    if item.__dict__.get("__abstractmethods__"):
        return f"{path}\n\n{settings_table(item)}"
    return f"### `{item.__name__}`\n\n{purpose_of(item)}\n\n{settings_table(item)}"
