"""Sets whose joint spectral radius is an ordinary spectral radius."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from crossbreed.problems.jsr.certificate import SpectrumProof, TreeProof
from crossbreed.problems.jsr.certification import Task


def spectrum(task: Task) -> Iterator[None]:
    """Exact for small matrices that commute. A large one alone is measured by its eigenvectors."""
    if task.submit(SpectrumProof()) == np.inf and len(task.matrices) == 1:
        values, vectors = np.linalg.eig(task.matrices[0])
        with suppress(np.linalg.LinAlgError):
            basis = np.linalg.inv(np.where(values.imag < 0, vectors.imag, vectors.real))
            task.submit(TreeProof(np.zeros(1, bool), "2", basis))
    yield
