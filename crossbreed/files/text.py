"""From the bytes of a file to its text."""

import codecs
import gzip
import os
import re
import zlib
from pathlib import Path
from typing import TypeAlias

from crossbreed.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_TEXT_BYTES = 2 * 2**30

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Without a mark, the zero bytes of the first ASCII characters give the encoding away.
_ZEROS = {
    rb"([^\0]\0\0\0){2}": "utf-32-le",
    rb"(\0\0\0[^\0]){2}": "utf-32-be",
    rb"([^\0]\0){2}": "utf-16-le",
    rb"(\0[^\0]){2}": "utf-16-be",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SPREADSHEETS = (".xls", ".xlsx", ".xlsm", ".ods", ".numbers")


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


def read_text(path: FilePath) -> str:
    """The text of a file, gzipped or not, with every line ending turned into a newline.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is read as Windows-1252, which keeps
    the numbers of every legacy code page.
    """
    file = existing_file(path)
    if file.suffix.lower() in _SPREADSHEETS:
        raise InputError(f"{file} is a spreadsheet; save it as CSV")
    text = _decode(_read_bytes(file), file)
    if _CONTROL.search(text, 0, 4096):
        raise InputError(f"{file} holds binary data, not text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{file} is empty")
    return text


def _read_bytes(file: Path) -> bytes:
    too_large = InputError(f"{file} holds more than 2 GB of text; save the numbers as NPY")
    if file.stat().st_size > MAX_TEXT_BYTES:
        raise too_large
    try:
        content = file.read_bytes()
        if not content.startswith(b"\x1f\x8b"):
            return content
        pieces: list[bytes] = []
        with gzip.open(file) as unpacked:
            while piece := unpacked.read(2**24):
                pieces.append(piece)
                if unpacked.tell() > MAX_TEXT_BYTES:
                    raise too_large
        return b"".join(pieces)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file} cannot be read: {error}") from None


def _decode(content: bytes, file: Path) -> str:
    marked = [name for mark, name in _MARKS.items() if content.startswith(mark)]
    marked += [name for zeros, name in _ZEROS.items() if re.match(zeros, content)]
    try:
        return content.decode(marked[0] if marked else "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(
                f"{file} starts as {marked[0]} text, but byte {error.start} is not; "
                "save it as UTF-8"
            ) from None
        return content.decode("cp1252", errors="replace")
