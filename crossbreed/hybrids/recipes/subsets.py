"""Recipes for any problem over subsets whose value is a logarithm, such as a log-volume.

See Chang, "Heuristic optimization methods for three matrix problems", chapter 4.
"""

import math
from typing import Annotated

from crossbreed.framework.methods.trajectory.descent import Descent
from crossbreed.framework.methods.trajectory.window import FirstItems, WindowSearch
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Share, Within, conform
from crossbreed.hybrids.relay import Relay
from crossbreed.hybrids.restarts import Restarts


@register
def wss() -> Relay:
    """Windowed subset selection: one pass over the items."""
    return Relay(FirstItems(), WindowSearch(passes=1))


@register
def mwss() -> Relay:
    """Multi-pass windowed subset selection: passes until no exchange gains."""
    return Relay(FirstItems(), WindowSearch())


@register
def rmwss(
    gamma: float = 2.0, trials: int = 1, prune: float | None = None, tenure: int | None = None
) -> Restarts:
    """Randomised MWSS: the best of several `trials` from random subsets.

    An exchange that multiplies the volume by v is drawn with odds ``v ** gamma - 1``. An item whose
    best v is under `prune` is left out for the rest of the trial, or for `tenure` passes.

    Args:
        gamma: How strongly a large gain is favoured, when the leaving member is drawn.
        trials: How many runs there are.
        prune: Stop offering an item whose best exchange loses more than this.
        tenure: For how many passes such an item is left out.
    """
    loss = None if prune is None else -math.log(conform("prune", prune, Share))
    return Restarts(WindowSearch(gamma=gamma, prune=loss, tenure=tenure), count=trials)


@register
def srrqr(f: float = 1.0) -> Relay:
    """Gu and Eisenstat's strong rank-revealing QR: the best exchange, while it gains over `f`.

    Args:
        f: An exchange must raise the volume by more than this factor.
    """
    gain = math.log(conform("f", f, Annotated[float, Within(1)]))
    return Relay(FirstItems(), Descent(rule="best", min_gain=max(gain, 1e-11)))
