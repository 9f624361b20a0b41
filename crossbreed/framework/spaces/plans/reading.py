"""Which kind of draft reads a plan; and the drafts of a `Product`, and of all other encodings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, cast

import numpy as np

from crossbreed.arrays import Array, Rng
from crossbreed.errors import InputError, UnsuitableError, unknown
from crossbreed.framework.model.encoding import Encoding, unfixed
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.groups.encoding import Groups
from crossbreed.framework.spaces.integers.encoding import Categories, Integers
from crossbreed.framework.spaces.integers.grid import Grid
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.plans.charging import fill_places, propose_places
from crossbreed.framework.spaces.plans.draft import Comparison, Draft
from crossbreed.framework.spaces.plans.groups import GroupsDraft
from crossbreed.framework.spaces.plans.held import Held, hold
from crossbreed.framework.spaces.plans.orders import OrderDraft
from crossbreed.framework.spaces.plans.subsets import SubsetDraft
from crossbreed.framework.spaces.plans.vectors import VectorDraft, WordDraft
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.framework.spaces.sequences.encoding import Sequences
from crossbreed.framework.spaces.subsets.encoding import Subsets
from crossbreed.framework.spaces.subsets_up_to.encoding import SubsetsUpTo
from crossbreed.framework.spaces.words.encoding import Words


def read_plan(space: Encoding, plan: Any) -> Draft:
    """One plan, as users write it."""
    kinds: dict[Any, Any] = {
        **dict.fromkeys((Grid, Categories, Integers, Reals), VectorDraft),
        **dict.fromkeys((Permutations, Sequences), OrderDraft),
        **dict.fromkeys((Subsets, SubsetsUpTo), SubsetDraft),
        Words: WordDraft,
        Groups: GroupsDraft,
        Product: FieldsDraft,
    }
    space = unfixed(space)
    if (kind := next((each for each in kinds if isinstance(space, each)), None)) is None:
        return WholeDraft(space, plan)
    if type(space).encode is not kind.encode and plan is not None:  # a subclass's own way
        plan = kind.decode(space, space.encode([plan])[0])
    return cast("Draft", kinds[kind](space, plan))


@contextmanager
def naming(where: str) -> Iterator[None]:
    """An error in what is read inside says where that was."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise InputError(f"{where}: {error}") from None


class WholeDraft(Draft):
    """Where we know of no decisions in a candidate, all of it is one."""

    def __init__(self, space: Encoding, plan: Any) -> None:
        super().__init__(space)
        self.given, self.depth = np.array([plan is not None]), len(space.shape)
        batch = space.sample(1, np.random.default_rng(0)) if plan is None else space.encode([plan])
        if not space.valid(batch).all():
            raise InputError(f"it lies outside {space!r:.200}")
        self.row = batch[0]

    def read_mask(self, mask: Any) -> Array:
        if not isinstance(mask, bool | np.bool_):
            name = type(self.space).__name__
            raise InputError(f"a candidate of {name} is fixed as a whole, by True, or not at all")
        return super().read_mask(mask)

    def holding(self, fixed: Array) -> Encoding:
        return hold(Held, self.space, fixed, self.row)

    def comparison(self, order: bool | None) -> Comparison:
        if self.space.view_in_place() is None:
            raise UnsuitableError(f"Changes knows of no decisions in {type(self.space).__name__}")
        counted = np.full(self.space.shape, self.given[0])
        return Comparison(fill_places, propose_places, (self.row,), counted)


class FieldsDraft(Draft):
    """A dict, which may lack fields. So may its mask."""

    depth = 0

    def __init__(self, space: Product, plan: Any) -> None:
        super().__init__(space)
        plan, self.drafts = self._by_field({} if plan is None else plan), dict[str, Draft]()
        for name, field in space.fields.items():
            with naming(name):
                self.drafts[name] = read_plan(field, plan.get(name))
        self.row = space.join({name: each.row[None] for name, each in self.drafts.items()})[0]
        self.given = np.concatenate([each.given.ravel() for each in self.drafts.values()])
        self.sweeps = min(each.sweeps for each in self.drafts.values())

    def start(self) -> Array:
        row = self.row.copy()
        for name, draft in self.drafts.items():
            with naming(name):
                row[name][0] = draft.start()
        return row

    def read_mask(self, mask: Any) -> Array:
        """Also a list of the fields that are fixed."""
        if isinstance(mask, bool | np.bool_):
            mask = dict.fromkeys(self.drafts, mask)
        elif isinstance(mask, list | tuple | set) and all(isinstance(each, str) for each in mask):
            mask = dict.fromkeys(mask, True)
        mask, masks = self._by_field(mask), []
        for name, draft in self.drafts.items():
            with naming(name):
                draft.narrowed(mask.get(name, False))  # an error then names the field
                masks.append(draft.read_mask(mask.get(name, False)).ravel())
        return np.concatenate(masks)

    def holding(self, fixed: Array) -> Encoding:
        space: Product = self.space
        for name, draft in self.drafts.items():
            own, fixed = np.split(fixed, [draft.given.size])
            space = space._with(name, draft.holding(own)) if own.any() else space
        return space

    def gaps(self) -> Sequence[Any]:
        return [(name, gap) for name, draft in self.drafts.items() for gap in draft.gaps()]

    def options(self, row: Array, gap: Any, rng: Rng) -> Array:
        name, inner = gap
        if name in self.space._absent_from(row):
            return np.asarray(self.space.empty())
        own = self.drafts[name].options(row[name][0], inner, rng)
        options = np.repeat(row[None], len(own), axis=0)
        options[name][:, 0] = own
        return options

    def comparison(self, order: bool | None) -> Comparison:
        """Word by word of the flat row."""
        counted = []
        for name, draft in self.drafts.items():
            counted.append(np.zeros(draft.row.size, bool))
            if draft.given.any():
                self.space.field(name)  # which refuses one that has no place in a flat row
                if (own := draft.comparison(order)).fill is not fill_places:
                    raise UnsuitableError(
                        f"{name} is not compared position by position: leave it out of this plan,"
                        f" and give it a Changes of its own, with field={name!r}"
                    )
                counted[-1][: own.counted.size] = own.counted.ravel()
        tables = (self.space.flat(self.row),)
        return Comparison(fill_places, propose_places, tables, np.concatenate(counted))

    def _by_field(self, given: Any) -> Mapping[str, Any]:
        fields = self.space.fields
        if not isinstance(given, Mapping):
            raise InputError(f"give a dict with the keys {', '.join(fields)}, not {given!r:.60}")
        for name in (name for name in given if name not in fields):
            raise unknown("field", name, fields)
        return given
