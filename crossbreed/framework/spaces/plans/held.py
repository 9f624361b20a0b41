"""An encoding in which some decisions are fixed."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from crossbreed.arrays import Array, Ints, Rng
from crossbreed.framework.model.condition import Condition
from crossbreed.framework.model.encoding import Encoding


class Held(Encoding):
    """Mixed into a copy of an encoding by `hold`. As it stands, it fixes the whole candidate.

    A subclass for a kind of encoding overrides `keeps`, `restore` and `condition`.
    """

    _unfixed: Encoding
    _free: Ints
    fixed: Array
    """For each decision, whether it stays."""
    plan: Array
    """A row that says how."""

    def keeps(self, x: Array) -> Array:
        """For each candidate of the whole space, whether it has what is fixed."""
        return np.array([self.key(row) == self.key(self.plan) for row in x], bool)

    def restore(self, x: Array) -> Array:
        """Candidates of the whole space, with what is fixed put back. It may alter `x`."""
        return np.repeat(self.plan[None], len(x), axis=0)

    def condition(self) -> Condition:
        return Condition()

    def __repr__(self) -> str:
        fixed = np.flatnonzero(self.fixed).tolist()
        return f"{self._unfixed!r} with {fixed} fixed as in {self.plan.tolist()}"

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, type(self).__bases__, vars(self)

    def cardinality(self) -> float:
        return 1 if self.fixed.all() else super().cardinality()

    def sample(self, count: int, rng: Rng) -> Array:
        return self.restore(self._unfixed.sample(count, rng))

    def extremes(self) -> Array:
        return self.restore(self._unfixed.extremes())

    def valid(self, x: Array) -> Array:
        valid = self._unfixed.valid(x)
        valid[valid] = self.keeps(x[valid])
        return valid

    def repair(self, x: Array) -> Array:
        return self.restore(self._unfixed.repair(x.copy()))

    def conditions(self) -> Sequence[Condition]:
        return [*super().conditions(), self.condition()]


def hold(mixin: type, space: Encoding, fixed: Array, plan: Array, **more: Any) -> Encoding:
    """A copy of an encoding, which is still of its class, and has these attributes besides."""
    held: Encoding = _blank(mixin, type(space))
    vars(held).update(
        vars(space), _unfixed=space, _free=np.flatnonzero(~fixed), fixed=fixed, plan=plan, **more
    )
    return held


def _blank(mixin: type, kind: type) -> Any:
    return object.__new__(_mixed(mixin, kind))


@cache
def _mixed(mixin: type, kind: type) -> Any:
    return type(kind)(kind.__name__, (mixin, kind), {})
