"""Turns a problem's values into costs: the one number by which methods compare candidates."""

import numpy as np

from crossbreed.arrays import Floats

INFEASIBLE = 1e100
"""Under constraints, costs above this belong to infeasible candidates, and those below do not."""


def to_cost(signed: Floats, violation: Floats | None, penalty: float | None = None) -> Floats:
    """The costs of values that already carry the sign that makes lower better.

    NaN costs infinity. Under constraints a candidate pays `penalty` for each unit of violation;
    with no penalty, every feasible candidate ranks before every infeasible one, and those rank by
    violation (between 1e-19 and 1e30). Mapping both onto one scale lets every method handle
    constraints without knowing of them.
    """
    if violation is None:
        cost = signed
    elif penalty is not None:
        cost = signed + penalty * violation
    else:
        infeasible = 1e20 * INFEASIBLE * np.clip(violation, 1e-19, 1e30)
        cost = np.where(violation <= 0, np.minimum(signed, INFEASIBLE), infeasible)
        cost[np.isnan(signed)] = np.nan
    return np.fmin(cost, np.inf)
