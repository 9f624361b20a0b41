"""The methods of SciPy's ``minimize``."""

from functools import partial

import crossbreed as cb
from benchmarks.sweep.attempts import in_every_space, report


def sweep():
    from scipy.optimize._minimize import MINIMIZE_METHODS

    spelling = {"cg": "CG", "bfgs": "BFGS", "newton-cg": "Newton-CG", "nelder-mead": "Nelder-Mead"}
    spelling |= {name: name.upper() for name in ("l-bfgs-b", "tnc", "cobyla", "cobyqa", "slsqp")}
    names = [(spelling | {"powell": "Powell"}).get(name, name) for name in MINIMIZE_METHODS]
    report({"methods of minimize": {n: in_every_space(partial(cb.Scipy, n)) for n in names}})
