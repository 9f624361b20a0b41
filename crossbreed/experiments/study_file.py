"""Studies as TOML or JSON files. Paths in one are relative to it."""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_type_hints

from crossbreed.errors import InputError, SettingError
from crossbreed.experiments.ablation import ablations
from crossbreed.experiments.study import Study
from crossbreed.files import FilePath, InputFile
from crossbreed.files.source import table_options, with_options
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.registry import find_problem
from crossbreed.framework.parts.settings import conform
from crossbreed.hybrids.specs import (
    build_method,
    check_version,
    known_keys,
    named_or_saved,
    read_document,
)

BUDGET_KEYS = ("seeds", "evaluations", "seconds", "tolerance", "title", "indicator")
_TABLE_KINDS = get_type_hints(InputFile) | {"columns": str | Sequence[int | str]}


def load_study(path: FilePath) -> Study:
    """The study in a file, with its problems read and its methods built."""
    with opened(path, ("methods", "problems", "ablate")) as (document, folder):
        tables = named_tables(document, "methods")
        methods = {name: _method(each, f"methods.{name}", folder) for name, each in tables.items()}
        if (name := document.get("ablate")) is not None:
            whole = methods.get(name) if isinstance(name, str) else None
            if whole is None:
                raise SettingError(f"ablate must name a hybrid among the methods, not {name!r}")
            for label, variant in list(ablations(whole).items())[1:]:
                methods[f"{name} {label}"] = variant
        return study_of(document, methods, "problems", folder)


@contextmanager
def opened(path: FilePath, keys: tuple[str, ...]) -> Iterator[tuple[dict[str, Any], Path]]:
    """The document and its folder. An error in the block is given the file's name."""
    document = read_document(path)
    try:
        document = known_keys(document, ("version", *BUDGET_KEYS, *keys), "the study")
        check_version(document, "study")
        yield document, Path(path).parent
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def study_of(document: dict[str, Any], methods: dict[str, Any], key: str, folder: Path) -> Study:
    """A study of some methods on the problems under `key`."""
    problems, optima = {}, {}
    for name, table in named_tables(document, key).items():
        for label, problem, optimum in _problems(name, table, f"{key}.{name}", folder):
            problems[label] = problem
            if optimum is not None:
                optima[label] = optimum
    budget = {name: document[name] for name in BUDGET_KEYS if name in document}
    return Study(methods, problems, optima=optima, **budget)


def named_tables(document: dict[str, Any], key: str) -> dict[str, Any]:
    tables = document.get(key)
    if not isinstance(tables, dict) or not tables:
        raise SettingError(f"give the {key} by name, as in [{key}.NAME]")
    return tables


def _method(data: Any, where: str, folder: Path) -> Method[Any] | None:
    if not isinstance(data, str):
        return build_method(data, where)
    if data.lower() == "default":
        return None
    method: Method[Any] = conform(where, named_or_saved(data, folder), Method)
    return method


def _problems(
    name: str, table: Any, where: str, folder: Path
) -> Iterator[tuple[str, Problem, Any]]:
    """One problem or, if `file` is a pattern, one for each file that it matches."""
    kinds = [v for k, v in table.items() if k.lower() == "type"] if isinstance(table, dict) else []
    if not kinds or not isinstance(kinds[0], str):
        raise SettingError(f'{where}: say which problem this is, as in type = "tsp"')
    load = find_problem(kinds[0]).load
    signature, hints = inspect.signature(load), get_type_hints(load)
    for_tables = table_options(load)
    hints |= {key: _TABLE_KINDS[key] for key in for_tables}
    given = known_keys(table, ("type", "optimum", *signature.parameters, *for_tables), where)
    optimum, pattern = given.pop("optimum", None), given.pop("file", None)
    del given["type"]
    given = {key: conform(f"{where}.{key}", given[key], hints.get(key, Any)) for key in given}
    options = {key: given.pop(key) for key in for_tables if key in given}
    files: dict[str, Path | None] = {name: None}
    if pattern is not None:
        file = folder / conform(f"{where}.file", pattern, str)
        files = {name: file}
        if "*" in file.name:
            files = {f"{name}/{each.name}": each for each in sorted(file.parent.glob(file.name))}
            if not files:
                raise InputError(f"{where}: no file matches {file}")
    for label, each in files.items():
        source = with_options(each, options)
        arguments = given if source is None else given | {"file": source}
        try:
            signature.bind(**arguments)
        except TypeError as error:
            raise SettingError(f"{where}: {error}") from None
        yield label, load(**arguments), optimum
