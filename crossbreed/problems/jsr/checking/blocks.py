"""Cut out the diagonal blocks that a certificate describes. No entry is taken for zero."""

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.problems.jsr.certificate import Component, RebasedComponent
from crossbreed.problems.jsr.checking.balls import TINY, UNIT, Ball, envelope, require
from crossbreed.problems.jsr.checking.rationals import Rationals

_MOST_SHIFT = 2**14
_MOST_EXACT_ENTRIES = 2**18


@dataclass(frozen=True, eq=False)
class Balanced:
    """Some coordinates of the set as given, with the powers of two that balance and scale them."""

    matrices: Array
    rows: Ints
    exponents: Ints
    scale: int

    @property
    def size(self) -> int:
        return len(self.rows)

    def only(self, letters: Ints) -> "Balanced":
        part = self.matrices[np.ix_(letters, self.rows, self.rows)]
        return replace(self, matrices=part, rows=np.arange(self.size))

    def exact(self) -> Rationals:
        return Rationals.of(*self._entries())

    def ball(self) -> Ball:
        """Floats, which are exact but for underflow and for integers of more than 53 bits."""
        part, shifts = self._entries()
        sizes = envelope(part)
        rounded = part.dtype.kind != "f" and sizes.max() >= 2**53
        part = part.astype(np.float64, order="C", copy=False)
        if shifts.any():
            np.ldexp(part, shifts, out=part)
        return Ball(part, np.where(sizes > 0, TINY + 2 * UNIT * rounded * envelope(part), 0.0))

    def _entries(self) -> tuple[Array, Ints]:
        shifts = self.exponents - self.exponents[:, None] - self.scale
        return self.matrices[:, self.rows[:, None], self.rows], shifts


@dataclass(frozen=True, eq=False)
class Enclosure:
    """One diagonal block of every matrix, divided by 2 ** scale."""

    ball: Ball
    scale: int = 0
    exact: Rationals | None = None
    """The block itself, if it is small and stands alone."""
    coupled: bool = False
    """Whether it both feeds another block and is fed by it, however weakly."""


@dataclass(frozen=True, eq=False)
class Coupling:
    """Blocks that feed each other, and the norms of what lies between them, over 2 ** scale."""

    members: list[int]
    norms: Floats
    scale: int


@dataclass(frozen=True, eq=False)
class Cut:
    """A set in blocks. `owners` has the number of each block's part."""

    parts: list[Balanced]
    blocks: list[Enclosure]
    owners: list[int]
    couplings: list[Coupling]


def cut(matrices: Array, components: list[Component]) -> Cut:
    """Raises ValueError unless the components make the set block triangular."""
    n, found = matrices.shape[1], Cut([], [], [], [])
    groups = [_whole(component.coordinates, 0, n) for component in components]
    order = np.concatenate(groups)
    require(sorted(order) == list(range(n)), "coordinates are missing")
    group = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
    pattern = np.asarray(matrices.any(axis=0))[np.ix_(order, order)]
    require(not pattern[group[:, None] > group].any(), "the set is not block triangular")
    for rows, component in zip(groups, components, strict=True):
        exponents, sizes = _shifts(component.exponents), _whole(component.sizes, 1, n)
        require(len(exponents) == sizes.sum() == len(rows), "the sizes do not add up")
        part = Balanced(matrices, rows, exponents, int(_shifts([component.scale])[0]))
        found.owners.extend([len(found.parts)] * len(sizes))
        found.parts.append(part)
        small = len(matrices) * len(rows) ** 2 <= _MOST_EXACT_ENTRIES
        basis, scales = _basis(component)
        if basis is None and len(sizes) == 1:
            exact = part.exact() if small and len(matrices) <= 16 else None
            found.blocks.append(Enclosure(part.ball(), part.scale, exact))
        else:
            require(small, "no split is this large")
            exact = part.exact() if basis is None else part.exact().in_basis(basis)
            _split(exact, sizes, part.scale, scales, found)
    return found


def _basis(component: Component) -> tuple[Array | None, Ints]:
    """The component's basis in integers, and its blocks' own scales."""
    if isinstance(component, RebasedComponent):
        entries = [[int(entry, 16) for entry in row] for row in component.basis]
        return np.array(entries, dtype=object), _shifts(component.scales)
    scales = np.zeros(len(component.sizes), np.int64)
    if component.rotation is None:
        return None, scales
    return Rationals.of(np.nan_to_num(np.asarray(component.rotation, float))).numerators, scales


def _split(matrices: Rationals, sizes: Ints, scale: int, scales: Ints, found: Cut) -> None:
    spans = [slice(*ends) for ends in itertools.pairwise([0, *np.cumsum(sizes)])]
    present = (matrices.numerators != 0).any(axis=0)
    feeds = np.array([[present[rows, columns].any() for columns in spans] for rows in spans])
    count, labels = connected_components(feeds, connection="strong")
    first = len(found.blocks)
    for span, own, label in zip(spans, scales.tolist(), labels, strict=True):
        block, coupled = matrices[:, span, span].over(own), bool((labels == label).sum() > 1)
        exact = None if coupled else block
        found.blocks.append(Enclosure(block.rounded(), scale + own, exact, coupled))
    for members in (np.flatnonzero(labels == label) for label in range(count)):
        if len(members) > 1:
            between = [matrices[:, spans[i], spans[j]] for i in members for j in members]
            unit = max(each.exponent for each in between if each.bits)
            norms = np.array([each.over(unit).rounded().norms().max() for each in between])
            table = norms.reshape(len(members), -1)
            found.couplings.append(Coupling((first + members).tolist(), table, scale + unit))


def _shifts(values: Any) -> Ints:
    return _whole(values, -_MOST_SHIFT, _MOST_SHIFT)


def _whole(values: Any, least: int, most: int) -> Ints:
    array = np.asarray(values)
    require(array.dtype.kind in "iu" and array.ndim == 1, "not a list of whole numbers")
    require(least <= array.min() and array.max() <= most, "a number is out of range")
    return array.astype(np.int64)
