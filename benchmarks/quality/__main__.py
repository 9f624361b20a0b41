"""``python -m benchmarks.quality FOLDER... [--only METHOD...]`` writes rows of the table.

Each folder holds a version of Crossbreed. For each method and problem, the version that does best
is stored. With ``--only``, the other methods keep their rows.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from benchmarks.quality.methods import PROBLEMS_OF
from benchmarks.quality.table import FILE, Table, chance_if_no_worse, read_table, text_of
from crossbreed.files import write_atomically

_IN_A_VERSION = """
import json, sys
sys.path.insert(0, sys.argv[1])
import crossbreed
del sys.path[0]  # the benchmarks are today's
from benchmarks.quality.methods import PROBLEMS_OF
from benchmarks.quality.table import SEEDS, costs

for row in sys.argv[2:]:
    for name in PROBLEMS_OF[row]:
        try:
            print(json.dumps([row, name, costs(row, name, range(SEEDS))]))
        except (AttributeError, TypeError, crossbreed.InputError) as error:
            print(f"{sys.argv[1]} has no {row} on {name}: {error!s:.80}", file=sys.stderr)
"""


def measured(folders: list[Path], rows: list[str]) -> Table:
    table: Table = {row: {} for row in rows}
    for folder in folders:
        command = [sys.executable, "-c", _IN_A_VERSION, str(folder.resolve()), *rows]
        done = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=FILE.parents[2])
        for row, name, found in map(json.loads, done.stdout.splitlines()):
            held = table[row].setdefault(name, found)
            if chance_if_no_worse(held, found) < chance_if_no_worse(found, held):
                table[row][name] = found
    return table


parser = argparse.ArgumentParser("python -m benchmarks.quality", description=__doc__)
parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
parser.add_argument("--only", nargs="+", choices=PROBLEMS_OF, metavar="METHOD")
asked = parser.parse_args()
for folder in asked.folders:
    if not (folder / "crossbreed" / "__init__.py").exists():
        parser.error(f"{folder} has no package crossbreed in it")
new = measured(asked.folders, asked.only or list(PROBLEMS_OF))
with write_atomically(FILE) as file:
    file.write(text_of((read_table() if asked.only else {}) | new).encode())
