"""A design as a TOML or JSON file, whose problems are written as in a study."""

from typing import Any

from crossbreed.experiments.study_file import opened, study_of
from crossbreed.files import FilePath
from crossbreed.hybrids.specs import build_method

_PASSED_ON = ("evaluations", "seconds", "trials", "seed", "parts", "classes", "depth", "runs")


def load_design(path: FilePath) -> dict[str, Any]:
    """The arguments of `design` that a file holds."""
    with opened(path, ("problems", "template", *_PASSED_ON)) as (document, folder):
        arguments: dict[str, Any] = {"seed": 0}
        arguments |= {key: document[key] for key in _PASSED_ON if key in document}
        if "template" in document:
            arguments["template"] = build_method(document["template"], "template")
        study = study_of(document, {"default": None}, "problems", folder)
    return {**arguments, "problems": study.problems}
