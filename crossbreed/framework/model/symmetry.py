"""What may mean nothing in a candidate, such as the names of colours or a tour's first city."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crossbreed.arrays import Array, Floats, Rng

if TYPE_CHECKING:
    from crossbreed.framework.model.encoding import Encoding
    from crossbreed.framework.model.functions import Functions


class Symmetry(NamedTuple):
    """A distance that is blind to something, and the candidates that it cannot tell apart."""

    differences: Callable[[Array, Array], Floats]
    """Like `Encoding.differences`."""
    twins: Callable[[Rng], Iterable[Array]]
    """Batches of random candidates. Within each, every distance is zero."""

    def seems_to_hold(self, space: "Encoding", functions: "Functions") -> bool:
        """Whether, in each part of a problem, twins have the same pieces in some order.

        That is a test on samples, and no proof. Pieces that are zero or forbidden show nothing.
        """
        telling = False
        for twins in self.twins(np.random.default_rng(0)):
            if not space.valid(twins).all():  # a precedence or a fixed decision tells them apart
                return False
            first, *others = twins
            for part in functions.parts:
                own = np.sort(functions.pieces_at(first, part))
                telling |= bool(own[np.isfinite(own)].any())
                for row in others:
                    theirs = np.sort(functions.pieces_at(row, part))
                    if not np.allclose(own, theirs, 1e-12, 0, equal_nan=True):
                        return False
        return telling
