"""Readers that take files as people save them, and a writer that never leaves half a file."""

from crossbreed.files.binary import binary_format, read_arrays
from crossbreed.files.cells import Cells, read_cells
from crossbreed.files.documents import read_json, read_toml
from crossbreed.files.lines import Row
from crossbreed.files.matrices import Matrix, read_matrix
from crossbreed.files.numerals import parse_number, parse_numbers
from crossbreed.files.source import FilePath, InputFile, existing_file
from crossbreed.files.tables import Table, parse_table, read_table
from crossbreed.files.text import read_text
from crossbreed.files.writing import check_writable, write_atomically

__all__ = [
    "Cells",
    "FilePath",
    "InputFile",
    "Matrix",
    "Row",
    "Table",
    "binary_format",
    "check_writable",
    "existing_file",
    "parse_number",
    "parse_numbers",
    "parse_table",
    "read_arrays",
    "read_cells",
    "read_json",
    "read_matrix",
    "read_table",
    "read_text",
    "read_toml",
    "write_atomically",
]
