"""JSON and TOML files."""

import json
import re
import tomllib
from typing import Any

from crossbreed.errors import InputError
from crossbreed.files.source import FilePath
from crossbreed.files.text import read_text

MAX_NESTING = 100


def read_json(path: FilePath) -> Any:
    """The value in a JSON file, nested at most 100 deep. A key may not occur twice."""

    def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                raise ValueError(f"the key {key!r} occurs twice in one object")
            table[key] = value
        return table

    text = read_text(path)
    try:
        document = json.loads(text, object_pairs_hook=without_twins)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    except RecursionError:
        raise _too_deep(path) from None
    _check_nesting(document, path)
    return document


def read_toml(path: FilePath) -> dict[str, Any]:
    """The table in a TOML file, nested at most 100 deep."""
    text = read_text(path)
    # The parser's time and memory grow with the square of a dotted key's length.
    if re.search(rf"(?m)^[ \t\[]*+(?:[\w\"' -]++\.){{{MAX_NESTING}}}", text):
        raise _too_deep(path)
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise _too_deep(path) from None
    _check_nesting(document, path)
    return document


def _check_nesting(document: Any, path: FilePath) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_NESTING):
        level = [
            child
            for node in level
            for child in (node.values() if isinstance(node, dict) else node)
            if isinstance(child, dict | list)
        ]
        if not level:
            return
    raise _too_deep(path)


def _too_deep(path: FilePath) -> InputError:
    return InputError(f"{path} is nested more than {MAX_NESTING} levels deep; flatten it")
