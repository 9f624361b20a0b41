"""Items split into groups."""

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError, SettingError
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.parts.settings import Within, conform
from crossbreed.framework.spaces.groups.rows import NOBODY


class Groups(Encoding):
    """The numbers from 0 to ``items - 1``, each in exactly one group.

    Users see a list of integer arrays, one for each group that is not empty.

    Args:
        items: How many there are.
        most: The most groups. By default, as many as there are items.
        ordered: Whether the order within a group matters, as on a route. If not, it ascends.
        numbered: Whether the groups differ, as vehicles or machines may. Users then see all `most`
            of them in order, the empty ones too.
    """

    dtype = np.dtype(np.int64)
    method = "anneal"

    def __init__(
        self, items: int, most: int | None = None, ordered: bool = False, numbered: bool = False
    ) -> None:
        self.items: int = conform("the items of Groups", items, Annotated[int, Within(1, 10**7)])
        most = conform("most", most, Annotated[int, Within(1, 10**7)] | None)
        self.ordered: bool = conform("ordered", ordered, bool)
        self.numbered: bool = conform("numbered", numbered, bool)
        if numbered and most is None:
            raise SettingError("numbered groups need `most`, which says how many there are")
        self.most: int = most if most and numbered else min(most or self.items, self.items)
        self.shape = (2 * self.items + self.most,)

    def __repr__(self) -> str:
        flags = f"ordered={self.ordered}, numbered={self.numbered}"
        return f"Groups({self.items}, most={self.most}, {flags})"

    @property
    def size(self) -> int:
        return self.items

    def row(self, labels: Ints, ranks: Array) -> Ints:
        """The row in which each item has this group and, within it, follows those of lower rank."""
        n, row = self.items, np.full(self.shape, NOBODY)
        order = np.lexsort((ranks, labels)) if self.ordered else labels.argsort(kind="stable")
        opens = np.diff(labels[order], prepend=NOBODY) != 0
        row[:n], row[2 * n + labels[order[opens]]] = labels, order[opens]
        row[n + order[:-1]] = np.where(opens[1:], NOBODY, order[1:])
        return row

    def ranks(self, row: Array) -> Ints:
        """For each item, how many follow it in its group, negated."""
        onward = row[self.items : 2 * self.items]
        ranks = -(onward != NOBODY).astype(np.int64)
        for _ in range(self.items.bit_length()):  # by doubling, which also ends on a broken row
            going = onward != NOBODY
            ranks, onward = ranks + going * ranks[onward], np.where(going, onward[onward], NOBODY)
        return np.asarray(ranks)

    def sample(self, count: int, rng: Rng) -> Array:
        """Unless `most` limits them, few groups are as likely as many, on a logarithmic scale."""
        x, n = np.empty((count, *self.shape), np.int64), self.items
        for row in x:
            free = self.most == n and not self.numbered
            groups = int((n + 1) ** rng.random()) if free else self.most
            row[:] = self.row(rng.integers(groups, size=n), rng.random(n))
        return x

    def extremes(self) -> Array:
        items = np.arange(self.items)
        return np.array([self.row(each, items) for each in (items * 0, items % self.most)])

    def valid(self, x: Array) -> Array:
        return np.asarray((self.repair(x) == x).all(axis=1))

    def repair(self, x: Array) -> Array:
        """The groups are kept, and as much of their order as can be read."""
        n, x = self.items, np.clip(x, NOBODY, max(self.items, self.most)).astype(np.int64)
        for row in x:
            row[n : 2 * n] = np.minimum(row[n : 2 * n], n - 1)
            row[:] = self.row(np.clip(row[:n], 0, self.most - 1), self.ranks(row))
        return x

    def key(self, row: Array) -> Hashable:
        return (row if self.numbered else row[self.items : 2 * self.items]).tobytes()

    def decode(self, row: Array) -> Any:
        return _as_groups(row.tolist(), 0, (self.items, self.numbered))

    def view(self) -> View | None:
        own = type(self).decode is Groups.decode
        return View(_as_groups, (self.items, self.numbered)) if own else None

    def encode(self, candidates: Any) -> Array:
        first = next((item for group in _listed(candidates) for item in _listed(group)), None)
        splits = candidates if np.iterable(first) else [candidates]
        return np.array([self._encode_one(split) for split in splits])

    def crossover(self) -> Crossover:
        return Crossover.named("GroupCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        names = ["Relocate", "SwapItems", *["Reconnect"] * self.ordered]
        return [Neighborhood.named(name) for name in names]

    def construction(self) -> Construction:
        return Construction.named("Insertions", priced=False)

    def _encode_one(self, split: Any) -> Ints:
        groups = [each for each in map(_listed, _listed(split)) if each or self.numbered]
        order = [item for group in groups for item in group]
        if len(groups) > self.most:
            raise InputError(f"there are {len(groups)} groups, and the most is {self.most}")
        numbers = all(isinstance(item, Real) for item in order)
        if not numbers or sorted(order) != list(range(self.items)):
            raise InputError(f"the groups must hold each item from 0 to {self.items - 1} once")
        ranks = np.argsort(order)
        return self.row(np.repeat(range(len(groups)), list(map(len, groups)))[ranks], ranks)


def _listed(group: Any) -> list[Any]:
    if not np.iterable(group):
        raise InputError(f"a candidate is a list of groups, each a list of items, not of {group!r}")
    return list(group)


def _as_groups(x: Any, k: int, constants: Any) -> list[Ints]:
    n, with_empty = constants
    groups = []
    for item in x[2 * n :]:
        if item != NOBODY or with_empty:
            members = [item][:0]
            while item != NOBODY:
                members.append(item)
                item = x[n + item]
            groups.append(np.array(members, dtype=np.int64))
    return groups
