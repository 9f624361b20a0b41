"""From the bytes of a file to its text."""

import codecs
import re

from crossbreed.errors import InputError
from crossbreed.files.source import FilePath, content_of

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".ods")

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
_PADDING = re.compile(r'(?<=[^\W\d])\0+(?=[",;\t\r\n])')


def read_text(path: FilePath) -> str:
    """The text of a file, packed or not, with every line ending turned into a newline.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is read as Windows-1252, which keeps
    the numbers of every legacy code page. "-" is standard input.
    """
    file = content_of(path)
    text = _decode(file.read(), file)
    if "\0" in text:  # fixed-width exports pad their words so
        text = _PADDING.sub("", text)
    if _CONTROL.search(text, 0, 4096) or (file.suffix in WORKBOOKS and text[:2] == "PK"):
        if file.suffix in WORKBOOKS:
            raise InputError(f"{file} is a spreadsheet, and text is needed here; save it as CSV")
        raise InputError(f"{file} holds binary data, not text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{file} is empty")
    return text


def _decode(content: bytes, file: FilePath) -> str:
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
