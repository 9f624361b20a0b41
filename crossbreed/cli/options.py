"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="A Python file of yours that registers parts or problems.",
    ),
]
Workers = Annotated[int | None, typer.Option(help="How many local processes to use.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")]
