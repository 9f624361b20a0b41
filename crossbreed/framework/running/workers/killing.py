"""Ends a process and all that it has started."""

import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import Any


def kill_tree(process: Any) -> None:
    """loky needs psutil or pgrep for this, and a slim Linux has neither. But that has /proc."""
    if not Path("/proc/self/stat").exists():
        from joblib.externals.loky.backend.utils import kill_process_tree

        kill_process_tree(process)
        return
    parents = {}
    for file in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):  # it has just ended
            parents[int(file.name)] = int(
                (file / "stat").read_bytes().rpartition(b")")[2].split()[1]
            )
    family = [process.pid]
    for member in family:  # the list grows
        family += [child for child, parent in parents.items() if parent == member]
    for member in family:
        with suppress(OSError):
            os.kill(member, signal.SIGKILL)
