"""``python -m benchmarks.sweep [LIBRARY ...]``"""

import sys
import warnings

from benchmarks.common import run_sections
from benchmarks.sweep import of_deap, of_geomstats, of_pymoo, of_scipy
from benchmarks.sweep.attempts import FAULTS

LIBRARIES = {"pymoo": of_pymoo, "deap": of_deap, "geomstats": of_geomstats, "scipy": of_scipy}

warnings.simplefilter("ignore")
run_sections({name: module.sweep for name, module in LIBRARIES.items()})
sys.exit("\n".join(FAULTS) or 0)
