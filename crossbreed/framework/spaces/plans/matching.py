"""Which of a candidate's groups stands for which of a plan's, where groups have no numbers.

That is a heaviest matching, found by augmenting paths. Where few items have moved, nearly every
group takes its heaviest edge at once.
"""

from crossbreed.arrays import Floats, Ints
from crossbreed.compiling.kernels import kernel
from crossbreed.framework.spaces.plans.chains import NOWHERE

OWNER, REACHED_BY, WAITING, NEXT_EDGE = range(4)
_BETTER = 1 + 1e-12


@kernel
def match(
    first: int, firsts: Ints, labels: Ints, homes: Ints, worth: Floats, room: Ints, gains: Floats
) -> None:
    """Add one group, whose `first` edge this is, to a heaviest matching of those before it.

    An edge is an item. It joins the group ``labels[item]`` to the plan's group ``homes[item]``, and
    weighs ``worth[item]``. A group's edges begin at ``firsts[group]``, and follow each other by
    ``room[NEXT_EDGE]``. For each home, ``room[OWNER]`` has the edge that is chosen.
    """
    owner, reached_by, waiting = room[OWNER], room[REACHED_BY], room[WAITING]
    edge, gain, best, end, count, seen = first, 0.0, 0.0, NOWHERE, 0, 0
    reached = waiting[len(owner) // 2 :]
    while True:
        while edge != NOWHERE:  # of a group that is free to choose, after a path with this gain
            home, total = homes[edge], gain + worth[edge]
            if total > max(gains[home], best) * _BETTER and edge != owner[home]:
                if not gains[home]:
                    reached[seen], seen = home, seen + 1
                gains[home], reached_by[home] = total, edge
                total -= 0.0 if owner[home] == NOWHERE else worth[owner[home]]
                if total > best:
                    best, end = total, home
                if owner[home] != NOWHERE and not _is_among(home, waiting, count):
                    waiting[count], count = home, count + 1
            edge = room[NEXT_EDGE, edge]
        if not count:
            break
        count -= 1
        ousted = owner[waiting[count]]
        edge, gain = firsts[labels[ousted]], gains[waiting[count]] - worth[ousted]
    for index in range(seen):
        gains[reached[index]] = 0.0
    while end != NOWHERE:  # each group on the path takes its new home, and frees its old one
        edge = reached_by[end]
        owner[end], end, other = edge, NOWHERE, firsts[labels[edge]]
        while other != NOWHERE:
            end = homes[other] if other != edge and owner[homes[other]] == other else end
            other = room[NEXT_EDGE, other]


@kernel
def _is_among(home: int, listed: Ints, count: int) -> bool:
    for index in range(count):  # noqa: SIM110
        if listed[index] == home:
            return True
    return False
