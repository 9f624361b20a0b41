"""Runs a method for the table, and says whether it does worse than the table has it."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

import crossbreed as cb
from benchmarks.quality.methods import method_for
from benchmarks.quality.problems import CASES

FILE = Path(__file__).with_name("table.json")
SEEDS = 20
MARGIN = 1.25
"""A method may miss the best known value by so many times as much as it did."""
LOOKS = (4, 0.4), (12, 0.15), (48, 0.005)
"""After so many runs, a method passes unless the rank test's p-value is under this."""

Table = dict[str, dict[str, list[float]]]
"""For each method and problem, the cost that each seed gave."""


def costs(row: str, name: str, seeds: Iterable[int]) -> list[float]:
    """Lower is better, and an infeasible answer is infinite."""
    case, found = CASES[name], []
    problem = case.make()
    for seed in seeds:
        result = cb.solve(problem, method_for(row), seed=seed, evaluations=case.evaluations)
        sign = problem.sign if getattr(result, "front", None) is None else -1
        value = result.value if case.truth is None else case.truth(result.x)
        found.append(float(f"{sign * value:.6g}") if result.feasible else math.inf)
    return found


def chance_if_no_worse(found: Sequence[float], stored: Sequence[float]) -> float:
    """The p-value of Mann and Whitney's test, against the costs `found` being the higher ones."""
    from scipy.stats import mannwhitneyu

    test = mannwhitneyu(found, stored, alternative="greater", method="asymptotic")
    return float(np.nan_to_num(test.pvalue, nan=1.0))


def tolerated(table: Table, row: str, name: str) -> list[float]:
    """The stored costs, each made as much worse as does not matter."""
    best = min(min(each[name]) for each in table.values() if name in each)
    return [best + MARGIN * (cost - best) + CASES[name].negligible for cost in table[row][name]]


def is_worse(run: Callable[[range], list[float]], stored: Sequence[float]) -> bool:
    """Whether the costs that `run` gives for seeds are significantly higher. Doubt takes more."""
    found: list[float] = []
    for count, level in LOOKS:
        found += run(range(len(found), count))
        if chance_if_no_worse(found, stored) >= level:
            return False
    return True


def read_table() -> Table:
    rows = json.loads(FILE.read_text())["rows"] if FILE.exists() else []
    table: Table = {}
    for row, name, found in rows:
        table.setdefault(row, {})[name] = [math.inf if each is None else each for each in found]
    return table


def text_of(table: Table) -> str:
    lines = (
        json.dumps([row, name, [None if each == math.inf else each for each in sorted(found)]])
        for row in sorted(table)
        for name, found in sorted(table[row].items())
    )
    return '{"version": 1, "rows": [\n' + ",\n".join(lines) + "\n]}\n"
