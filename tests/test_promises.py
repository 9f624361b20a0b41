"""What a release promises: its public names stay, and what it stored still opens.

Exported names, their parameters and registered names are all pinned. A member of a class is
promised only if it was chosen. To pin what is new, and with it some members:
``python -m tests.test_promises Walk.consider Result.paths``.
"""

import inspect
import shutil
import sys
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path

import crossbreed as cb
from crossbreed.cli.solving import solve_command
from crossbreed.framework.parts.registry import all_parts, all_problems
from crossbreed.problems import jsr
from crossbreed.problems.columns.selector import VolumeSelector
from docs.building.reference import FOR_AUTHORS, public_modules

FIXTURES = Path(__file__).parent / "fixtures"
STORED = FIXTURES / "formats"


def parameters(name, function):
    """One line each, so that adding a parameter changes no other line."""
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else place
        yield f"{name}({each.name}: {where}{', required' * (each.default is each.empty)})"


def is_our_class(item):
    return inspect.isclass(item) and item.__module__.startswith("crossbreed.")


def field_lines(name, item):
    positional = [each.name for each in fields(item) if not each.kw_only]
    for each in fields(item):
        where = positional.index(each.name) if each.name in positional else "keyword"
        required = each.default is MISSING and each.default_factory is MISSING
        yield each, f"{name}({each.name}: {where}{', required' * required})"


def signature(name, item):
    """How an exported name is called. The keyword fields of a mere record count as members."""
    if item is cb.Run:  # methods are handed one; nobody makes one
        return
    if is_our_class(item) and is_dataclass(item):
        yield name
        is_part = issubclass(item, cb.Part)
        yield from (line for each, line in field_lines(name, item) if is_part or not each.kw_only)
    elif inspect.isfunction(item.__init__ if is_our_class(item) else item):
        yield from parameters(name, item)
    else:
        yield name
    if is_our_class(item):
        yield from (f"{name}[{key}]" for key in sorted(getattr(item, "__optional_keys__", ())))


def exported():
    for module in public_modules():
        yield from ((f"{module.__name__}.{key}", getattr(module, key)) for key in module.__all__)


def members():
    """Each member that could be chosen, with the lines that would pin it."""
    found = {}
    for name, item in exported():
        if not is_our_class(item):
            continue
        for key, value in inspect.getmembers_static(item):
            member = f"{name}.{key}"
            if not key.startswith("_"):
                is_method = inspect.isfunction(value)
                found[member] = list(parameters(member, value)) if is_method else [member]
        if is_dataclass(item):
            found |= {f"{name}.{each.name}": [line] for each, line in field_lines(name, item)}
    return found


def surface():
    for name, item in exported():
        yield from signature(name, item)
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


def pinned():
    return set((FIXTURES / "api.txt").read_text().splitlines())


def as_required(line):
    return line.removesuffix(")") + ", required)"


def unpinned(lines):
    known = pinned()
    return {line for line in lines if line not in known and as_required(line) not in known}


def test_every_pinned_line_still_holds():
    now = set(surface()).union(*members().values())
    broken = pinned() - now - set(map(as_required, now))  # a parameter may become optional
    assert not broken, "this would break programs that were written against a release"


def test_what_is_exported_or_registered_is_pinned():
    assert not unpinned(surface()), "pin these: python -m tests.test_promises"


def test_what_the_reference_shows_of_a_run_is_pinned_and_explained():
    for name in FOR_AUTHORS:
        assert f"crossbreed.Run.{name}" in pinned() and f"`{name}`" in cb.Run.__doc__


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
    known = members()
    chosen = [known["crossbreed." + name.removeprefix("crossbreed.")] for name in sys.argv[1:]]
    lines = pinned() | unpinned(set(surface()).union(*chosen))
    (FIXTURES / "api.txt").write_text("\n".join(sorted(lines)) + "\n")
