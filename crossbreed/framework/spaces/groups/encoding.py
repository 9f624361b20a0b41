"""Items split into groups."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from numbers import Real
from typing import Annotated, Any

import numpy as np

from crossbreed.arrays import Array, Floats, Ints, Rng
from crossbreed.compiling.closures import View
from crossbreed.errors import InputError, SettingError
from crossbreed.framework.model.condition import Condition
from crossbreed.framework.model.construction import Construction
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.model.symmetry import Symmetry
from crossbreed.framework.parts.settings import Within, conform
from crossbreed.framework.spaces.groups.bundles import (
    FIRST,
    bundle_table,
    joined_sets,
    keep_together,
)
from crossbreed.framework.spaces.groups.rows import NOBODY
from crossbreed.framework.spaces.shared.distances import broken_pairs, most_kept
from crossbreed.framework.spaces.shared.keys import key_in, keys_for, level_of


class Groups(Encoding):
    """The numbers from 0 to ``items - 1``, each in one group.

    Users see a list of integer arrays, one for each group that is not empty.

    Args:
        items: How many there are.
        most: The most groups. By default, as many as there are items.
        ordered: Whether the order within a group matters, as on a route. If not, it ascends.
        numbered: Whether the groups differ, as vehicles or machines may. Users then see all `most`
            of them in order, the empty ones too.
        together: Sets of items that are never split, such as ``[(0, 5), (1, 2, 3)]``.
        optional: Whether items may be in no group. `LeftOut` gives that a price.
    """

    dtype = np.dtype(np.int64)
    method = "anneal"
    together: tuple[tuple[int, ...], ...] = ()
    optional = False
    anchored: Array | bool = False
    """For each item, whether ruins must leave it where it is."""

    def __init__(
        self,
        items: int,
        most: int | None = None,
        ordered: bool = False,
        numbered: bool = False,
        *,
        together: Iterable[Iterable[int]] = (),
        optional: bool = False,
    ) -> None:
        self.items: int = conform("the items of Groups", items, Annotated[int, Within(1, 10**7)])
        most = conform("most", most, Annotated[int, Within(1, 10**7)] | None)
        self.ordered: bool = conform("ordered", ordered, bool)
        self.numbered: bool = conform("numbered", numbered, bool)
        if numbered and most is None:
            raise SettingError("numbered groups need `most`, which says how many there are")
        self.most: int = most if most and numbered else min(most or self.items, self.items)
        if conform("optional", optional, bool):
            self.optional = True
        if sets := joined_sets(together, self.items):
            self.together, self._bundles = sets, bundle_table(sets, self.items)
        self.shape = (2 * self.items + self.most + self.optional,)

    def __repr__(self) -> str:
        flags = f"ordered={self.ordered}, numbered={self.numbered}"
        flags += f", together={list(self.together)!r:.60}" * bool(self.together)
        return f"Groups({self.items}, most={self.most}, {flags}{', optional=True' * self.optional})"

    @property
    def outside(self) -> int:
        """In a row, the items that are left out are one more group. This is its number, if any."""
        return self.most if self.optional else NOBODY

    @property
    def size(self) -> int:
        return self.items

    def row(self, labels: Ints, ranks: Array) -> Ints:
        """The row in which each item has this group and, within it, follows those of lower rank.

        A set that would be split joins its first item.
        """
        if self.together:
            first = self._bundles[FIRST]
            ranks = np.where(labels == labels[first], ranks, ranks[first] + 1e-9)
            labels = labels[first]
        return self._linked(labels, ranks)

    def _linked(self, labels: Ints, ranks: Array) -> Ints:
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
            labels = rng.integers(groups, size=n)
            if self.optional:
                labels[rng.random(n) < rng.random()] = self.outside
            row[:] = self.row(labels, rng.random(n))
        return x

    def extremes(self) -> Array:
        items = np.arange(self.items)
        labels = [items * 0, items % self.most, *[items * 0 + self.outside] * self.optional]
        return np.array([self.row(each, items) for each in labels])

    def valid(self, x: Array) -> Array:
        return np.asarray((self.repair(x) == x).all(axis=1))

    def repair(self, x: Array) -> Array:
        """The groups are kept, and as much of their order as can be read."""
        n, x = self.items, np.clip(x, NOBODY, max(self.items, self.most)).astype(np.int64)
        for row in x:
            row[n : 2 * n] = np.minimum(row[n : 2 * n], n - 1)
            row[:] = self.row(np.clip(row[:n], 0, self.most - 1 + self.optional), self.ranks(row))
        return x

    def conditions(self) -> Sequence[Condition]:
        return [Condition(keep_together, (self._bundles, self.ordered))] if self.together else []

    def key(self, row: Array) -> Hashable:
        labels, links = row[: self.items], row[self.items : 2 * self.items]
        if self.optional:  # the order of those who are left out means nothing
            links = np.where(labels == self.outside, self.items, links)
        return labels.tobytes() * self.numbered + links.tobytes()

    def differences(self, x: Array, row: Array) -> Floats:
        """How many items must change their group or, in ordered groups, have another successor."""
        n = self.items
        if self.ordered or self.numbered:
            moved = (x[:, :n] != row[:n]) & self.numbered
            relinked = (self._beside(x)[0] != self._beside(row[None])[0]) & self.ordered
            return np.asarray((moved | relinked).sum(axis=1), float)
        kept, placed = np.zeros(len(x)), row[:n] != self.outside
        for at, labels in enumerate(x[:, :n]):
            both, neither = placed & (labels != self.outside), ~placed & (labels == self.outside)
            kept[at] = most_kept(labels[both], row[:n][both]) + neither.sum()
        return n - kept

    def symmetries(self) -> dict[str, Symmetry]:
        return {"edges": Symmetry(self._other_edges, self._reversed)} if self.ordered else {}

    def decode(self, row: Array) -> Any:
        return _as_groups(row.tolist(), 0, (self.items, self.most, self.numbered))

    def bundle_of(self, item: int) -> Ints:
        """The smallest group that holds this item."""
        items = next((each for each in self.together if item in each), [item])
        return np.array(items if self.ordered else sorted(items))

    def left_out(self, groups: Iterable[Iterable[int]]) -> list[int]:
        """The items that are in none of a candidate's groups."""
        return sorted(set(range(self.items)).difference(*groups))

    def view(self) -> View | None:
        own = type(self).decode is Groups.decode
        return View(_as_groups, (self.items, self.most, self.numbered)) if own else None

    def encode(self, candidates: Any) -> Array:
        first = next((item for group in _listed(candidates) for item in _listed(group)), None)
        splits = candidates if np.iterable(first) else [candidates]
        return np.array([self._encode_one(split) for split in splits])

    def key_axes(self) -> Axes:
        return Axes.real(self.items * (1 + self.optional) + (not self.numbered))

    def from_keys(self, keys: Floats) -> Array:
        """The range of the keys is cut into a part for each group, whose items go by their keys.

        An optional item has a second key, and is left out if that is over a half. Unless groups
        are numbered, the last key says how many parts there are, on a logarithmic scale.
        """
        x, n = np.empty((len(keys), *self.shape), np.int64), self.items
        for row, own in zip(x, keys, strict=True):
            parts = self.most if self.numbered else min(int((self.most + 1) ** own[-1]), self.most)
            labels = level_of(own[:n], parts)
            if self.optional:
                labels[own[n : 2 * n] > 0.5] = self.outside
            row[:] = self.row(labels, own[:n])
        return x

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        keys, n = np.empty((len(x), len(self.key_axes().levels))), self.items
        for own, row in zip(keys, x, strict=True):
            labels, out, parts = row[:n].copy(), row[:n] == self.outside, self.most
            if not self.numbered:
                used, labels[~out] = np.unique(labels[~out], return_inverse=True)
                parts = max(len(used), 1)
                own[-1] = np.log(parts + 0.5) / np.log(self.most + 1)
            labels[out] = rng.integers(parts, size=out.sum())
            within = keys_for(self.ranks(row)[None] * self.ordered, rng)[0]
            own[:n] = (labels + 0.001 + 0.998 * within) / parts
            if self.optional:
                own[n : 2 * n] = key_in(out, 2, rng)
        return keys

    def crossover(self) -> Crossover:
        return Crossover.named("GroupCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("RandomMoves")

    def neighborhoods(self) -> Sequence[Neighborhood]:
        names = ["Relocate", "SwapItems", *["Reconnect"] * self.ordered, "Regroup"]
        return [Neighborhood.named(name) for name in names]

    def construction(self) -> Construction:
        return Construction.named("Insertions", priced=False)

    def _beside(self, x: Array) -> tuple[Ints, Ints]:
        """For each item, the one after it and the one before; if it is left out, itself."""
        n = self.items
        after, before = x[:, n : 2 * n], np.full((len(x), n + 1), NOBODY)
        np.put_along_axis(before, after, np.arange(n), axis=1)  # the last column is NOBODY's
        out = x[:, :n] == self.outside
        return np.where(out, np.arange(n), after), np.where(out, np.arange(n), before[:, :n])

    def _other_edges(self, x: Array, row: Array) -> Floats:
        broken = broken_pairs(*self._beside(x), *self._beside(row[None]))
        moved = (x[:, : self.items] != row[: self.items]) & self.numbered
        return np.asarray(np.maximum(broken, moved).sum(axis=1))

    def _reversed(self, rng: Rng) -> Iterator[Array]:
        """Groups are small, since few large ones are allowed."""
        for size in (2, 2, 2, 3, 3, 5, 8):
            ranks = rng.permutation(self.items)
            labels = np.minimum(ranks // size, self.most - 1)
            yield np.array([self.row(labels, ranks), self.row(labels, -ranks)])

    def _encode_one(self, split: Any) -> Ints:
        groups = [each for each in map(_listed, _listed(split)) if each or self.numbered]
        order = [item for group in groups for item in group]
        if len(groups) > self.most:
            raise InputError(f"there are {len(groups)} groups, and the most is {self.most}")
        numbers = all(isinstance(item, Real) for item in order)
        sizes = list(map(len, groups))
        labels = np.repeat(range(len(groups)), sizes).tolist()
        if numbers and self.optional:
            order += (missing := self.left_out(groups))
            labels += [self.outside] * len(missing)
        if not numbers or sorted(order) != list(range(self.items)):
            raise InputError(f"the groups must hold each item from 0 to {self.items - 1} once")
        ranks = np.argsort(order)
        return self._linked(np.array(labels)[ranks], ranks)


def _listed(group: Any) -> list[Any]:
    if not np.iterable(group):
        raise InputError(f"a candidate is a list of groups, each a list of items, not of {group!r}")
    return list(group)


def _as_groups(x: Any, k: int, constants: Any) -> list[Ints]:
    n, most, with_empty = constants
    groups = []
    for item in x[2 * n : 2 * n + most]:
        if item != NOBODY or with_empty:
            members = [item][:0]
            while item != NOBODY:
                members.append(item)
                item = x[n + item]
            groups.append(np.array(members, dtype=np.int64))
    return groups
