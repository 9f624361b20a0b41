"""What a run does about its calls, from the options and the problem: see `Care`."""

from crossbreed.errors import SettingError
from crossbreed.framework.engine.evaluator import Care
from crossbreed.framework.model.access import is_plain
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part
from crossbreed.framework.running.options import RunOptions
from crossbreed.framework.running.workers.processes import Processes

SMALL_SPACE = 500
"""A space of at most so many candidates gets a cache."""
LARGE_CANDIDATE = 1000
"""With more decisions than this there is no cache unasked, since it would fill the memory."""


def care_for(problem: Problem, method: Part, options: RunOptions) -> Care:
    cache, timeout = options.get("cache"), options.get("timeout")
    if cache and problem.noisy:
        raise SettingError("a noisy problem cannot have a cache: its repeats are news")
    if cache is None and (problem.noisy or problem.repairs or not is_plain(problem)):
        cache = False
    elif cache is None and problem.encoding.cardinality() <= SMALL_SPACE:
        cache = True
    elif cache is None and problem.encoding.size > LARGE_CANDIDATE:
        cache = False
    skips = options.get("on_error") == "skip"
    elsewhere = (options.get("workers") or 1) > 1 or options.get("scheduler") is not None
    return Care(
        cache=cache,
        keep=bool(options.get("log")) or _uses_archive(method),
        timeout=timeout,
        skips=skips,
        rules_first=problem.rules_first,
        asynchronous=bool(options.get("asynchronous")) and elsewhere,
        isolate=Processes if timeout is not None or (skips and elsewhere) else None,
        logged=bool(options.get("log")),
    )


def _uses_archive(part: Part) -> bool:
    inside = (_uses_archive(inner) for _, inner in part.parts())
    return getattr(part, "uses_archive", False) or any(inside)
