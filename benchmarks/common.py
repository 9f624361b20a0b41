"""What every benchmark needs: the public data, a stopwatch and a table."""

import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def timed(function: Callable[..., T], *args: Any, **kwargs: Any) -> tuple[T, float]:
    """Call a function; return its answer and the seconds that it took."""
    start = time.perf_counter()
    answer = function(*args, **kwargs)
    return answer, time.perf_counter() - start


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print("| " + " | ".join(header) + " |\n" + "| --- " * len(header) + "|", flush=True)
    for row in rows:
        cells = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def run_sections(sections: Mapping[str, Callable[[], object]]) -> None:
    """Run the sections named on the command line, or all of them."""
    for name in sys.argv[1:] or sections:
        if name not in sections:
            sys.exit(f"no section {name!r}; choose from {', '.join(sections)}")
        print(f"### {name}\n", flush=True)
        sections[name]()
