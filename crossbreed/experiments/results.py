"""What a study found."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.experiments import statistics
from crossbreed.experiments.indicators import scored
from crossbreed.files import FilePath, write_atomically
from crossbreed.files.writing import as_text_cell
from crossbreed.framework.model.access import goals_of

if TYPE_CHECKING:
    from crossbreed.experiments.study import Study

_INDICATORS = "hypervolume", "igd_plus"


@dataclass(frozen=True)
class Trial:
    """One run of a study."""

    method: str
    problem: str
    seed: int
    value: float | None = None
    """None if the run failed."""
    feasible: bool = False
    evaluations: int = 0
    seconds: float = field(default=0.0, compare=False)
    stopped_by: str = "error"
    history: list[list[float]] = field(default_factory=list, compare=False)
    """Evaluations, seconds and value at each feasible improvement."""
    components: dict[str, list[float]] = field(default_factory=dict)
    """The evaluations and the gain of each component."""
    error: str | None = None
    front: list[list[float]] | None = None
    """With several objectives, the values of the front. The study then adds both indicators."""
    hypervolume: float | None = None
    igd_plus: float | None = None


class StudyResults:
    """The runs of a study, with their statistics as pandas DataFrames.

    A run's *gap* is how far it ended from the problem's optimum: see `Study`. A run that failed,
    or found nothing feasible, has an infinite gap.
    """

    def __init__(self, study: "Study", runs: tuple[Trial, ...]) -> None:
        self.study, self.runs = study, (runs := _with_indicators(study, runs))
        self._groups: dict[tuple[str, str], list[Trial]] = {}
        self.optima: dict[str, float] = {}
        for run in runs:
            self._groups.setdefault((run.method, run.problem), []).append(run)
            if run.feasible and run.value is not None:
                sign = study.sign(run.problem)
                best = self.optima.get(run.problem, run.value)
                self.optima[run.problem] = sign * min(sign * best, sign * run.value)
        self.optima |= study.optima

    def of(self, method: str, problem: str | None = None) -> list[Trial]:
        """The runs of a method on one problem, or on all, in the order of the seeds."""
        problems = self.study.problems if problem is None else [problem]
        return [run for each in problems for run in self._groups[method, each]]

    def gaps(self, run: Trial) -> Floats:
        """The gap at each improvement of a run."""
        values = np.array(run.history).reshape(-1, 3)[:, 2]
        optimum = self.optima.get(run.problem, 0.0)
        behind = self.study.sign(run.problem) * (values - optimum)
        return np.asarray(behind / (abs(optimum) or 1.0))

    def gap(self, run: Trial) -> float:
        return float(self.gaps(run).min(initial=math.inf))

    def hit(self, run: Trial, tolerance: float | None = None) -> float:
        """The evaluations that a run took to succeed; infinite if it did not."""
        near = self.gaps(run) <= (self.study.tolerance if tolerance is None else tolerance)
        return run.history[int(near.argmax())][0] if near.any() else math.inf

    def frame(self) -> Any:
        """One row a run."""
        import pandas as pd

        names = "method problem seed value feasible evaluations seconds stopped_by error".split()  # noqa: SIM905
        names += _INDICATORS if any(run.front for run in self.runs) else ()
        rows = [{name: getattr(run, name) for name in names} for run in self.runs]
        return pd.DataFrame(
            [row | {"gap": self.gap(run)} for row, run in zip(rows, self.runs, strict=True)]
        )

    def summary(self) -> Any:
        """Median, quartiles, success rate and expected running time (in evaluations).

        If any run found nothing feasible, a further column gives the share that did.
        """
        rows, all_feasible = [], all(run.feasible for run in self.runs)
        for problem in self.study.problems:
            sign = self.study.sign(problem)
            for method in self.study.methods:
                runs = self.of(method, problem)
                values = [run.value if run.feasible else sign * math.inf for run in runs]
                low, median, high = statistics.quantiles(np.array(values), [0.25, 0.5, 0.75])
                hits = np.array([self.hit(run) for run in runs])
                spent = np.array([run.evaluations for run in runs])
                rows.append(
                    {"problem": problem, "method": method, "median": median, "q1": low, "q3": high}
                    | {"success": np.isfinite(hits).mean()}
                    | {"ert": statistics.expected_running_time(hits, spent)}
                    | {"seconds": np.median([run.seconds for run in runs])}
                )
                if not all_feasible:
                    rows[-1]["feasible"] = np.mean([run.feasible for run in runs])
                if goals_of(self.study.problems[problem]):
                    pairs = [
                        (r.hypervolume, r.igd_plus) if r.front else (0, math.inf) for r in runs
                    ]
                    rows[-1] |= zip(_INDICATORS, np.median(np.array(pairs), axis=0), strict=True)
        return _table(rows)

    def scores(self) -> Floats:
        """What the tests compare: gaps, a column a method, those within tolerance as ties.

        With at least six problems a row is a problem's median. With fewer it is one run, and the
        tests then speak of these problems only.
        """
        study = self.study
        gaps = np.array([[self.gap(run) for run in self.of(method)] for method in study.methods])
        gaps = np.clip(gaps, study.tolerance, 1e300)
        if len(study.problems) >= 6:
            gaps = np.median(gaps.reshape(len(gaps), len(study.problems), -1), axis=2)
        return gaps.T

    def friedman(self) -> tuple[dict[str, float], float]:
        """Each method's mean rank (1 is best), and the p-value of their all being alike."""
        ranks, p = statistics.friedman(self.scores())
        return dict(zip(self.study.methods, ranks.tolist(), strict=True)), p

    def pairwise(self) -> Any:
        """Wilcoxon's signed-rank test for each pair, with Holm's correction.

        The effect is the rank-biserial correlation: 1 if the first always wins, -1 if the second.
        """
        names = list(self.study.methods)
        rows = [
            {"first": names[a], "second": names[b], "p": p, "p_holm": holm, "effect": effect}
            for a, b, p, holm, effect in statistics.pairwise(self.scores())
        ]
        return _table(rows)

    def restart_plan(self, method: str, problem: str, confidence: float = 0.99) -> Any:
        """Gilli's choice between iterations and restarts.

        For several lengths of a run: its chance of success, the restarts that succeed with this
        `confidence`, and their total cost. A shorter run is taken to be the start of a longer
        one, which wrongs a method whose schedule stretches to its budget.
        """
        runs = self.of(method, problem)
        hits, longest = np.array([self.hit(run) for run in runs]), max(r.evaluations for r in runs)
        rows = []
        for length in np.unique(np.ceil(longest / 2.0 ** np.arange(7))).astype(int).tolist():
            chance = float((hits <= length).mean())
            restarts = statistics.restarts_needed(chance, confidence)
            rows.append({"evaluations": length, "chance": chance, "restarts": restarts})
            rows[-1]["total"] = length * restarts
        return _table(rows)

    def save_csv(self, path: FilePath) -> None:
        """Write `frame`. Text that a spreadsheet would take for a formula gets an apostrophe."""
        with write_atomically(path) as file:
            file.write(self.frame().map(as_text_cell).to_csv(index=False).encode())

    def _repr_html_(self) -> str:
        return str(self.summary()._repr_html_())

    def __str__(self) -> str:
        return str(self.summary())


def _with_indicators(study: "Study", runs: tuple[Trial, ...]) -> tuple[Trial, ...]:
    found = list(runs)
    for name, problem in study.problems.items():
        if (goals := goals_of(problem)) is not None:
            places = [place for place, run in enumerate(runs) if run.problem == name]
            own = scored(
                [runs[place] for place in places], goals, study.indicator, study.fronts.get(name)
            )
            for place, run in zip(places, own, strict=True):
                found[place] = run
    return tuple(found)


def _table(rows: list[dict[str, Any]]) -> Any:
    from crossbreed.experiments.table import Table

    return Table(rows)
