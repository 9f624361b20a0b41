"""What a release promises: its public names stay, and what it stored still opens.

Run this file as a module to add new public names to the pinned list.
"""

import inspect
import shutil
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path

import crossbreed as cb
from crossbreed.cli.solving import solve_command
from crossbreed.framework.model.structure import Structure
from crossbreed.framework.parts.registry import all_parts, all_problems
from crossbreed.problems import jsr
from crossbreed.problems.columns.selector import VolumeSelector
from docs.building.reference import public_modules

FIXTURES = Path(__file__).parent / "fixtures"
STORED = FIXTURES / "formats"
INNER = ("view", "extremes", "cube", "can_draw", "row", "ranks")
"""What only the framework asks of an encoding. It is not promised."""


def parameters(name, function):
    """One line each, so that adding a parameter changes no other line."""
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else place
        yield f"{name}({each.name}: {where}{', required' * (each.default is each.empty)})"


def members(name, item):
    if not inspect.isclass(item) or not item.__module__.startswith("crossbreed."):
        yield from parameters(name, item) if inspect.isfunction(item) else [name]
        return
    if item is cb.Run:  # methods are handed one; nobody makes one
        yield from (f"{name}.{key}" for key in dir(item) if not key.startswith("_"))
        return
    if issubclass(item, Structure):  # users make one, and only the framework asks it anything
        yield from parameters(name, item)
        return
    if is_dataclass(item):
        yield name
        positional = [each.name for each in fields(item) if not each.kw_only]
        for each in fields(item):
            where = positional.index(each.name) if each.name in positional else "keyword"
            yield f"{name}({each.name}: {where}{', required' * (each.default is MISSING)})"
    else:
        yield from parameters(name, item) if inspect.isfunction(item.__init__) else [name]
    yield from (f"{name}[{key}]" for key in sorted(getattr(item, "__optional_keys__", ())))
    if not (issubclass(item, cb.Part) and not inspect.isabstract(item)):
        for key, value in vars(item).items():
            if key in INNER and issubclass(item, cb.Encoding):
                continue
            if not key.startswith("_") and isinstance(value, property):
                yield f"{name}.{key}"
            elif not key.startswith("_") and inspect.isfunction(value):
                yield from parameters(f"{name}.{key}", value)


def surface():
    for module in public_modules():
        for name in module.__all__:
            yield from members(f"{module.__name__}.{name}", getattr(module, name))
    yield from parameters("VolumeSelector", VolumeSelector)
    ours = (
        name for name, maker in all_parts().items() if maker.__module__.startswith("crossbreed.")
    )
    yield from (f"part {name}" for name in ours)
    for name, adapter in all_problems().items():
        if adapter.load.__module__.startswith("crossbreed."):
            yield from (
                f"solve {name} {each}" for each in inspect.signature(solve_command(name)).parameters
            )


def test_the_public_surface_is_the_pinned_one():
    pinned, now = set((FIXTURES / "api.txt").read_text().splitlines()), set(surface())
    relaxed = {line.removesuffix(")") + ", required)" for line in now}  # now optional
    assert not pinned - now - relaxed, (
        "this would break programs that were written against a release"
    )
    assert not now - pinned, "pin these: python -m tests.test_promises"


def test_version_1_specs_open():
    for name in ("spec.toml", "spec.json"):
        first, second = cb.load_spec(STORED / name).members
        assert (first.size, first.mutate.steps, second.topology) == (6, 2, "ring")


def test_a_version_1_checkpoint_resumes(tmp_path):
    file = shutil.copy(STORED / "run.checkpoint", tmp_path)
    seen = []
    options = {
        "evaluations": 900,
        "checkpoint": file,
        "observers": [lambda now: seen.append(now.evaluations)],
    }
    result = cb.minimize(sum, [(0, 1)] * 2, method=cb.load_spec(STORED / "spec.toml"), **options)
    assert (result.seed, result.evaluations) == (7, 900) and seen[0] > 450


def test_a_version_1_study_and_its_runs_open(tmp_path):
    folder = shutil.copytree(STORED / "study-results", tmp_path / "results")
    (stored,) = (folder / "runs").iterdir()
    before = stored.read_bytes()
    (run,) = cb.load_study(STORED / "study.toml").run(folder).runs
    assert list((folder / "runs").iterdir()) == [stored] and stored.read_bytes() == before
    assert (run.method, run.evaluations) == ("swarm", 60)


def test_a_version_1_certificate_verifies():
    certificate = jsr.Certificate.load(STORED / "certificate.json")
    assert jsr.verify(jsr.read_matrices(FIXTURES / "inputs" / "pair.txt"), certificate)


if __name__ == "__main__":
    file = FIXTURES / "api.txt"
    pinned = file.read_text().splitlines() if file.exists() else []
    file.write_text("\n".join(sorted({*pinned, *surface()})) + "\n")
