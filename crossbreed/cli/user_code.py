"""Python files that the user names on the command line. No data file can name one."""

import functools
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import crossbreed as cb
from crossbreed.files import existing_file
from crossbreed.framework.parts.registry import (
    Adapter,
    find_part,
    find_problem,
    registered_problems,
)


def import_file(path: Path) -> ModuleType:
    """Run a file as a module, which workers then get by value."""
    import cloudpickle

    file = existing_file(path).resolve()
    name = f"crossbreed_user_{file.stem}"
    spec = importlib.util.spec_from_file_location(name, file)
    if spec is None or spec.loader is None:
        raise cb.InputError(f"{path} is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(file.parent))
    spec.loader.exec_module(module)
    cloudpickle.register_pickle_by_value(module)
    return module


def names_a_problem(name: str, has_options: bool) -> bool:
    """Whether this is a Python file or a problem's name.

    A recipe may have the same name, and is meant unless options follow.
    """
    if ".py:" in name.lower() or name.lower().endswith(".py"):
        return True
    return (has_options or not _finds(find_part, name)) and _finds(find_problem, name)


def _finds(find: Callable[[str], object], name: str) -> bool:
    try:
        find(name)
    except cb.InputError:
        return False
    return True


def find_adapter(name: str) -> Adapter:
    """The problem that NAME, FILE.py or FILE.py:NAME stands for."""
    file, _, wanted = name.rpartition(":") if ".py:" in name.lower() else (name, "", "")
    if not file.lower().endswith(".py"):
        return find_problem(name)
    module = import_file(Path(file))
    known = registered_problems().items()
    found = {key: each for key, each in known if each.load.__module__ == module.__name__}
    if wanted or not found:
        for key, value in vars(module).items():
            if isinstance(value, cb.Problem):
                found.setdefault(key, _ready_made(value))
            elif key == wanted and callable(value):
                found.setdefault(key, Adapter(value))
    model, instance = (getattr(module, key, None) for key in ("model", "instance"))
    if not found and callable(model) and callable(instance):
        return _modelled(model, instance)
    if wanted in found or (len(found) == 1 and not wanted):
        return found[wanted or next(iter(found))]
    if not found:
        raise cb.InputError(
            f"{file} neither registers a problem, nor has a Problem as a variable, nor has the"
            " functions instance and model"
        )
    raise cb.InputError(f"{file} has the problems {', '.join(found)}; write {file}:NAME")


def _ready_made(problem: cb.Problem) -> Adapter:
    return Adapter(lambda: problem)


def _modelled(model: Callable[..., cb.Problem], instance: Callable[..., Any]) -> Adapter:
    """``model(*instance(...))``. The parameters of `instance` become the command's."""

    @functools.wraps(instance)
    def load(**given: Any) -> cb.Problem:
        if given.get("file") is not None:
            existing_file(given["file"])
        return model(*instance(**given))

    return Adapter(load)
