"""Sets whose joint spectral radius is a power of the given one, and on which bounds are tighter.

See Blondel and Nesterov, "Computationally efficient approximations of the joint spectral radius".
"""

import math
from collections.abc import Iterator

import numpy as np

from crossbreed.errors import SettingError
from crossbreed.problems.jsr.bounds.monomials import on_monomials
from crossbreed.problems.jsr.bounds.nonnegative import conic
from crossbreed.problems.jsr.certificate import LiftProof
from crossbreed.problems.jsr.certification import Task
from crossbreed.problems.jsr.matrices import check_size

HIGHEST_POWER = 64


def check_lift(lift: str, power: int, count: int, n: int) -> None:
    if power > HIGHEST_POWER:
        raise SettingError(f"a lift's order is at most {HIGHEST_POWER}, not {power}")
    sizes = {"product": n, "kronecker": n**power, "symmetric": math.comb(n + power - 1, power)}
    matrices = count**power if lift == "product" else count
    check_size(float(min(matrices, 10**99)), min(sizes[lift], 10**99), "lower the order")


def lifted(task: Task, lift: str, power: int) -> Iterator[None]:
    """The conic bound, or the ellipsoid, of the lifted set."""
    base = matrices = task.matrices
    count, n, _ = base.shape
    if lift == "symmetric":
        matrices = on_monomials(base, power)
    for _ in range(0 if lift == "symmetric" else power - 1):
        if lift == "product":
            matrices = (matrices[:, None] @ base).reshape(-1, n, n)
        else:
            size = matrices.shape[1] * n
            matrices = np.einsum("mij,mkl->mikjl", matrices, base).reshape(count, size, size)
    inner = Task(matrices, task.deadline)
    inner.floor = task.lower**power
    for _ in conic(inner):
        task.submit(LiftProof(lift, power, inner.proof))
        yield
