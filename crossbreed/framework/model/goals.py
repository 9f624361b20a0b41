"""Several objectives: their names and senses, and the slices that make one of them."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import Annotated, Any, NamedTuple

import numpy as np

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.framework.model.dominance import spread
from crossbreed.framework.parts.settings import Within, conform
from crossbreed.framework.parts.stored import stored

MOST_OBJECTIVES = 30


class Goals(NamedTuple):
    """The objectives of a problem that has several."""

    names: tuple[str, ...]
    signs: Floats
    """What each value is multiplied by to make lower better."""
    reference: Floats | None
    """The user's reference point for hypervolumes."""


def read_goals(objectives: Any, maximize: Any, reference: Any) -> Goals | None:
    """What a problem's arguments stand for. None if it has one objective."""
    kinds = Annotated[int, Within(1, MOST_OBJECTIVES)] | Sequence[str]
    given = conform("objectives", objectives, kinds)
    names = tuple(f"value{place}" for place in range(given)) if isinstance(given, int) else given
    if not 1 <= len(set(names)) == len(names) <= MOST_OBJECTIVES:
        raise InputError(f"objectives must be 1 to {MOST_OBJECTIVES} different names")
    senses = np.ravel(maximize)
    if np.ndim(maximize) and (len(senses) != len(names) or senses.dtype.kind not in "bi"):
        raise InputError(f"maximize is True or False, or a list of {len(names)} of those")
    if len(names) == 1:
        if reference is not None:
            raise InputError("a reference point is for several objectives")
        return None
    signs = np.where(np.resize(senses, len(names)), -1.0, 1.0)
    return Goals(
        names, signs, None if reference is None else one_each("reference", reference, len(names))
    )


def one_each(name: str, given: Any, count: int) -> Floats:
    """A finite number for each objective."""
    try:
        if (numbers := np.array(given, float)).shape == (count,) and np.isfinite(numbers).all():
            return numbers
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be {count} numbers, one for each objective, not {given!r:.60}")


@stored("slice")
class Slice(NamedTuple):
    """One objective made of several: from ``z = weights * (objectives - origin)``, the sum of `z`.

    Tchebycheff's is the largest of `z` instead, with a little of the sum to break ties.
    """

    weights: tuple[float, ...]
    origin: tuple[float, ...]
    tchebycheff: bool = False

    def of(self, objectives: Floats) -> Floats:
        return scalarized(objectives - self.origin, np.array(self.weights), self.tchebycheff)


TIE_BREAK = 0.01


def scalarized(offsets: Floats, weights: Floats, tchebycheff: bool) -> Floats:
    """`Slice.of`, for arrays that broadcast. One objective that is not finite makes it infinite."""
    z = weights * np.where(np.isfinite(offsets), offsets, np.nan)
    total = z.sum(axis=-1)
    return np.asarray(np.fmin(z.max(axis=-1) + TIE_BREAK * total if tchebycheff else total, np.inf))


@cache
def even_weights(count: int, objectives: int) -> Floats:
    """So many rows that each sum to 1, evenly spread: the corners first, then ever finer.

    They lie on the lattice of Das and Dennis, "Normal-boundary intersection".
    """
    parts = 1
    while math.comb(parts + objectives - 1, parts) < count:
        parts += 1
    picks = np.array(list(combinations_with_replacement(range(objectives), parts)))
    lattice = np.column_stack([(picks == each).mean(axis=1) for each in range(objectives)])
    weights: Floats = lattice[spread(-lattice, count)]
    weights.flags.writeable = False
    return weights
