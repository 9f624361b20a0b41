"""Where a file's bytes come from, and what its user has said about it."""

import bz2
import gzip
import inspect
import io
import logging
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias, get_args, get_type_hints

from crossbreed.errors import InputError, SettingError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 2 * 2**30
LOG = logging.getLogger("crossbreed.files")

_PACKED = (".gz", ".gzip", ".bz2", ".xz", ".zip")
_UNPACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


@dataclass(frozen=True)
class InputFile:
    """A path, with answers to what its table leaves open. Every reader takes one for a path.

    Args:
        path: "-" is standard input. The file may be packed by gzip, bzip2, xz or zip.
        header: Whether the first row names the columns.
        decimal: The decimal mark.
        totals: Whether rows that look like totals are totals, and so are left out.
        comments: Whether rows that start with #, % or // are comments.
        sheet: Which sheet of a workbook.
        columns: Which columns, by name or by number from 0; "2-5" and "2-" are ranges.

    A registered problem that annotates its file as ``Annotated[Path, "help", InputFile]`` gets
    these as options of its command and as keys of a study, and may then be handed an `InputFile`.
    """

    path: FilePath
    _: KW_ONLY
    header: bool | None = None
    decimal: Literal[".", ","] | None = None
    totals: bool | None = None
    comments: bool | None = None
    sheet: str | None = None
    columns: Sequence[int | str] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise SettingError(f"the decimal mark is '.' or ',', not {self.decimal!r}")
        if isinstance(self.columns, str):
            object.__setattr__(self, "columns", self.columns.split(","))

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return "standard input" if os.fspath(self) == "-" else os.fspath(self)


class Content:
    """The unpacked bytes of a file. A pipe is read once, however often they are asked for."""

    def __init__(self, path: FilePath) -> None:
        self.given = path if isinstance(path, InputFile) else InputFile(path)
        self.file = None if os.fspath(path) == "-" else existing_file(path)
        self.name = Path(path)
        self._held: bytes | None = None
        if self.file is None or not self.file.is_file():
            self._held = self._read_all()
        self._unpack()
        if self.name.suffix.lower() in _PACKED:
            self.name = Path(self.name.stem)
        self.suffix = self.name.suffix.lower()

    def __fspath__(self) -> str:
        return os.fspath(self.given)

    def __str__(self) -> str:
        return str(self.given)

    @property
    def on_disk(self) -> Path | None:
        """The file, if it holds the bytes as they are."""
        return self.file if self._held is None else None

    @cached_property
    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)

    def open(self) -> IO[bytes]:
        return self.on_disk.open("rb") if self.on_disk else io.BytesIO(self._held or b"")

    def read(self) -> bytes:
        return self._read_all() if self._held is None else self._held

    def _read_all(self) -> bytes:
        try:
            if self.file is not None:
                if self.file.stat().st_size > MAX_BYTES:
                    raise self._too_large()
                return self.file.read_bytes()
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("'-' stands for standard input, but nothing is piped in")
            binary = getattr(sys.stdin, "buffer", None)
            return self._limited(binary) if binary else sys.stdin.read().encode()
        except OSError as error:
            raise InputError(f"{self} cannot be read: {error}") from None

    def _unpack(self) -> None:
        try:
            with self.open() as stream:
                start = stream.read(16)
                stream.seek(0)
                for mark, unpacker in _UNPACKERS.items():
                    if re.match(mark, start):
                        self._held = self._limited(unpacker(stream))
                if self.name.suffix.lower() == ".zip":
                    self._unzip(zipfile.ZipFile(stream))
        except (OSError, EOFError, RuntimeError, *_DAMAGED) as error:
            raise InputError(f"{self} is cut short or cannot be unpacked: {error}") from None

    def _unzip(self, archive: zipfile.ZipFile) -> None:
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.", name)]
        if len(names) != 1:
            raise InputError(f"{self} holds {len(names)} files, not one; unpack it")
        self._held, self.name = self._limited(archive.open(names[0])), Path(names[0])

    def _limited(self, stream: IO[bytes]) -> bytes:
        held = io.BytesIO()
        while piece := stream.read(2**24):
            if held.write(piece) and held.tell() > MAX_BYTES:
                raise self._too_large()
        return held.getvalue()

    def _too_large(self) -> InputError:
        return InputError(f"{self} holds more than 2 GB; save the numbers as NPY, unpacked")


_DAMAGED = (zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def table_options(load: Callable[..., Any]) -> list[str]:
    """The keywords of `InputFile` that a problem's loader asks for, and does not have itself."""
    hints = get_type_hints(load, include_extras=True) if inspect.isfunction(load) else {}
    if not any(note is InputFile for note in get_args(hints.get("file"))):
        return []
    own = inspect.signature(load).parameters
    return [each.name for each in fields(InputFile) if each.kw_only and each.name not in own]


def with_options(file: FilePath | None, options: dict[str, Any]) -> FilePath | None:
    """The file with those of its `table_options` that are given."""
    given = {name: value for name, value in options.items() if value is not None}
    if given and file is None:
        raise SettingError(f"{next(iter(given))} says how to read a file, but none is given")
    return InputFile(file, **given) if given and file is not None else file


def content_of(path: FilePath) -> Content:
    return path if isinstance(path, Content) else Content(path)


def existing_file(path: FilePath) -> Path:
    """The path of a file that can be read and is not empty, or an error that says why not."""
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on "~name")
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder, not a file")
        size = file.stat().st_size
    except FileNotFoundError:
        raise InputError(f"{file}: no such file") from None
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}") from None
    if not os.access(file, os.R_OK):
        raise InputError(f"{file} cannot be read: permission denied")
    if size == 0 and file.is_file():
        raise InputError(f"{file} is empty")
    return file


@contextmanager
def reading(file: object, kind: str) -> Iterator[None]:
    """Turn a missing library, or whatever one raises on a damaged file, into an InputError."""
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"{file}: {kind} files need {error.name or error}, which is in the extra 'formats': "
            "pip install 'crossbreed[formats]'"
        ) from None
    except MemoryError as error:
        raise InputError(f"{file} does not fit in memory: {error}") from None
    except Exception as error:
        if "allow_pickle" in str(error) or "Python objects" in str(error):
            raise InputError(
                f"{file} is no {kind} file of plain numbers, and pickled objects are not loaded; "
                "save numeric arrays with numpy.save or numpy.savez"
            ) from None
        raise InputError(f"{file} is not a readable {kind} file: {error}") from error


def report(file: object, *facts: str) -> None:
    """Log what was read, for the command line to show."""
    LOG.info("%s: %s", str(file), "; ".join(fact for fact in facts if fact))


def counted(count: int, thing: str, things: str = "") -> str:
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"


def listed(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= 12 else [*names[:6], "...", names[-1]])
