"""Sets whose joint spectral radius is a power of the given one, and on which bounds are tighter.

See Blondel and Nesterov, "Computationally efficient approximations of the joint spectral radius".
"""

from collections.abc import Iterator

from crossbreed.problems.jsr.bounds.nonnegative import conic
from crossbreed.problems.jsr.certificate import LiftProof
from crossbreed.problems.jsr.certification import Task
from crossbreed.problems.jsr.checking.balls import Ball
from crossbreed.problems.jsr.checking.blocks import Enclosure
from crossbreed.problems.jsr.checking.lifting import lift


def lifted(task: Task, kind: str, power: int) -> Iterator[None]:
    """The conic bound, or the ellipsoid, of the lifted set."""
    inner = Task(Enclosure(Ball(lift(task.matrices, kind, power))), task.deadline)
    inner.floor = task.lower**power
    for _ in conic(inner):
        task.submit(LiftProof(kind, power, inner.proof))
        yield
