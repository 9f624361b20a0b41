"""What a run returns."""

import math
import statistics
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.framework.engine.job import Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.record import Account, Improvement
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.access import narrowed_to
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.explaining import Costs, totals
from crossbreed.framework.model.measure import Measured
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem, explained, linear_parts, row_of
from crossbreed.framework.parts.display import html_table
from crossbreed.framework.parts.settings import Count, Positive, Within, conform
from crossbreed.framework.running.alternatives import Member, distinct, members_of
from crossbreed.framework.running.front import Front
from crossbreed.framework.running.log import table_rows
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.groups.preparing import unplaced
from crossbreed.framework.spaces.groups.structure import has_group_cost

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEARLY_ALL, _FEWEST_TO_JUDGE = 0.98, 500


class Answer(Protocol):
    """What the command line needs of a problem's one-call function. A `Result` is one."""

    @property
    def result(self) -> "Result":
        """The search behind the answer."""

    def summary(self) -> dict[str, Any]:
        """The problem's own fields: numbers, text, lists and arrays."""

    def plot(self, figure: "Figure") -> object:
        """Draw the answer on an empty figure."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best candidate of a run, and how it was found."""

    x: Any
    value: float
    violation: float
    """Zero if `x` is feasible. Otherwise nothing feasible was found, and `x` violates least."""
    bound: float | None
    """A value that no candidate can beat, if the problem or an exact method gave one."""
    evaluations: int
    seconds: float
    seed: int
    """Passing this as ``seed=`` repeats the run."""
    stopped_by: str
    """One of evaluations, seconds, steps, target, stall, optimal, finished, observer, interrupt,
    error."""
    history: tuple[Improvement, ...]
    components: dict[str, Account]
    """What each component spent and gained, by its path in the hybrid."""
    method: Method[Any]
    problem: Problem
    compile_seconds: float = 0.0
    """The time that went on compiling kernels and loading them. It is no part of `seconds`."""
    standard_error: float | None = None
    """For a noisy problem, that of `value`, which is then a mean of `samples` evaluations."""
    samples: int = 1
    repeats: int = 0
    """How many of the `evaluations` came from the cache, and so took no call."""
    failures: int = 0
    """How many calls crashed or ran out of time."""
    front: Front | None = None
    """With several objectives, the answer. `x` is then its knee, and `value` its hypervolume."""
    _archive: Measured | None = field(default=None, kw_only=True)
    _last: Population | None = field(default=None, kw_only=True)
    _space: Encoding | None = field(default=None, kw_only=True)
    """Where the run has searched, if the problem can be evaluated again."""

    @property
    def feasible(self) -> bool:
        return self.violation <= 0

    @property
    def gap(self) -> float | None:
        """By what share of its size `value` can at most be beaten, if it has a `bound`."""
        if self.bound is None or not self.feasible:
            return None
        room = max(self.problem.sign * (self.value - self.bound), 0.0)
        return room / abs(self.value) if 0 < abs(self.value) < math.inf else room and math.inf

    @property
    def paths(self) -> dict[str, str]:
        """For each component and neighbourhood: how it evaluated candidates, and why no faster."""
        accounts = dict(self.components)
        for path, component in self.components.items():
            accounts |= {f"{path}/{name}": each for name, each in component.operators.items()}
        return {
            name: " and then ".join(each.paths) for name, each in accounts.items() if each.paths
        }

    @property
    def constraint_values(self) -> Floats:
        """What each constraint returns for `x`, in their order. Those above zero are violated."""
        return np.asarray(self.problem.constraint_values(self.problem.encoding.encode([self.x]))[0])

    @property
    def left_out(self) -> list[int]:
        """The optional items of `Groups` that are in no group of `x`."""
        space = self.problem.encoding
        return space.left_out(self.x) if isinstance(space, Groups) else []

    @cached_property
    def unplaced(self) -> list[int]:
        """The items of `Groups` that found no allowed place: without them, `x` would be allowed."""
        if self.feasible or not has_group_cost(self.problem):
            return []
        return unplaced(self.problem, self.x)

    @property
    def population(self) -> list[Member]:
        """The method's last population, the best first. Each has `x`, `value` and `feasible`."""
        if self._last is None:
            raise InputError("this run has no last population: it failed, or its method keeps none")
        return members_of(self.problem, self._last.best(len(self._last)))

    def alternatives(
        self,
        count: int = 3,
        apart: float | None = None,
        *,
        evaluations: int | None = None,
        seconds: float | None = None,
    ) -> list[Member]:
        """Up to `count` feasible answers that differ. The first is `x`, and each is the best that
        was found far enough from those before it.

        They come from the last population, from the log, and from a short search around them.

        Args:
            count: How many are wanted. Fewer come back if no more are found.
            apart: The least distance between any two: see `Problem.distance_between`. By default,
                a tenth of that from `x` to a random candidate.
            evaluations: The most that the search may spend: with 0 there is none. By default, as
                many as the run took, from 100 to 200,000.
            seconds: The most time that it may take.
        """
        if self.front is not None or self.problem.noisy:
            raise InputError("alternatives need one objective and no noise; see population")
        count, apart = conform("count", count, Count), conform("apart", apart, Positive | None)
        evaluations = conform("evaluations", evaluations, Annotated[int, Within(0)] | None)
        seconds = conform("seconds", seconds, Positive | None) or math.inf
        if self._space is None and evaluations:
            raise InputError("this result has no objective to evaluate; give evaluations=0")
        if evaluations is None:
            evaluations = 0 if self._space is None else min(max(self.evaluations, 100), 200_000)
        if not self.feasible:
            return []
        problem = self.problem
        if self._space not in (None, problem.encoding):
            problem = narrowed_to(problem, self._space)
        first = Population(row_of(problem, self.x)[None], np.array([problem.sign * self.value]))
        known = first if self._last is None else first + self._last
        if (log := self._archive) is not None:
            known += Population(log.x, problem.sign * log.values, log.violation)[~log.failed]
        limits = Limits(evaluations, seconds)
        return members_of(problem, distinct(problem, known, count, apart, limits, self.seed))

    def explain(self) -> Any:
        """`Problem.explain`, for `x`."""
        return self.problem.explain(self.x)

    @property
    def advice(self) -> str | None:
        """If the search was hemmed in by forbidden moves: how to state the problem better."""
        tried = sum(each.tried for each in self.components.values())
        barred = sum(each.barred for each in self.components.values())
        if tried < _FEWEST_TO_JUDGE or barred < _NEARLY_ALL * tried:
            return None
        return (
            f"{barred / tried:.1%} of the moves were forbidden, so the search could hardly move."
            " Give a rule in constraints=, as a number that says by how much it is broken, in place"
            " of an infinite cost; and keep the default method, or give yours"
            " penalty=AdaptivePenalty(). Or choose an encoding in which every candidate keeps the"
            " rule"
        )

    @cached_property
    def _costs(self) -> list[Costs]:
        return explained(self.problem, self.x)

    def __repr__(self) -> str:
        answer = f"value={self.value!r}, x={self.x!r}"
        if self.front is not None:
            answer = f"front={self.front!r}"
        elif not self.feasible:
            answer = f"feasible=False, violation={self.violation!r}, {answer}"
        facts = f"evaluations={self.evaluations}, seed={self.seed}, stopped_by={self.stopped_by!r}"
        facts = "".join(f"{key}={each!r}, " for key, each in findings(self).items()) + facts
        return f"Result({answer}, {facts})"

    @property
    def interval(self) -> tuple[float, float]:
        """For a noisy problem, Student's 95% confidence interval for the true value at `x`."""
        if self.standard_error is None:
            return self.value, self.value
        from scipy.special import stdtrit

        half = float(stdtrit(max(self.samples - 1, 1), 0.975)) * self.standard_error
        return self.value - half, self.value + half

    @property
    def result(self) -> "Result":
        return self

    def to_frame(self) -> Any:
        """A pandas table of the evaluations, with the columns of the `log`."""
        import pandas as pd

        if self._archive is None:
            raise InputError("this run kept no evaluations; give it log=True, or log=FILE")
        return pd.DataFrame(table_rows(self.problem, self._archive))

    def summary(self) -> dict[str, Any]:
        """The answer in the problem's own terms."""
        return self.problem.summary(self)

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the answer, on a new figure or on an empty one of yours."""
        from crossbreed.figures import new_figure

        self.problem.plot(self, figure := figure or new_figure(6, 4.2))
        return figure

    def _repr_html_(self) -> str:
        names = ("value", "feasible", "evaluations", "seconds", "seed", "stopped_by")
        facts = [("x", f"{self.x!s:.300}"), *((name, getattr(self, name)) for name in names)]
        facts += findings(self).items()
        books = [
            (path, a.evaluations, a.improvements, a.gain) for path, a in self.components.items()
        ]
        header = ("component", "evaluations", "improvements", "gain")
        return html_table((), facts) + html_table(header, books)


def findings(result: Result) -> dict[str, Any]:
    """What is printed beside an answer: its named parts, the rules that it breaks, its gap."""
    problem, found = result.problem, dict[str, Any]()
    named = isinstance(problem._objective, dict) and result.front is None
    named &= result.feasible or not problem.rules_first
    broken = not result.feasible and isinstance(problem._constraints, dict)
    if named:
        found["parts"] = totals(result._costs, hard=False)
    if broken:
        costs = result._costs if named else explained(problem, result.x, rules_only=True)
        found["broken"] = {name: total for name, total in totals(costs, hard=True).items() if total}
    if result.gap is not None and linear_parts(problem):
        found |= {"bound": result.bound, "gap": f"{100 * result.gap:.3g}%"}
    more = {name: getattr(result, name) for name in ("left_out", "unplaced", "advice")}
    return found | {name: each for name, each in more.items() if each}


def result_of(
    run: Run, method: Method[Any], seed: int, stopped_by: str, compiling: float
) -> Result:
    """What the books of a run come to."""
    record, evaluator = run.session.record, run.session.evaluator
    if record.best is None:
        if not record.evaluations:
            raise InputError(f"{method!r} stopped before it evaluated any candidate")
        if record.elsewhere == record.evaluations:
            raise InputError(
                f"{method!r} evaluated only the problem of a view; pass what it finds there to"
                " run.assess, and leave some of the budget for that"
            )
        if record.failures:
            raise InputError(
                f"none of the {record.evaluations} calls gave a value; {record.failures} crashed or"
                f" ran out of time, the last with: {evaluator.last_failure}"
            )
        raise InputError(f"the objective was NaN for all {record.evaluations} candidates tried")
    x, value, violation = record.best.x[0], record.best.at.value, record.best.at.violation
    error, samples = None, 1
    if record.estimate is not None:
        x, values, violation = (
            record.estimate.x[0],
            record.estimate.values,
            record.estimate.violation,
        )
        value, samples = statistics.mean(values.tolist()), len(values)
        error = float(values.std(ddof=1)) / math.sqrt(samples) if samples > 1 else math.inf
    elif run.problem.noisy:  # all that is known of the best is its luckiest draw
        value, error, samples = math.nan, math.nan, 0
    front = None
    if run.goals is not None and record.front is not None:
        front = Front(archive := record.front.settled(), run.encoding, run.goals)
        value = archive.volume
    return Result(
        x=front.knee().x if front else run.encoding.decode(x),
        value=value,
        violation=violation,
        bound=run.problem.bound if record.bound is None else record.bound,
        evaluations=record.evaluations,
        seconds=run.session.seconds,
        seed=seed,
        stopped_by=stopped_by,
        history=tuple(record.history),
        components=record.accounts,
        method=method,
        problem=run.problem,
        compile_seconds=compiling,
        standard_error=error,
        samples=samples,
        repeats=record.repeats,
        failures=record.failures,
        front=front,
        _archive=record.evaluated() if evaluator.care.keep or evaluator.caches else None,
    )
