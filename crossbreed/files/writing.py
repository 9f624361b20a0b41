"""Writing a file so that readers see the old one or the new one, never a part."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from crossbreed.errors import InputError
from crossbreed.files.source import FilePath


def check_writable(path: FilePath) -> None:
    """Refuse a path that `write_atomically` could not write. Nothing is made or changed."""
    try:
        target = Path(path).expanduser()
        if target.is_dir():
            raise InputError(f"{path} cannot be written: it is a folder")
        if target.exists() and not target.is_file():
            return
        folder = next(each for each in target.resolve().parents if each.exists())
        if not folder.is_dir():
            raise InputError(f"{path} cannot be written: {folder.name} is a file, not a folder")
        with tempfile.TemporaryDirectory(prefix=".", dir=folder) as trial:
            rehearsal = Path(trial, target.resolve().relative_to(folder))
            rehearsal.parent.mkdir(parents=True, exist_ok=True)
            rehearsal.write_bytes(b"0")
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be written: {cause}") from None


@contextmanager
def write_atomically(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` when the block ends, unless it ends with an error.

    Missing folders are made. A link is followed, and a replaced file keeps its permissions.
    """
    target = Path(path).expanduser()
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            with target.open("wb") as stream:
                yield stream
        else:
            with _replacing(target.resolve()) as file:
                yield file
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def as_text_cell(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell
