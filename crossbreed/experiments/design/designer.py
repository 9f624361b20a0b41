"""Search the trees of parts, choose among the best, prune the winner, and confirm it."""

import itertools
import sys
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, SettingError
from crossbreed.experiments.design.answer import Design
from crossbreed.experiments.design.gains import SIGNIFICANT, Gain, gain, relative_gains
from crossbreed.experiments.study import Study
from crossbreed.experiments.trials import Task, Trials
from crossbreed.files import FilePath
from crossbreed.framework.engine.method import Method
from crossbreed.framework.methods.noise import Resampled
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.selection import Tournament
from crossbreed.framework.methods.population.survival import FittestOverall
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import find_part, is_registered
from crossbreed.framework.parts.settings import Count, Within, conform
from crossbreed.framework.running.options import budget_of, seed_of
from crossbreed.framework.running.plan import make_plan
from crossbreed.framework.running.solve import solve
from crossbreed.framework.running.workers import open_executor
from crossbreed.hybrids.tuning.hybrids import Hybrids
from crossbreed.hybrids.tuning.race import Race, search
from crossbreed.hybrids.tuning.trees import simpler

DESIGNER = Genetic(8, select=Tournament(2), survive=FittestOverall(distinct=True))
USEFUL = 0.05
"""A method stays in the winner if its gain has a p-value under this."""
FINALISTS = GLANCE = 12
CRAWL = 10
"""A run that takes so many times as long as the default's, and over half a second, has crawled."""

Kind = Literal["LRH", "LTH", "HRH", "HTH", "plain"]


