"""The keywords that `solve` and every one-call function take."""

import secrets
from collections.abc import Callable, Sequence
from os import PathLike
from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError, SettingError, unknown
from crossbreed.files import FilePath
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.observer import Observer, Snapshot, StepFunction
from crossbreed.framework.engine.stop import Evaluations, Seconds, Stop, Target, either
from crossbreed.framework.parts.registry import find_part
from crossbreed.framework.parts.settings import Count, Positive, Within, conform
from crossbreed.framework.running.progress import ProgressBar


class RunOptions(TypedDict, total=False):
    """How to run. None is the same as leaving an option out."""

    seed: int | None
    """Drawn, and reported in the result, if there is none."""
    evaluations: int | None
    seconds: float | None
    target: float | None
    stop: Stop | None
    """Any other rule. The run ends at the first of these four that is met."""
    observers: Sequence[Observer | Callable[[Snapshot], bool | None]] | None
    progress: bool | None
    """Show a progress bar."""
    checkpoint: FilePath | None
    """A file to save the run in, and to resume it from."""
    allow_pickle: bool | None
    """Consent to unpickle what foreign components left in the checkpoint."""
    workers: int | None
    """Evaluate batches, and run islands, in so many local processes."""
    scheduler: Any
    """Or on a cluster: a Dask client, or its scheduler's address."""
    asynchronous: bool | None
    """Let a method go on without its slowest candidates. The run then does not repeat."""
    fixed: Any
    """The decisions that stay as `initial` has them: a mask, a list of them, or True for all."""
    values: Any
    """The known value of each starting candidate; None or NaN for one that is to be evaluated."""
    front_size: int | None
    """With several objectives, the most candidates in the front. By default, 400."""
    cache: bool | None
    """Spare repeated calls. By default, where the objective is slow or the space is small."""
    log: FilePath | bool | None
    """A CSV file to which each evaluation is appended; True keeps them for `Result.to_frame`."""
    timeout: float | None
    """The most seconds for one call. One that takes longer is killed, and counts as failed."""
    on_error: Literal["raise", "skip"] | None
    """Whether an exception in the objective ends the run, or counts as a failed evaluation."""


class MethodOptions(RunOptions, total=False):
    """The run's options, and the method."""

    method: Method[Any] | str | None


class Options(MethodOptions, total=False):
    """The keywords that one-call functions pass on to `solve`."""

    initial: Any


def check_options(options: Options | RunOptions) -> None:
    """Refuse a misspelt or impossible option. `solve` does; call it to do so before long work."""
    for name in options:
        if name not in Options.__optional_keys__:
            raise unknown("option", name, Options.__optional_keys__)
    budget_of(options)
    seed_of(options)
    conform("workers", options.get("workers"), Count | None)
    conform("front_size", options.get("front_size"), Count | None)
    conform("checkpoint", options.get("checkpoint"), str | PathLike | None)
    conform("log", options.get("log"), str | PathLike | bool | None)
    conform("timeout", options.get("timeout"), Positive | None)
    conform("on_error", options.get("on_error"), Literal["raise", "skip"] | None)
    for name in ("cache", "asynchronous"):
        conform(name, options.get(name), bool | None)


def as_method(method: Method[Any] | str) -> Method[Any]:
    """The method itself, or the one of that registered name."""
    if isinstance(method, str):
        maker = find_part(method)
        try:
            method = maker()
        except TypeError as error:
            raise SettingError(f"{method!r} cannot be used by name alone: {error}") from None
    checked: Method[Any] = conform("method", method, Method)
    return checked


def budget_of(options: RunOptions) -> Stop | None:
    evaluations = conform("evaluations", options.get("evaluations"), Count | None)
    seconds = conform("seconds", options.get("seconds"), Positive | None)
    target = conform("target", options.get("target"), float | None)
    return either(
        None if target is None else Target(target),
        None if evaluations is None else Evaluations(evaluations),
        None if seconds is None else Seconds(seconds),
        conform("stop", options.get("stop"), Stop | None),
    )


def seed_of(options: RunOptions) -> int:
    seed: int | None = conform("seed", options.get("seed"), Annotated[int, Within(0)] | None)
    return secrets.randbits(32) if seed is None else seed


def observers_of(options: RunOptions) -> list[Observer]:
    kinds = Sequence[Observer | Callable[..., Any]] | None
    given = conform("observers", options.get("observers"), kinds) or ()
    observers = [each if isinstance(each, Observer) else StepFunction(each) for each in given]
    return [*observers, ProgressBar()] if options.get("progress") else observers


def known_values(values: Any, count: int, objectives: int = 1) -> Floats | None:
    """What ``values=`` stands for: for each starting point, a number or a row of them, or NaN."""
    if values is None:
        return None
    known = as_values(values, objectives)
    if len(known) != count:
        raise InputError(f"there are {len(known)} values for {count} starting candidates")
    return known


def as_values(values: Any, objectives: int) -> Floats:
    """Values as a user gives them. With several objectives, one None or NaN stands for a row."""
    try:
        if objectives == 1:
            return np.array(values, float).ravel()
        if np.ndim(np.array(values, object)) == 0 or all(np.ndim(each) == 0 for each in values):
            flat = np.array(values, float).ravel()
            values = flat if np.isnan(flat).all() and len(flat) != objectives else [flat]
        rows = [np.array(each, float) for each in values]
        whole = [np.full(objectives, np.nan) if np.isnan(each).any() else each for each in rows]
        return np.array(whole).reshape(len(rows), objectives)
    except (TypeError, ValueError):
        kind = "numbers" if objectives == 1 else f"rows of {objectives} numbers"
        raise InputError(f"values must be {kind}, not {values!r:.60}") from None
