"""Mixed variables."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.compiling.kernels import is_kernel
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.roles import Crossover, Mutation
from crossbreed.framework.spaces.integers.encoding import Categories
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo

_LAYOUTS: WeakKeyDictionary["Product", Any] = WeakKeyDictionary()


class Product(Encoding):
    """Named encodings side by side: ``Product(rate=Reals(0, 1), order=Permutations(5))``.

    Users see a candidate as a dict, in which a field of one number is a plain number. A batch is
    a structured array of one column: ``x["order"][:, 0]`` is the batch of that field.
    """

    def __init__(self, **fields: Encoding) -> None:
        if not fields or not all(isinstance(each, Encoding) for each in fields.values()):
            raise InputError("Product takes named encodings, as in Product(rate=Reals(0, 1))")
        self.fields = fields
        self.shape = (1,)
        self.dtype = np.dtype([(name, each.dtype, each.shape) for name, each in fields.items()])

    @property
    def can_draw(self) -> bool:
        """Whether each field has neighbourhoods that draw one move at a time."""
        nested = any(isinstance(each, Product) for each in self.fields.values())
        moves = (near for each in self.fields.values() for near in each.neighborhoods())
        return not nested and all(is_kernel(near.draw) for near in moves)

    @property
    def method(self) -> str:  # type: ignore[override]
        return "anneal" if self.can_draw else Encoding.method

    def __repr__(self) -> str:
        return f"Product({', '.join(f'{name}={each!r}' for name, each in self.fields.items())})"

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

    def key(self, row: Array) -> Hashable:
        return tuple(each.key(row[name][0]) for name, each in self.fields.items())

    def decode(self, row: Array) -> Any:
        flat, readers = _LAYOUTS.get(self) or _layout(self)
        candidate = dict(zip(self.fields, row.view(flat).item(), strict=True))
        for name, read in readers:
            candidate[name] = read(candidate[name])
        return candidate

    def neighborhoods(self) -> Sequence[Neighborhood]:
        by_field = Neighborhood.named("FieldMoves")
        return [by_field] if self.can_draw else super().neighborhoods()

    def encode(self, candidates: Any) -> Array:
        given = [candidates] if isinstance(candidates, Mapping) else list(candidates)
        if not all(isinstance(one, Mapping) and set(one) == set(self.fields) for one in given):
            raise InputError(f"a candidate is a dict with the keys {', '.join(self.fields)}")
        batches = {  # one by one, since a list of plain numbers would be read as one candidate
            name: np.concatenate([each.empty(), *(each.encode([one[name]]) for one in given)])
            for name, each in self.fields.items()
        }
        return self.join(batches)

    def crossover(self) -> Crossover:
        return Crossover.named("FieldCrossover")

    def mutation(self) -> Mutation:
        return Mutation.named("FieldMutation")

    def split(self, count: int) -> Sequence[Encoding]:
        """Regions of the first field that can be split."""
        for name, each in self.fields.items():
            try:
                return [Product(**{**self.fields, name: region}) for region in each.split(count)]
            except UnsuitableError:
                continue
        return super().split(count)


def _layout(product: Product) -> Any:
    """For a quick `decode`: a type in which single numbers are scalars, and what reads the rest."""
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
    _LAYOUTS[product] = np.dtype(layout), readers
    return _LAYOUTS[product]


def _decode_single(encoding: Encoding, row: Array) -> Any:
    value = encoding.decode(row)
    return value.item() if isinstance(value, np.ndarray) else value