def design(
    problems: Any,
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    trials: int = 150,
    seed: int | None = None,
    parts: Sequence[type[Part] | str] = (),
    classes: Sequence[Kind] = (),
    depth: int = 4,
    template: Method[Any] | None = None,
    runs: int = 20,
    checkpoint: FilePath | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
) -> Design:
    """Search for the hybrid that does best on a family of problems.

    Args:
        problems: A few instances: a list, or a dict by name.
        evaluations: The budget of one run.
        seconds: Or its time.
        trials: How many hybrids are tried.
        seed: Drawn, and reported in the answer, if there is none.
        parts: Classes or their names. If any is of a role, such as a method or a crossover, no
            other part of that role is used.
        classes: The classes of Talbi that the hybrid may have; "plain" is a method on its own.
        depth: The most methods that may lie one inside another.
        template: A hybrid that stays fixed but for the places that hold `Open()`.
        runs: The most runs of one hybrid in the race. The winner is confirmed on twice as many, or
            on two thirds of `trials` if that is more.
        checkpoint: A file that keeps each run, so that the same call resumes.
        workers: How many local processes share the runs.
        scheduler: Or a Dask cluster.
        progress: Whether to show it.
    """
    if evaluations is None and seconds is None:
        raise SettingError("give the budget of one run, as evaluations or seconds")
    study = Study({"default": None}, _by_name(problems), evaluations=evaluations, seconds=seconds)
    trials, depth = conform("trials", trials, Count), conform("depth", depth, Count)
    runs = conform("runs", runs, Annotated[int, Within(4)])
    kinds = [
        None if each == "plain" else each for each in conform("classes", classes, Sequence[Kind])
    ]
    limits = _classes_of(parts), kinds, depth, conform("template", template, Method | None)
    seed, budget = seed_of({"seed": seed}), {"evaluations": evaluations, "seconds": seconds}
    instances = list(study.problems.values())
    default = make_plan(instances[0], None, budget_of(budget)).method  # type: ignore[arg-type]
    default = default.method if isinstance(default, Resampled) else default
    with open_executor(workers, scheduler) as executor:
        contest = _Contest(Trials(study, executor, checkpoint), seed, runs, progress)
        space = Hybrids(instances, evaluations or contest.pace(), *limits)
        tried = contest.race(space, default, trials)
        checks = max(2 * runs, 2 * trials // 3)
        winner = contest.final(tried[: min(FINALISTS, trials // 6 + 2)], checks // 8 + 1)
        winner, worth = contest.prune(space, winner, checks // 2)
        found = contest.confirm(winner, checks)
    confirmed = found.p < SIGNIFICANT and winner != default
    method, worth = (winner, worth) if confirmed else (default, {})
    example = solve(instances[0], method, seed=seed, **budget)  # type: ignore[arg-type]
    return Design(
        method, confirmed, winner, found, worth, tuple(tried), contest.trials.count, seed, example
    )


class _Contest:
    """The stages of a design. Each has cases of its own, so none inherits another's luck."""

    def __init__(self, trials: Trials, seed: int, runs: int, progress: bool) -> None:
        self.trials, self.progress = trials, progress
        self.names, self.rng = list(trials.study.problems), np.random.default_rng(seed)
        self.turns = itertools.cycle(self.names)
        self.cases = self._fresh_cases(max(runs, len(self.names)))

    def pace(self) -> float:
        """Time the default, to know a crawl. Returns its evaluations in a run."""
        cases = self.cases[: 2 * (count := len(self.names))]
        outcomes = self.trials.run([Task(None, *case) for case in cases])
        for (name, _), outcome in zip(cases, outcomes, strict=True):
            if outcome.trouble:
                raise InputError(f"the default method fails on {name}: {outcome.trouble}")
        # A first run also loads libraries, so each problem's quicker one counts.
        slowest = max(min(each.seconds for each in outcomes[at::count]) for at in range(count))
        self.trials.patience = max(CRAWL * slowest, 0.5)
        return float(np.median([each.evaluations for each in outcomes]))

    def race(self, space: Hybrids, default: Method[Any], count: int) -> list[Method[Any]]:
        """The hybrids that were tried, the best first. Those that crashed or crawled come last."""
        race, tried = Race([self.names.index(name) for name, _ in self.cases]), {}

        def costs(due: list[tuple[Any, int]]) -> list[float]:
            tried.update({repr(tree): tree for tree, _ in due})
            tasks = [Task(tree, *self.cases[case]) for tree, case in due]
            return [each.cost for each in self.trials.run(tasks)]

        start = space.starts(default, self.rng)[: max(count // 3, 1)] or [space.grow(self.rng)]
        self.pace()
        options = {"seed": int(self.rng.integers(2**32)), "evaluations": count}
        search(DESIGNER, space, start, race, costs, options | {"progress": self.progress})
        return [tried[name] for name in sorted(tried, key=race.scores.__getitem__)]

    def final(self, finalists: list[Method[Any]], runs: int) -> Method[Any]:
        """Successive halving: the better half goes on, to twice as many runs."""
        self._say("comparing the best")
        cases = self._fresh_cases(runs)
        while len(finalists) > 1:
            costs = self._costs(finalists, cases)
            losses = [
                sum(np.sign(relative_gains(own, other)).sum() for other in costs) for own in costs
            ]
            finalists = [
                finalists[each] for each in np.argsort(losses, kind="stable")[: len(costs) // 2]
            ]
            cases += self._fresh_cases(len(cases))
        return finalists[0]

    def prune(
        self, space: Hybrids, tree: Method[Any], runs: int
    ) -> tuple[Method[Any], dict[str, Gain]]:
        """Drop methods that are of no use, until each one that is left has earned its place."""
        self._say("pruning the winner")
        cases = self._fresh_cases(runs)
        while True:
            smaller = [
                (name, each)
                for path, name, each in simpler(tree)
                if space.is_free(path) and space.admits(each)
            ]
            names, worth = [name for name, _ in smaller], dict[str, Gain]()
            for place, (_, each) in enumerate(smaller):
                found = gain(*self._costs([each, tree], cases[:GLANCE]))
                if SIGNIFICANT < found.p < 0.8:  # else a glance is enough
                    found = gain(*self._costs([each, tree], cases))
                if found.p >= USEFUL:
                    tree = each
                    break
                worth[_numbered(names, place)] = found
            else:
                return tree, worth

    def confirm(self, winner: Method[Any], runs: int) -> Gain:
        self._say("confirming it against the default")
        self.trials.patience *= 3  # a busy moment must not decide
        return gain(*self._costs([None, winner], self._fresh_cases(runs)))

    def _fresh_cases(self, count: int) -> list[tuple[str, int]]:
        return [(next(self.turns), seed) for seed in self.rng.integers(2**32, size=count).tolist()]

    def _costs(self, trees: Sequence[Method[Any] | None], cases: list[tuple[str, int]]) -> Floats:
        outcomes = self.trials.run([Task(tree, *case) for tree in trees for case in cases])
        return np.reshape([each.cost for each in outcomes], (len(trees), len(cases)))

    def _say(self, text: str) -> None:
        if self.progress and sys.stderr.isatty():
            print(f"{text} ...", file=sys.stderr)


def _numbered(names: list[str], place: int) -> str:
    name = names[place]
    return name if names.count(name) == 1 else f"{name} {names[: place + 1].count(name)}"


def _by_name(problems: Any) -> Mapping[str, Any]:
    if isinstance(problems, Mapping):
        return problems
    listed = problems if isinstance(problems, list | tuple) else [problems]
    return {f"problem {place + 1}": each for place, each in enumerate(listed)}


def _classes_of(parts: Any) -> list[type]:
    if not isinstance(parts, list | tuple | set):
        raise SettingError(f"parts must be a list of classes or of their names, not {parts!r:.60}")
    kinds = [find_part(each) if isinstance(each, str) else each for each in parts]
    for kind in kinds:
        if not (isinstance(kind, type) and issubclass(kind, Part) and is_registered(kind)):
            raise SettingError(f"parts holds {kind!r:.60}, which is no registered class of part")
    return kinds  # type: ignore[return-value]
