"""An answer as text, as JSON and as a picture, and a method as a tree."""

import json
import math
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

import crossbreed as cb
from crossbreed.cli.table import WIDTH, as_table
from crossbreed.files import write_atomically
from crossbreed.framework.running.result import findings

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def print_answer(answer: cb.Answer, as_json: bool, compile_seconds: float, read: list[str]) -> None:
    result = answer.result
    report = {"value": result.value, **answer.summary()}
    if (front := result.front) is not None:
        report |= {"front_size": len(front), "reference": front.reference}
        report |= (
            {"knee": dict(zip(front.names, front.knee().values, strict=True))} if front else {}
        )
        if as_json:
            report["front"] = {"names": front.names, "x": front.x, "values": front.values}
    if result.problem.constrained or not result.feasible:
        report |= {"feasible": result.feasible, "violation": result.violation}
    report |= findings(result)
    if result.standard_error is not None:
        report |= {"standard_error": result.standard_error, "samples": result.samples}
    if result.failures:
        report["failures"] = result.failures
    report |= {
        "method": str(cb.classify(result.method)),
        "evaluations": result.evaluations,
        "seed": result.seed,
        "stopped_by": result.stopped_by,
    }
    if (rounded := round(compile_seconds, 2)) or as_json:
        report["compile_seconds"] = rounded
    if read:
        report["read"] = read
    if as_json:
        print(json.dumps(_plain(report)))
        return
    print(as_table(report, result))


def print_part(part: Any) -> None:
    """For a method its class, then its tree, and then what each kind of part and setting means."""
    from crossbreed.framework.parts.display import tree
    from crossbreed.framework.parts.explanations import purpose_of, settings_of
    from crossbreed.hybrids.tuning.trees import nodes

    if isinstance(part, cb.Method):
        taxonomy = cb.classify(part)
        print(taxonomy)
        print("population" if taxonomy.population else "trajectory", end=", ")
        print("with memory\n" if taxonomy.memory else "memoryless\n")
    print(tree(part))
    said = set[tuple[str, str]]()
    for kind in dict.fromkeys(type(each) for _, each in nodes(part)):
        purpose = purpose_of(kind).partition("\n\n")[0]
        print(f"\n{_wrapped(f'{kind.__name__}: {purpose}', 2)}")
        for name, _, meaning in settings_of(kind):
            if meaning and (name, meaning) not in said:
                said.add((name, meaning))
                print(_wrapped(f"  {name:14} {meaning}", 17))


def _wrapped(text: str, indent: int) -> str:
    return textwrap.fill(text.replace("`", ""), WIDTH, subsequent_indent=" " * indent)


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, bool | int | float | str | None) else repr(value)


def check_plot_name(path: Path) -> None:
    if path.suffix.lower() not in _PICTURES:
        raise cb.InputError(f"--plot {path}: the name must end in one of {', '.join(_PICTURES)}")


def save_plot(answer: cb.Answer, path: Path) -> None:
    from crossbreed.figures import new_figure

    with write_atomically(path) as file:
        figure = new_figure(7, 5.5)
        answer.plot(figure)
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=120)
