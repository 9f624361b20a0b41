"""What importing costs, and whether kernels are compiled only once."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from benchmarks.common import run_sections, table, timed


def imports():
    def median(module):
        code = f"import time; t = time.perf_counter(); {module}; print(time.perf_counter() - t)"
        return np.median(
            [float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(9)]
        )

    numpy = median("import numpy")
    statements = "import crossbreed", "from crossbreed import solve, Genetic"
    table(
        ["statement", "times import numpy"], [(each, median(each) / numpy) for each in statements]
    )


def compilation():
    def rows():
        with tempfile.TemporaryDirectory() as cache:
            for problem in (["box"], ["queens"], ["jsr", "--pattern", "0++"]):
                command = [sys.executable, "-m", "crossbreed", "solve", *problem]
                env = os.environ | {"NUMBA_CACHE_DIR": cache}
                yield (
                    problem[0],
                    *(timed(subprocess.check_output, command, env=env)[1] for _ in range(2)),
                )

    table(["command", "first run, seconds", "second"], rows())


SECTIONS = {"imports": imports, "compilation": compilation}

if __name__ == "__main__":
    run_sections(SECTIONS)
