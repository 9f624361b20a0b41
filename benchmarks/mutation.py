"""How many small changes to the framework, the hybrids and the compiling the tests notice.

cosmic-ray makes the mutants. Each is tried in a copy of the tree, by a fork of this process, which
has already imported the slow libraries. ``python -m benchmarks.mutation --help`` lists the options.
"""

import argparse
import ast
import importlib.util
import os
import random
import resource
import shutil
import signal
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest
from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

from benchmarks.common import table

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = [
    *(f"framework/{folder}" for folder in ("engine", "methods", "model", "spaces")),
    "compiling",
    "hybrids",
]
WIDER_TESTS = [
    *(f"tests/{folder}" for folder in FOLDERS),
    "tests/test_promises.py::test_the_public_surface_is_the_pinned_one",
    "--ignore=tests/framework/methods/test_every_method.py",
    "--deselect=tests/hybrids/test_taxonomy.py::test_gillis_examples",
]
"""Quick ones. And not the stored runs of releases, which notice any change, right or wrong."""
SLOW_LIBRARIES = ["cma", "hypothesis", "numba", "pymoo.algorithms.soo.nonconvex.ga", "scipy.stats"]
PATIENCE = 4
"""A mutant hangs if its tests take so many times their usual processor time, and 2 s more."""
MOST_BYTES = 3 * 2**30

PLANTED = {
    "tabu's aspiration": (
        "framework/methods/trajectory/tabu.py",
        "change >= search.aspiring",
        "change >= 0",
    ),
    "the ants' evaporation": (
        "framework/methods/constructive/ant_colony.py",
        "state.pheromone *= 1 - self.evaporation",
        "state.pheromone *= 1",
    ),
    "the ants' deposit": (
        "framework/methods/constructive/ant_colony.py",
        "state.pheromone[trail] += self.evaporation",
        "state.pheromone[trail] += 0",
    ),
    "thresholds that rise": (
        "framework/methods/trajectory/threshold_accepting.py",
        "left = rounds - 1 - min(",
        "left = min(",
    ),
    "Portfolio's reward": (
        "hybrids/portfolio.py",
        "(run.job.cost < before)",
        "(run.job.cost >= before)",
    ),
    "the order of neighbourhoods in VNS": (
        "framework/methods/trajectory/iterated.py",
        "neighborhoods[which]",
        "neighborhoods[-1 - which]",
    ),
    "DE's best member": (
        "framework/methods/population/evolution.py",
        "state.cost.argmin()",
        "state.cost.argmax()",
    ),
    "Tuned picks the worst variant": (
        "hybrids/tuning/race.py",
        "Problem(space, scores, vectorized=True)",
        "Problem(space, scores, vectorized=True, maximize=True)",
    ),
    "a one-sided Wilcoxon test": (
        "experiments/statistics.py",
        "stats.wilcoxon(leads)",
        'stats.wilcoxon(leads, alternative="greater")',
    ),
    "a walker that jumps keeps its cache": (
        "framework/engine/walks/walk.py",
        "walker.cache = self._prepare(walker.x)\n        self._keep_if_best",
        "self._keep_if_best",
    ),
    "a walker that jumps keeps stale tables": (
        "framework/engine/walks/stretch.py",
        "tables, tables.x, walker.x",
        "tables, walker.x, walker.x",
    ),
    "the archive does not rebase its hypervolume": (
        "framework/model/archive.py",
        "self.volume = self._volume(before)",
        "pass",
    ),
    "the race divides by n for the root of n": (
        "hybrids/tuning/race.py",
        "math.sqrt(len(lag))",
        "len(lag)",
    ),
    "an upper root is rounded down": (
        "problems/jsr/checking/polynomials.py",
        "arb(value).root(degree), math.inf",
        "arb(value).root(degree), 0.0",
    ),
}


@dataclass
class Mutant:
    file: Path
    code: str
    name: str


def planted_mutants():
    for name, (where, right, wrong) in PLANTED.items():
        file = Path("crossbreed", where)
        code = file.read_text()
        if code.count(right) != 1:
            sys.exit(f"cannot plant {name!r}: {file} must hold {right!r} just once")
        yield Mutant(file, code.replace(right, wrong), name)


def annotations(code):
    """The start and the end of each type annotation, as pairs of a line and a column."""
    for node in ast.walk(ast.parse(code)):
        if hint := getattr(node, "annotation", None) or getattr(node, "returns", None):
            yield (hint.lineno, hint.col_offset), (hint.end_lineno, hint.end_col_offset)


