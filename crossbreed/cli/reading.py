"""The options that say how to read a table, and the account of what was read."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from crossbreed.files.source import LOG

TABLE_OPTIONS: dict[str, tuple[Any, str]] = {
    "columns": (str | None, "Which columns, by name or from 0: a,b or 2-5 or 2-."),
    "header": (bool | None, "Whether the first row names the columns."),
    "decimal": (Literal[".", ","] | None, "The decimal mark."),
    "totals": (bool | None, "Whether rows that look like totals are left out."),
    "comments": (bool | None, "Whether rows that start with # are left out."),
    "sheet": (str | None, "Which sheet of a workbook."),
}


class Account(logging.Handler):
    """What the readers have said: for each file, its name and what was found in it."""

    def __init__(self) -> None:
        super().__init__()
        self.files: list[tuple[Any, ...]] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.files.append(tuple(record.args or ()))

    def show(self) -> None:
        for name, facts in self.files:
            line = "".join(c if c.isprintable() else " " for c in f"read {name}: {facts}")
            print(line, file=sys.stderr)


@contextmanager
def account_of_reading() -> Iterator[Account]:
    account, level = Account(), LOG.level
    LOG.addHandler(account)
    LOG.setLevel(logging.INFO)
    try:
        yield account
    finally:
        LOG.removeHandler(account)
        LOG.setLevel(level)
