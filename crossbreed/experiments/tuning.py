"""Tunes a method on some problems, and tests the winner on others."""

import math
from dataclasses import dataclass
from typing import Any

from crossbreed.errors import InputError, SettingError
from crossbreed.experiments.results import StudyResults
from crossbreed.experiments.study_file import opened, study_of
from crossbreed.experiments.trials import Task, Trials
from crossbreed.files import FilePath
from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.workers import open_executor
from crossbreed.hybrids.specs import build_method
from crossbreed.hybrids.taxonomy import Taxonomy, classify
from crossbreed.hybrids.tuned import TUNER, Tuned
from crossbreed.hybrids.tuning.race import Race, search
from crossbreed.hybrids.tuning.template import Template


@dataclass(frozen=True)
class Tuning:
    """What `tune` found."""

    winner: Method[Any]
    taxonomy: Taxonomy
    """The class of tuner and winner together."""
    held_out: StudyResults
    """The methods "untuned" and "tuned" on the problems that the tuner never saw."""
    search: Result
    """The tuner's own run."""


def tune(
    path: FilePath, *, workers: int | None = None, scheduler: Any = None, progress: bool = False
) -> Tuning:
    """Tune the marked ``[method]`` of a study file on its ``[problems]``.

    The tuner tries ``trials`` variants. Each races the best so far over the problems and seeds,
    and drops out once it is clearly behind. The winner then runs on the ``[held_out]`` problems.
    """
    keys = ("method", "problems", "held_out", "tuner", "trials", "seed")
    with opened(path, keys) as (document, folder):
        if "method" not in document:
            raise SettingError("give the spec to tune as the table [method]")
        template = Template(document["method"])
        untuned = template.build(template.untuned())
        tuner = build_method(document["tuner"], "tuner") if "tuner" in document else TUNER
        trials = conform("trials", document.get("trials", 60), Count)
        training = study_of(document, {"untuned": untuned}, "problems", folder)
        testing = study_of(document, {"untuned": untuned}, "held_out", folder)
    for problem in (*training.problems.values(), *testing.problems.values()):
        untuned.check(problem)
    names = list(training.problems)
    cases = [(name, seed) for seed in training.seeds for name in names]
    with open_executor(workers, scheduler) as executor:
        runs = Trials(training, executor)

        def costs(due: list[tuple[Any, int]]) -> list[float]:
            tasks = [(_built(template, variant), case) for variant, case in due]
            found = iter(runs.run([Task(method, *cases[case]) for method, case in tasks if method]))
            return [next(found).cost if method else math.nan for method, _ in tasks]

        race = Race([names.index(name) for name, _ in cases])
        options = {"seed": document.get("seed", 0), "evaluations": trials, "progress": progress}
        found = search(tuner, template.encoding, template.untuned(), race, costs, options)
    testing.methods["tuned"] = winner = template.build(found.x)
    held_out = testing.run(workers=workers, scheduler=scheduler, progress=progress)
    return Tuning(winner, classify(Tuned(tuner, winner)), held_out, found)


def _built(template: Template, variant: dict[str, Any]) -> Method[Any] | None:
    """None if its settings do not go together."""
    try:
        return template.build(variant)
    except InputError:
        return None
