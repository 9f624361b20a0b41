"""Hybrids as data: a dict, TOML or JSON.

A part is a table whose ``type`` is a registered name and whose other keys are its settings.
Reading a spec only looks names up; it imports, evaluates and unpickles nothing.
"""

import inspect
import json
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, get_args, get_type_hints

from crossbreed.errors import InputError, SettingError, unknown
from crossbreed.files import FilePath, read_json, read_toml, write_atomically
from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.part import Part, setting_types
from crossbreed.framework.parts.registry import find_part, is_registered
from crossbreed.framework.parts.settings import conform

VERSION = 1
DEEPEST = 40
"""The most parts that may lie one inside another."""
_NONE = {"type": "None"}  # TOML has no null


def to_spec(method: Method[Any]) -> dict[str, Any]:
    """A method as plain data, with every setting spelt out so that no default is relied on."""
    return {"version": VERSION, "method": as_data(method, "method")}


def from_spec(spec: Mapping[str, Any]) -> Method[Any]:
    """The method that `to_spec` data stands for."""
    spec = known_keys(spec, ("version", "method"), "the spec")
    check_version(spec, "spec")
    if "method" not in spec:
        raise SettingError("the spec has no [method] table")
    return build_method(spec["method"], "method")


def load_spec(path: FilePath) -> Method[Any]:
    """The method in a TOML or JSON file."""
    document = read_document(path)
    try:
        return from_spec(document)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def save_spec(method: Method[Any], path: FilePath) -> None:
    """Write a method to a file: JSON if its name ends so, otherwise TOML."""
    import tomli_w

    spec = to_spec(method)
    text = json.dumps(spec, indent=2) + "\n" if _is_json(path) else tomli_w.dumps(spec)
    with write_atomically(path) as file:
        file.write(text.encode())


def named_or_saved(name: str, folder: Path = Path()) -> Any:
    """The part of that name or, if it ends in .toml or .json, the method in that file."""
    if Path(name).suffix.lower() in (".toml", ".json"):
        return load_spec(folder / name)
    return _build(name, Part, repr(name), 0)


def read_document(path: FilePath) -> Any:
    return read_json(path) if _is_json(path) else read_toml(path)


def check_version(document: Mapping[str, Any], kind: str) -> None:
    """A document that names no version is read as version 1, now and in later releases."""
    if str(document.get("version", 1)) != str(VERSION):
        raise InputError(
            f"this {kind} has version {document['version']!r}, but this release of Crossbreed reads"
            f" version {VERSION}"
        )


def known_keys(table: Any, names: Iterable[str], where: str) -> dict[str, Any]:
    """A table with its keys spelt as in `names`, whatever their letter case."""
    if not isinstance(table, Mapping):
        raise SettingError(f"{where} must be a table, not {table!r:.60}")
    spelling, found = {name.lower(): name for name in names}, {}
    for key, value in table.items():
        name = spelling.get(str(key).lower().replace("-", "_"))
        if name is None:
            raise SettingError(f"{where}: {unknown('setting', key, spelling.values())}")
        if name in found:
            raise SettingError(f"{where}: {name} is given twice")
        found[name] = value
    return found


def as_data(value: Any, where: str) -> Any:
    """A setting as plain data."""
    if isinstance(value, Part):
        kind = type(value)
        if not is_registered(kind):
            raise SettingError(f"{where}: {kind.__name__} needs @crossbreed.register to be saved")
        table = {"type": kind.__name__}
        for each in fields(value):
            setting = getattr(value, each.name)
            if setting is not None or each.default is MISSING or each.default is not None:
                table[each.name] = as_data(setting, f"{where}.{each.name}")
        return table
    if isinstance(value, tuple | list):
        return [as_data(item, f"{where}[{index}]") for index, item in enumerate(value)]
    if value is None:
        return dict(_NONE)
    if not isinstance(value, bool | int | float | str):
        raise SettingError(f"{where}: a spec holds registered parts, not {value!r:.60}")
    return value


def build_method(data: Any, where: str) -> Method[Any]:
    """The method that a table, or a name, stands for."""
    method: Method[Any] = conform(where, _build(data, Method, where, 0), Method)
    return method


def _build(data: Any, hint: Any, where: str, depth: int) -> Any:
    if depth > DEEPEST:
        raise SettingError(f"{where[:60]}...: parts may nest {DEEPEST} deep; flatten the hybrid")
    if isinstance(data, list):
        deeper = depth + any(isinstance(item, list) for item in data)
        return [_build(item, hint, f"{where}[{at}]", deeper) for at, item in enumerate(data)]
    if isinstance(data, str) and _takes_parts(hint):
        data = {"type": data}
    if not isinstance(data, Mapping):
        return data
    name = next((value for key, value in data.items() if str(key).lower() == "type"), None)
    if not isinstance(name, str):
        raise SettingError(f'{where}: say which part this is, as in type = "Genetic"')
    if name.lower() == "none":
        return None
    try:
        maker = find_part(name)
    except SettingError as error:
        raise SettingError(f"{where}: {error}") from None
    hints = _hints(maker)
    given = known_keys(data, ["type", *hints], where)
    del given["type"]
    settings = {key: _build(given[key], hints[key], f"{where}.{key}", depth + 1) for key in given}
    settings = {key: conform(f"{where}.{key}", settings[key], hints[key]) for key in settings}
    try:
        return maker(**settings)
    except (InputError, TypeError) as error:
        raise SettingError(f"{where}: {error}") from None


def _hints(maker: Any) -> dict[str, Any]:
    if isinstance(maker, type):
        return setting_types(maker)
    hints = get_type_hints(maker, include_extras=True)
    return {name: hints.get(name, Any) for name in inspect.signature(maker).parameters}


def _takes_parts(hint: Any) -> bool:
    kind = getattr(hint, "__origin__", hint)
    if isinstance(kind, type) and issubclass(kind, Part):
        return True
    return any(_takes_parts(inner) for inner in get_args(hint))


def _is_json(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".json"
