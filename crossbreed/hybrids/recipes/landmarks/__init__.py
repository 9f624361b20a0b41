"""The field's landmark hybrids. Each is a spec in this folder, registered under the file's name."""

from itertools import takewhile
from pathlib import Path
from typing import Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.registry import register
from crossbreed.hybrids.specs import load_spec

SPECS = {file.stem: file for file in sorted(Path(__file__).parent.glob("*.toml"))}


def _register(name: str, file: Path) -> None:
    """The comment at the top of the file is the recipe's description."""

    def recipe() -> Method[Any]:
        return load_spec(file)

    comment = takewhile(lambda line: line.startswith("#"), file.read_text("utf-8").splitlines())
    recipe.__doc__ = "\n".join(line[2:] for line in comment)
    recipe.__name__ = recipe.__qualname__ = name.replace("-", "_")
    register(name)(recipe)


for each in SPECS.items():
    _register(*each)