def sites():
    """Each mutation that cosmic-ray can make outside annotations."""
    kinds = map(plugins.get_operator, sorted(plugins.operator_names()))
    operators = [kind() for kind in kinds if not kind.arguments()]
    for file in sorted(f for folder in FOLDERS for f in Path("crossbreed", folder).rglob("*.py")):
        code = file.read_text()
        nodes, hints = list(ast_nodes(get_ast(code))), list(annotations(code))
        for operator in operators:
            starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, start in enumerate(starts):
                if not any(first <= start < last for first, last in hints):
                    yield file, operator, occurrence, start[0]


def random_mutants(count, seed):
    everything = list(sites())
    print(f"{count} of {len(everything):,} mutants, drawn with the seed {seed}\n", flush=True)
    for file, operator, occurrence, line in random.Random(seed).sample(everything, count):
        code = mutate_code(file.read_text(), operator, occurrence)
        after = code.splitlines()[line - 1].strip()
        yield Mutant(file, code, f"{file}:{line} {type(operator).__name__}: {after}")


def own_tests(file):
    """The tests that mirror a module or, if there are none, the nearest folder around it."""
    folder = Path("tests", *file.parts[1:-1])
    folder = next(each for each in (folder, *folder.parents) if each.exists())
    mirror = folder / f"test_{file.name}"
    return (str(mirror if mirror.exists() else folder),)


def run_tests(paths, seconds=0, quiet=True):
    """The verdict of the tests, and the processor time that they took."""
    sys.stdout.flush()
    if not (child := os.fork()):
        status = 1
        try:
            if quiet:
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
            signal.setitimer(signal.ITIMER_PROF, seconds)
            status = pytest.main(["-xq", "--tb=line", "--assert=plain", *paths])
        finally:
            sys.stdout.flush()
            os._exit(status)
    _, status, usage = os.wait4(child, 0)
    verdicts = {0: "survived", -signal.SIGPROF: "hung"}
    return verdicts.get(
        os.waitstatus_to_exitcode(status), "failed"
    ), usage.ru_utime + usage.ru_stime


def judge(mutants, wider):
    """The verdict on each mutant, as soon as it is known."""
    limits = {}
    for mutant in mutants:
        stages = [own_tests(mutant.file), *[tuple(WIDER_TESTS)] * wider]
        for paths in stages:
            if paths not in limits:
                verdict, seconds = run_tests(paths)
                if verdict != "survived":
                    run_tests(paths, quiet=False)
                    sys.exit(f"{' '.join(paths)} must pass before anything is mutated")
                limits[paths] = PATIENCE * seconds + 2
        original = mutant.file.read_text()
        rewrite(mutant.file, mutant.code)
        verdicts = (run_tests(paths, limits[paths])[0] for paths in stages)
        verdict = next((each for each in verdicts if each != "survived"), "survived")
        rewrite(mutant.file, original)
        yield mutant, verdict


def rewrite(file, code):
    """Python would trust the old bytecode of a file of the same size and second."""
    file.write_text(code)
    Path(importlib.util.cache_from_source(file)).unlink(missing_ok=True)


def report(title, mutants, wider):
    counts = Counter()
    for mutant, verdict in judge(mutants, wider):
        counts[verdict] += 1
        if verdict == "survived":
            print(f"- survived: {mutant.name}", flush=True)
    print()
    killed = 1 - counts["survived"] / max(counts.total(), 1)
    return title, counts["failed"], counts["hung"], counts["survived"], f"{killed:.1%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=300, help="how many random mutants")
    parser.add_argument("--quick", action="store_true", help="run only each module's own tests")
    options = parser.parse_args()

    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"}
    for library in SLOW_LIBRARIES:
        importlib.import_module(library)
    with tempfile.TemporaryDirectory() as copy:
        caches = shutil.ignore_patterns("__pycache__")
        for folder in ("benchmarks", "crossbreed", "docs", "examples", "tests"):
            shutil.copytree(ROOT / folder, Path(copy, folder), ignore=caches)
        shutil.copy(ROOT / "pyproject.toml", copy)
        os.chdir(copy)
        sys.path.insert(0, copy)
        sys.pycache_prefix, sys.dont_write_bytecode = str(Path(copy, "bytecode")), False
        wider = not options.quick
        rows = [
            report("planted", list(planted_mutants()), wider),
            report("random", random_mutants(options.count, options.seed), wider),
        ]
        os.chdir(ROOT)
    table(["mutants", "failed a test", "hung", "survived", "killed"], rows)


if __name__ == "__main__":
    main()
