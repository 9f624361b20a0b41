"""Readers that take files as people save them, and a writer that never leaves half a file."""

from crossbreed.files.binary import binary_format, read_arrays
from crossbreed.files.documents import read_json, read_toml
from crossbreed.files.matrices import Matrix, read_matrix
from crossbreed.files.numerals import parse_number, parse_numbers
from crossbreed.files.tables import Table, parse_table, read_table
from crossbreed.files.text import FilePath, existing_file, read_text
from crossbreed.files.writing import write_atomically

__all__ = [
    "FilePath",
    "Matrix",
    "Table",
    "binary_format",
    "existing_file",
    "parse_number",
    "parse_numbers",
    "parse_table",
    "read_arrays",
    "read_json",
    "read_matrix",
    "read_table",
    "read_text",
    "read_toml",
    "write_atomically",
]
