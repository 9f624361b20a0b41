"""The file of a checkpoint: an NPZ archive with a JSON head, which refers to the arrays."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.files import write_atomically


def write_archive(path: Path, head: dict[str, Any], arrays: list[Array]) -> None:
    with write_atomically(path) as file:
        np.savez(file, *arrays, head=np.frombuffer(json.dumps(head).encode(), np.uint8))


@contextmanager
def opened_archive(path: Path, newest: int) -> Iterator[tuple[dict[str, Any], list[Array]]]:
    """The head and the arrays. Whatever goes wrong inside the block is blamed on the file."""
    try:
        with np.load(path, allow_pickle=False) as file:
            head = json.loads(file["head"].tobytes())
            if head["version"] not in range(1, newest + 1):
                raise InputError(
                    f"it has version {head['version']}, and this release reads 1 to {newest}"
                )
            arrays = [file[f"arr_{place}"] for place in range(len(file.files) - 1)]
        yield head, arrays
    except InputError as error:
        raise InputError(f"the checkpoint {path} cannot be used: {error}") from None
    except Exception as error:  # zip, zlib, NumPy and JSON each fail in their own way
        raise InputError(
            f"{path} is damaged, or is no checkpoint ({type(error).__name__});"
            " delete it or name another file"
        ) from None


def next_save(began: float, ended: float, interval: float) -> float:
    """When the next save is due: after the interval, or later if saving is slow."""
    return began + max(interval, 20 * (ended - began))
