"""Mixed variables."""

import copy
import math
import struct
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, partial
from types import MappingProxyType
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np

from crossbreed.arrays import Array, Floats, Rng
from crossbreed.compiling.closures import View
from crossbreed.compiling.kernels import is_kernel
from crossbreed.errors import InputError, UnsuitableError, unknown
from crossbreed.framework.model.condition import Condition
from crossbreed.framework.model.distribution import Distribution
from crossbreed.framework.model.encoding import Axes, Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.spaces.continuous.reals import Cube, Reals
from crossbreed.framework.spaces.integers.encoding import Categories, Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.product.records import record_view
from crossbreed.framework.spaces.product.unit_cube import UnitCube
from crossbreed.framework.spaces.product.when import When, conditions_of
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo

_LAYOUTS: WeakKeyDictionary["Product", Any] = WeakKeyDictionary()
_CODES = {np.dtype(np.float64): "d", np.dtype(np.int64): "q"}
_CUBES: WeakKeyDictionary["Product", UnitCube] = WeakKeyDictionary()


class Product(Encoding):
    """Named encodings side by side: ``Product(rate=Reals(0, 1), order=Permutations(5))``.

    Users see a candidate as a dict, in which a field of one number is a plain number. A batch is
    a structured array of one column: ``x["order"][:, 0]`` is the batch of that field. A field that
    is given by `When` is left out of the dict where it does not exist.
    """

    _conditions: Mapping[str, tuple[str, Array]] = MappingProxyType({})

    def __init__(self, **fields: Encoding | When) -> None:
        if conditions := conditions_of(fields):
            self._conditions, self._given = conditions, fields
        self._set({name: e.encoding if isinstance(e, When) else e for name, e in fields.items()})

    def _set(self, fields: dict[str, Encoding]) -> None:
        if not fields or not all(isinstance(each, Encoding) for each in fields.values()):
            raise InputError("Product takes named encodings, as in Product(rate=Reals(0, 1))")
        self.fields = fields
        self.shape = (1,)
        self.dtype = np.dtype([(name, each.dtype, each.shape) for name, each in fields.items()])

    @property
    def can_draw(self) -> bool:
        """Whether each field has neighbourhoods that draw one move at a time."""
        moves = (near for each in self.fields.values() for near in each.neighborhoods())
        return _is_flat(self.dtype) and all(is_kernel(near.draw) for near in moves)

    @property
    def method(self) -> str:  # type: ignore[override]
        if all(isinstance(each, Reals) for each in self.fields.values()):
            return "continuous" if self.size <= 100 else "continuous-large"
        return "anneal" if self.can_draw else Encoding.method

    def __repr__(self) -> str:
        given = self._given if self._conditions else self.fields
        return f"Product({', '.join(f'{name}={each!r}' for name, each in given.items())})"

    @property
    def size(self) -> int:
        return sum(each.size for each in self.fields.values())

    @property
    def branching(self) -> float:
        return sum(each.size * each.branching for each in self.fields.values()) / self.size

    def join(self, batches: Mapping[str, Array]) -> Array:
        """One batch from a batch of each field."""
        x = np.empty((len(next(iter(batches.values()))), 1), self.dtype)
        for name in self.fields:
            x[name][:, 0] = batches[name]
        return x

    def sample(self, count: int, rng: Rng) -> Array:
        return self.join({name: each.sample(count, rng) for name, each in self.fields.items()})

    def extremes(self) -> Array:
        """The fields' extremes side by side. A field that has too few is filled up at random."""
        rng, own = np.random.default_rng(0), [each.extremes() for each in self.fields.values()]
        x = self.sample(max(map(len, own)), rng)
        for name, batch in zip(self.fields, own, strict=True):
            x[name][: len(batch), 0] = batch
        return x

    def valid(self, x: Array) -> Array:
        checks = [each.valid(x[name][:, 0]) for name, each in self.fields.items()]
        return np.asarray(np.all(checks, axis=0))

    def repair(self, x: Array) -> Array:
        return self.join({name: each.repair(x[name][:, 0]) for name, each in self.fields.items()})

    def conditions(self) -> Sequence[Condition]:
        return [
            each._replace(fields=(name, *each.fields))
            if _is_flat(self.dtype) and name not in self._conditions
            else Condition()
            for name, space in self.fields.items()
            for each in space.conditions()
        ]

    def key(self, row: Array) -> Hashable:
        absent, fields = self._absent_from(row), self.fields.items()
        return tuple(None if name in absent else each.key(row[name][0]) for name, each in fields)

    def differences(self, x: Array, row: Array) -> Floats:
        """The sum over the fields that both candidates have."""
        total, pairs = np.zeros(len(x)), [self._absent_from(row) | self._absent_from(e) for e in x]
        for name, each in self.fields.items():
            both = np.array([name not in absent for absent in pairs], bool)
            total += both * each.differences(x[name][:, 0], row[name][0])
        return total

    def cardinality(self) -> float:
        return math.prod(each.cardinality() for each in self.fields.values())

    def axes(self) -> Axes | None:
        return _side_by_side([each.axes() for each in self.fields.values()])

    def from_unit(self, unit: Floats) -> Array:
        return self.join(self._unit_cube().from_unit(unit))

    def to_unit(self, x: Array) -> Floats:
        """A field that does not exist is put in the middle."""
        cube, exists = self._unit_cube(), dict[str, Any]()
        unit = cube.to_unit(x)
        for name, (parent, rows) in self._conditions.items():
            exists[name] = (x[parent][:, 0] == rows).any(axis=1) & exists.get(parent, True)
            unit[~exists[name], cube.columns[name]] = 0.5
        return unit

    def cube(self) -> Encoding | None:
        return Cube(axes) if (axes := self.axes()) else None

    def key_axes(self) -> Axes | None:
        return _side_by_side([each.key_axes() for each in self.fields.values()])

    def from_keys(self, keys: Floats) -> Array:
        """The keys of one field follow those of another."""
        counts = [len(cast("Axes", each.key_axes()).levels) for each in self.fields.values()]
        own = dict(zip(self.fields, np.split(keys, np.cumsum(counts)[:-1], axis=1), strict=True))
        return self.join({name: each.from_keys(own[name]) for name, each in self.fields.items()})

    def to_keys(self, x: Array, rng: Rng) -> Floats:
        return np.hstack([each.to_keys(x[name][:, 0], rng) for name, each in self.fields.items()])

    def decode(self, row: Array) -> Any:
        unpack, readers = _LAYOUTS.get(self) or _layout(self)
        candidate = dict(zip(self.fields, unpack(row)))  # noqa: B905
        for name, read in readers:
            candidate[name] = read(candidate[name])
        for name in self._absent_from(row) if self._conditions else ():
            del candidate[name]
        return candidate

    def flat(self, row: Array) -> Array:
        """Its fields one after another, a word for each entry."""
        return row.view(np.int64) if _is_flat(self.dtype) else row

    def field(self, name: str) -> tuple[Encoding, slice]:
        if name not in self.fields:
            raise unknown("field", name, self.fields)
        if not _is_flat(self.dtype) or name in self._conditions:
            raise UnsuitableError("a structure needs fields of numbers, which always exist")
        return self.place_of(name)

    def place_of(self, name: str) -> tuple[Encoding, slice]:
        """`field`, also for one that may not exist."""
        kind, offset, *_ = cast("Any", self.dtype.fields)[name]
        return self.fields[name], slice(offset // 8, (offset + kind.itemsize) // 8)

    def view(self) -> View | None:
        return self._record(in_place=False)

    def view_in_place(self) -> View | None:
        return self._record(in_place=True)

    def _record(self, in_place: bool) -> View | None:
        plain = (
            _is_flat(self.dtype) and not self._conditions and type(self).decode is Product.decode
        )
        return record_view(self.fields, in_place) if plain else None

    def neighborhoods(self) -> Sequence[Neighborhood]:
        """An order beside a row of choices is a schedule, in which choices tend to drift."""
        if not self.can_draw:
            return super().neighborhoods()
        rows = [each for each in self.fields.values() if each.size > 1]
        kinds = Permutations | Sequences, Integers
        drifts = all(any(isinstance(each, kind) for each in rows) for kind in kinds)
        return [Neighborhood.named("Recall" if drifts else "FieldMoves")]

    def encode(self, candidates: Any) -> Array:
        given = [candidates] if isinstance(candidates, Mapping) else list(candidates)
        return np.concatenate([self.empty(), *map(self._encode_one, given)])

    def crossover(self) -> Crossover:
        return Crossover.named("FieldCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("FieldMutation")

    def distributions(self) -> Sequence[Distribution]:
        if not all(each.distributions() for each in self.fields.values()):
            return []
        reals = all(isinstance(each, Reals) for each in self.fields.values())
        return [Distribution.named("Normal" if reals else "FieldDistributions")]

    def split(self, count: int) -> Sequence[Encoding]:
        """Regions of the first field that can be split."""
        for name, each in self.fields.items():
            try:
                return [self._with(name, region) for region in each.split(count)]
            except UnsuitableError:
                continue
        return super().split(count)

    def _unit_cube(self) -> UnitCube:
        return _CUBES.get(self) or _CUBES.setdefault(self, UnitCube(self.fields))

    def _with(self, name: str, encoding: Encoding) -> "Product":
        other = copy.copy(self)
        other._set({**self.fields, name: encoding})
        if self._conditions:
            old = self._given[name]
            new = When(old.field, old.values, encoding) if isinstance(old, When) else encoding
            other._given = {**self._given, name: new}
        return other

    def _absent_from(self, row: Array) -> set[str]:
        absent = set[str]()
        for name, (parent, rows) in self._conditions.items():
            if parent in absent or row[parent][0, 0] not in rows:
                absent.add(name)
        return absent

    def _encode_one(self, one: Any) -> Array:
        """A field that does not exist may be left out."""
        keys = set(self.fields)
        if isinstance(one, Mapping) and keys - set(self._conditions) <= set(one) <= keys:
            rng, fields = np.random.default_rng(0), self.fields.items()
            x = self.join(
                {n: e.encode([one[n]]) if n in one else e.sample(1, rng) for n, e in fields}
            )
            if keys - set(one) <= self._absent_from(x[0]):
                return x
        raise InputError(f"a candidate is a dict with the keys {', '.join(self.fields)}")


def _side_by_side(axes: Sequence[Any]) -> Axes | None:
    return Axes(*map(np.concatenate, zip(*axes, strict=True))) if all(axes) else None


@cache
def _is_flat(kind: np.dtype[Any]) -> bool:
    return all(kind[name].base in _CODES for name in kind.names or ())


def _layout(product: Product) -> Any:
    """For a quick `decode`: what unpacks a row, single numbers as scalars, and what reads on."""
    layout: list[tuple[str, Any, tuple[int, ...]]] = []
    readers: list[tuple[str, Callable[[Any], Any]]] = []
    for name, each in product.fields.items():
        single = each.shape == (1,) and not isinstance(each, SubsetsUpTo)  # which may be empty
        scalar = single and not product.dtype.hasobject  # objects cannot be viewed as another type
        if scalar and type(each) is Categories and each.single:
            readers.append((name, each.choices.__getitem__))
        elif not (scalar and type(each).decode is Encoding.decode):
            readers.append((name, partial(_decode_single, each) if single else each.decode))
            scalar = False
        layout.append((name, each.dtype, () if scalar else each.shape))
    flat, codes = np.dtype(layout), ["" if shape else _CODES.get(t, "") for _, t, shape in layout]
    if all(codes):
        unpack = struct.Struct("=" + "".join(codes)).unpack
        _LAYOUTS[product] = lambda row: unpack(row.tobytes()), readers
    else:
        _LAYOUTS[product] = lambda row: row.view(flat).item(), readers
    return _LAYOUTS[product]


def _decode_single(encoding: Encoding, row: Array) -> Any:
    value = encoding.decode(row)
    return value.item() if isinstance(value, np.ndarray) else value
