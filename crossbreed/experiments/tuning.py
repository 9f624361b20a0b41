"""Tunes a method on some problems, and tests the winner on others."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, SettingError
from crossbreed.experiments.results import StudyResults
from crossbreed.experiments.study import Study, run_once
from crossbreed.experiments.study_file import opened, study_of
from crossbreed.files import FilePath
from crossbreed.framework.engine.executor import Executor
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.access import goals_of, value_sign
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.settings import Count, conform
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.solve import solve
from crossbreed.framework.running.workers import open_executor
from crossbreed.hybrids.specs import build_method
from crossbreed.hybrids.taxonomy import Taxonomy, classify
from crossbreed.hybrids.tuned import TUNER, Template, Tuned

HEAT = 4
"""Runs of a variant between two looks at whether it can still win."""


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
        if (goals := goals_of(problem)) is not None and goals.reference is None:
            raise SettingError("to tune by hypervolume, each problem needs its reference point")
    with open_executor(workers, scheduler) as executor:
        variants = Problem(template.encoding, _Race(template, training, executor))
        seed = document.get("seed", 0)
        search = solve(
            variants,
            tuner,
            template.untuned(),
            seed=seed,
            evaluations=trials,
            progress=progress,
            cache=False,
        )
    testing.methods["tuned"] = winner = template.build(search.x)
    held_out = testing.run(workers=workers, scheduler=scheduler, progress=progress)
    return Tuning(winner, classify(Tuned(tuner, winner)), held_out, search)


class _Race:
    """The tuner's objective: a variant's mean lead or lag against the first variant tried."""

    def __init__(self, template: Template, study: Study, executor: Executor) -> None:
        self.template, self.study, self.executor = template, study, executor
        self.cases = [(problem, seed) for seed in study.seeds for problem in study.problems]
        self.first: Floats | None = None
        self.leader = np.zeros(len(self.cases))

    def __call__(self, variant: dict[str, Any]) -> float:
        try:
            method = self.template.build(variant)
            for problem in self.study.problems.values():
                method.check(problem)
        except InputError:
            return math.inf
        if self.first is None:
            self.first = self._costs(method, self.cases)
            return 0.0
        scores = np.empty(0)
        for begin in range(0, len(self.cases), HEAT):
            heat = slice(begin, begin + HEAT)
            costs, first = self._costs(method, self.cases[heat]), self.first[heat]
            relative = (costs - first) / (abs(costs) + abs(first) + 1e-300)
            scores = np.append(scores, np.arctanh(relative * (1 - 1e-9)))  # half the log ratio
            lag = scores - self.leader[: len(scores)]
            if lag.mean() > lag.std() / math.sqrt(len(lag)):
                return float(self.leader.mean() + lag.mean())
        if scores.mean() < self.leader.mean():
            self.leader = scores
        return float(scores.mean())

    def _costs(self, method: Method[Any], cases: list[tuple[str, int]]) -> Floats:
        tasks = [(method, problem, seed) for problem, seed in cases]
        return np.array(list(self.executor.map(_cost, self.study, tasks)))


def _cost(study: Study, task: tuple[Method[Any], str, int]) -> float:
    method, name, seed = task
    result = run_once(study, method, name, seed)
    cost = value_sign(study.problems[name]) * (result.value - study.optima.get(name, 0.0))
    return float(np.clip(cost if result.feasible else math.inf, -1e300, 1e300))
