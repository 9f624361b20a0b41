"""The TOML or JSON file that describes a search whose values are measured by hand."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crossbreed.errors import InputError, SettingError
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.running.ask_tell.sheet import VALUE, SheetSearch
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Categories, Integers
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.framework.spaces.product.when import When
from crossbreed.hybrids.specs import (
    build_method,
    check_version,
    known_keys,
    named_or_saved,
    read_document,
)

_KEYS = ("version", "variables", "evaluations", "objectives", "maximize", "noisy", "method", "seed")
_VARIABLE_KEYS = ("low", "high", "integer", "log", "choices", "when")


def open_lab(path: Path) -> SheetSearch:
    """The search that a file describes. Its journal lies beside it, as ``NAME.jsonl``."""
    document = read_document(path)
    try:
        document = known_keys(document, _KEYS, "the file")
        check_version(document, "search")
        variables = document.get("variables")
        if not isinstance(variables, dict) or "evaluations" not in document:
            raise SettingError("it needs `evaluations`, and a table of `variables`")
        outcomes = conform("objectives", document.get("objectives", [VALUE]), Sequence[str])
        if len(outcomes) < 2 and "objectives" in document:
            raise SettingError("objectives lists two names or more; for one, leave it out")
        if len({*map(str.lower, [*outcomes, *variables])}) < len(variables) + len(outcomes):
            raise SettingError(f"the variables and {', '.join(outcomes)} need different names")
        space = Product(**{name: _variable(name, each) for name, each in variables.items()})
        if isinstance(method := document.get("method"), str):
            method = named_or_saved(method, path.parent)
        elif method is not None:
            method = build_method(method, "method")
        noisy = conform("noisy", document.get("noisy", False), bool)
        maximize = conform("maximize", document.get("maximize", False), bool | Sequence[bool])
        evaluations = conform("evaluations", document["evaluations"], Count)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return SheetSearch(
        space,
        method,
        objectives=outcomes,
        maximize=maximize,
        noisy=noisy,
        evaluations=evaluations,
        seed=document.get("seed"),
        cache=not noisy,
        checkpoint=path.with_suffix(".jsonl"),
    )


def _variable(name: str, given: Any) -> Encoding | When:
    table = known_keys(
        {"choices": given} if isinstance(given, list) else given, _VARIABLE_KEYS, name
    )
    kind: Encoding
    if "choices" in table:
        choices = table["choices"]
        if not isinstance(choices, list) or any(
            isinstance(c, list | dict) or c == "" for c in choices
        ):
            raise SettingError(f"{name}: choices is a list of words or numbers")
        kind = Categories(choices)
    else:
        low, high = (conform(f"{name}.{key}", table.get(key), float) for key in ("low", "high"))
        whole, log = (conform(f"{name}.{k}", table.get(k, False), bool) for k in ("integer", "log"))
        try:
            kind = (Integers if whole else Reals)(low, high, log=log)
        except InputError as error:
            raise SettingError(f"{name}: {error}") from None
    if "when" not in table:
        return kind
    if not isinstance(table["when"], dict) or len(table["when"]) != 1:
        raise SettingError(f'{name}: write when = {{ other_variable = ["this", "that"] }}')
    ((other, values),) = table["when"].items()
    return When(other, values, kind)
