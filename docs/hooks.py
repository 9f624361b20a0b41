"""Fills in the API reference from the package's own lists of public names."""

import importlib
import pkgutil

import crossbreed
import crossbreed.problems


def public_modules():
    inside = pkgutil.iter_modules(crossbreed.problems.__path__)
    adapters = [each.name for each in inside if each.name != "budget"]
    names = [
        "crossbreed",
        "crossbreed.files",
        "crossbreed.inputs",
        "crossbreed.errors",
        "crossbreed.arrays",
        *(f"crossbreed.problems.{name}" for name in adapters),
    ]
    return [importlib.import_module(name) for name in names]


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri != "api.md":
        return markdown
    seen = set()
    for module in public_modules():
        markdown += f"\n## {module.__name__}\n"
        for name in sorted(module.__all__):
            item = getattr(module, name)
            if getattr(item, "__name__", None) == name and item not in seen:
                seen.add(item)
                markdown += f"\n::: {item.__module__}.{name}\n"
    return markdown
