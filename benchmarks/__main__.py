"""``python -m benchmarks [NAME ...]`` runs every benchmark, each in a process of its own."""

import os
import platform
import subprocess
import sys

NAMES = """startup throughput pricing own_problems rules linear plans shops replanning landmarks
bbob hard_objectives few_evaluations fronts discrete box box_study jsr columns entropy convex
rank_sparsity parallel sweep design papers"""

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
failed = []
for name in sys.argv[1:] or NAMES.split():
    print(f"## {name}\n", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        failed.append(name)
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
