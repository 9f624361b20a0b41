"""The file that holds one run of a study."""

import json
import logging
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from crossbreed.errors import InputError
from crossbreed.experiments.results import Trial
from crossbreed.files import read_json, write_atomically

VERSION = 2


def save_trial(trial: Trial, file: Path) -> None:
    """A run on one objective is stored as in version 1, which knows no front."""
    stored = {"version": VERSION if trial.front else 1, **asdict(trial)}
    for name in ("hypervolume", "igd_plus", *["front"] * (not trial.front)):
        del stored[name]
    with write_atomically(file) as stream:
        stream.write(json.dumps(stored).encode())


def load_trial(file: Path, task: tuple[str, str, int]) -> Trial | None:
    """The stored run. A damaged file gets the ending .damaged, and gives None.

    A later release's file is not damaged, so it is refused and left alone.
    """
    try:
        stored = read_json(file)
    except InputError:
        stored = None
    if isinstance(stored, dict):
        if type(stored.get("version")) is int and stored["version"] > VERSION:
            raise InputError(
                f"{file}: this run has version {stored['version']}, but this release of Crossbreed"
                f" reads versions 1 to {VERSION}"
            )
        if str(stored.pop("version", 1)) in ("1", "2") and _is_whole(stored, task):
            return Trial(**stored)
    aside = file.with_suffix(".damaged")
    try:
        file.replace(aside)
    except OSError as error:
        raise InputError(f"{file} is damaged, and cannot be moved: {error.strerror}") from None
    logging.getLogger(__name__).warning("%s was damaged; it is set aside, and run again", aside)
    return None


def _is_whole(run: dict[str, Any], task: tuple[str, str, int]) -> bool:
    later = {"front", "hypervolume", "igd_plus"}
    if run.keys() - {"front"} != {each.name for each in fields(Trial)} - later:
        return False
    history, books, front = run["history"], run["components"], run.get("front", [])
    return (
        (run["method"], run["problem"], run["seed"]) == task
        and (
            isinstance(run["error"], str)
            or (run["error"] is None and _are_numbers([run["value"]], 1))
        )
        and _are_numbers([run["evaluations"], run["seconds"]], 2)
        and isinstance(run["feasible"], bool)
        and isinstance(run["stopped_by"], str)
        and isinstance(history, list)
        and all(_are_numbers(each, 3) for each in history)
        and isinstance(front, list)
        and all(isinstance(row, list) and _are_numbers(row, len(front[0])) for row in front)
        and isinstance(books, dict)
        and all(_are_numbers(each, 2) for each in books.values())
    )


def _are_numbers(row: Any, count: int) -> bool:
    return isinstance(row, list) and len(row) == count and all(type(n) in (int, float) for n in row)
