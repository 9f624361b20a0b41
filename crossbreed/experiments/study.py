"""Methods x problems x seeds."""

import sys
import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from crossbreed.errors import SettingError, unknown
from crossbreed.experiments.results import StudyResults, Trial
from crossbreed.experiments.run_files import load_trial, save_trial
from crossbreed.experiments.run_names import RunNames, Task
from crossbreed.files import FilePath, check_writable
from crossbreed.framework.bridges.foreign import as_problem
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.access import value_sign
from crossbreed.framework.model.goals import one_each
from crossbreed.framework.model.problem import Problem, count_of
from crossbreed.framework.parts.settings import Count, NonNegative, Positive, Within, conform
from crossbreed.framework.running.options import as_method
from crossbreed.framework.running.result import Result
from crossbreed.framework.running.solve import solve
from crossbreed.framework.running.workers import open_executor

MOST_RUNS = 10**6


class Study:
    """Every method on every problem, once for each seed, all under the same budget.

    Args:
        methods: By name. None stands for each problem's default method.
        problems: By name.
        seeds: A list, or how many, counted from 0.
        evaluations: The budget of one run.
        seconds: The time for one run.
        optima: The best values of problems, where known. Otherwise the best of any run counts.
        tolerance: A run succeeds if it comes this near: relative to the optimum's size, or
            absolute where that is zero.
        title: For the report.
        indicator: What a run on several objectives is judged by.
        fronts: The true fronts of such problems, where known. Else the best of all runs counts.
    """

    def __init__(
        self,
        methods: Mapping[str, Method[Any] | str | None],
        problems: Mapping[str, Problem],
        seeds: int | Sequence[int] = 10,
        *,
        evaluations: int | None = None,
        seconds: float | None = None,
        optima: Mapping[str, float] | None = None,
        tolerance: float = 1e-6,
        title: str = "Study",
        indicator: Literal["hypervolume", "igd+"] = "hypervolume",
        fronts: Mapping[str, Any] | None = None,
    ) -> None:
        for name, given in (("methods", methods), ("problems", problems)):
            if not isinstance(given, Mapping) or not given:
                raise SettingError(f"a study needs {name}, each with a name, as in a dict")
        self.methods = {str(name): each and as_method(each) for name, each in methods.items()}
        self.problems = {str(name): as_problem(each) for name, each in problems.items()}
        seeds = conform("seeds", seeds, Count | Sequence[Annotated[int, Within(0)]])
        count = len(methods) * len(problems) * (seeds if isinstance(seeds, int) else len(seeds))
        if not 0 < count <= MOST_RUNS:
            raise SettingError(f"a study has 1 to {MOST_RUNS:,} runs, not {count:,}; change seeds")
        self.seeds = list(range(seeds) if isinstance(seeds, int) else dict.fromkeys(seeds))
        self.evaluations: int | None = conform("evaluations", evaluations, Count | None)
        self.seconds: float | None = conform("seconds", seconds, Positive | None)
        self.optima = {key: conform("optimum", each, float) for key, each in (optima or {}).items()}
        self.tolerance: float = conform("tolerance", tolerance, NonNegative)
        self.title = str(title)
        self.indicator: str = conform("indicator", indicator, Literal["hypervolume", "igd+"])
        for name in {*self.optima, *(fronts or ())} - self.problems.keys():
            raise unknown("problem", name, self.problems)
        self.fronts = {
            name: np.array([one_each("a row", row, count_of(self.problems[name])) for row in rows])
            for name, rows in (fronts or {}).items()
        }

    def sign(self, problem: str) -> float:
        """What the value of a run on that problem is multiplied by to make lower better."""
        several = count_of(self.problems[problem]) > 1
        return 1.0 if several and self.indicator == "igd+" else value_sign(self.problems[problem])

    def run(
        self,
        folder: FilePath | None = None,
        *,
        workers: int | None = None,
        scheduler: Any = None,
        progress: bool = False,
    ) -> StudyResults:
        """Do the runs. With a `folder`, each is stored as it ends, and none is done twice.

        A run that raises an error is recorded as failed, and is tried again next time. A
        damaged file of a run is set aside, and that run is done again.
        """
        from rich.console import Console
        from rich.progress import track

        tasks = [(m, p, seed) for seed in self.seeds for p in self.problems for m in self.methods]
        names = None if folder is None else RunNames(self, Path(folder), tasks)
        files = {} if names is None else names.files
        found = {} if names is None else names.reusable()
        stored = {task: load_trial(file, task) for task, file in found.items()}
        done = {task: trial for task, trial in stored.items() if trial and trial.error is None}
        todo = [task for task in tasks if task not in done]
        if files and todo:
            check_writable(files[todo[0]])
        with open_executor(workers, scheduler) as executor:
            outcomes = executor.completed(_attempt, self, todo)
            hidden = not (progress and sys.stderr.isatty())
            bar = {"console": Console(stderr=True), "transient": True, "disable": hidden}
            for index, trial in track(outcomes, self.title.replace("[", r"\["), len(todo), **bar):  # type: ignore[arg-type]
                done[todo[index]] = trial
                if files:
                    save_trial(trial, files[todo[index]])
        if names is not None and todo:
            names.note_changes()
        return StudyResults(self, tuple(done[task] for task in tasks))


def _run_once(study: Study, method: Method[Any] | None, name: str, seed: int) -> Result:
    """One run under the study's budget. Ctrl-C ends the whole experiment, not just this run."""
    problem = study.problems[name]
    result = solve(problem, method, seed=seed, evaluations=study.evaluations, seconds=study.seconds)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return result


def _attempt(study: Study, task: Task) -> Trial:
    method, problem, seed = task
    try:
        result = _run_once(study, study.methods[method] or None, problem, seed)
    except Exception as error:
        return Trial(*task, error="".join(traceback.format_exception_only(error)).strip())
    history = [[at.evaluations, at.seconds, at.value] for at in result.history if at.violation <= 0]
    books = {path: [each.evaluations, each.gain] for path, each in result.components.items()}
    spent = result.evaluations, result.seconds, result.stopped_by
    front = None if result.front is None else result.front.values.tolist()
    return Trial(*task, result.value, result.feasible, *spent, history, books, front=front)
