"""pymoo's kinds of variable as our encodings, and back."""

import warnings
from typing import Any

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError, UnsuitableError
from crossbreed.framework.bridges.bounds import space_between
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Bits, Categories, Integers
from crossbreed.framework.spaces.permutations.encoding import Permutations
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.optional import is_instance

_ORDERINGS = {
    "pymoo.problems.single.flowshop_scheduling": "FlowshopScheduling",
    "pymoo.problems.single.traveling_salesman": "TravelingSalesman",
}
"""pymoo cannot declare a permutation: these problems pass theirs off as integers."""


class Mask(Bits):
    """Bits that the user sees as booleans, since ``items[x]`` means something else for integers."""

    def decode(self, row: Array) -> Any:
        return row.astype(bool)


def encoding_of(theirs: Any) -> Encoding:
    """The space of a pymoo problem."""
    if is_instance(theirs, f"{__package__}.exported", "Exported"):
        ours: Encoding = theirs.ours.encoding
        return ours
    if any(is_instance(theirs, module, name) for module, name in _ORDERINGS.items()):
        return Permutations(theirs.n_var)
    if variables := getattr(theirs, "vars", None):
        return Product(**{str(name): _field(name, each) for name, each in variables.items()})
    size, kind = theirs.n_var, np.dtype(theirs.vtype or float).kind
    if size < 1:
        raise UnsuitableError("a pymoo problem needs n_var, or vars")
    if kind == "b" and (theirs.xl is None or theirs.xu is None):
        return Mask(size)
    if theirs.xl is None or theirs.xu is None:
        raise UnsuitableError("a pymoo problem needs the bounds xl and xu, as numbers")
    lower, upper = np.ones(size) * theirs.xl, np.ones(size) * theirs.xu
    if kind == "b":
        return Mask(size)._between(*np.array([lower > 0, upper > 0], np.int64))
    if kind not in "iu":
        return Reals(lower, upper)
    if size > 2 and np.ptp(lower) == np.ptp(upper) == lower[0] == 0 and 0 <= size - upper[0] <= 1:
        warnings.warn(
            f"{type(theirs).__name__} is read as {size} integers that may repeat; say what it is"
            f" with as_problem(problem, Permutations({size})) or as_problem(problem,"
            f" Integers(0, {upper[0]:g}, {size}))",
            stacklevel=2,
        )
    return space_between(np.ceil(lower), np.floor(upper), whole=True)


def _field(name: object, variable: Any) -> Encoding:
    from pymoo.core.variable import Binary, Choice, Integer, Real

    try:
        if isinstance(variable, Binary):
            return Categories([False, True])
        if isinstance(variable, Choice):
            return Categories(() if variable.options is None else variable.options)
        if isinstance(variable, Real | Integer):
            low, high = np.array(variable.bounds, float)
            whole = isinstance(variable, Integer)
            return Integers(np.ceil(low), np.floor(high)) if whole else Reals(low, high)
    except InputError as error:
        raise UnsuitableError(f"the pymoo variable {name!r}: {error}") from None
    raise UnsuitableError(f"the pymoo variable {name!r} is no Real, Integer, Binary or Choice")


def is_binary(encoding: Encoding) -> bool:
    """Whether every variable is 0 or 1."""
    return isinstance(encoding, Integers) and from_0_to_1(encoding)


def from_0_to_1(encoding: Encoding) -> bool:
    """Whether every variable has bounds, and each of them is 0 or 1."""
    bounded = isinstance(encoding, Reals | Integers)
    return bounded and bool(np.isin(encoding.extremes(), (0, 1)).all())


def pymoo_space(encoding: Encoding) -> dict[str, Any]:
    """The arguments by which a pymoo problem describes this space."""
    if isinstance(encoding, Product):
        return {"vars": {name: _variable(name, each) for name, each in encoding.fields.items()}}
    if isinstance(encoding, Permutations):
        return {"n_var": encoding.n, "xl": 0, "xu": encoding.n - 1, "vtype": int}
    if not isinstance(encoding, Reals | Integers):
        raise UnsuitableError(f"pymoo has no counterpart of {type(encoding).__name__}")
    kind = float if isinstance(encoding, Reals) else bool if isinstance(encoding, Bits) else int
    return {"n_var": encoding.size, "xl": encoding.lower, "xu": encoding.upper, "vtype": kind}


def _variable(name: str, field: Encoding) -> Any:
    from pymoo.core.variable import Binary, Choice, Integer, Real

    if not isinstance(field, Reals | Integers) or field.size != 1:
        raise UnsuitableError(f"pymoo's mixed variables are single values, and {name!r} is not")
    if isinstance(field, Categories):
        if [repr(choice) for choice in field.choices] == ["False", "True"]:
            return Binary()
        return Choice(options=np.fromiter(field.choices, object))  # or 1 would become "1"
    if isinstance(field, Bits):
        return Binary()
    kind = Real if isinstance(field, Reals) else Integer
    return kind(bounds=(field.lower.item(), field.upper.item()))


def to_rows(encoding: Encoding, x: Array) -> Array:
    """A copy of a batch as pymoo holds it. Mixed variables are one dict a candidate."""
    if isinstance(encoding, Product):
        return np.fromiter(map(encoding.decode, x), object, len(x))
    return x.astype(bool if isinstance(encoding, Bits) else x.dtype)


def from_rows(encoding: Encoding, rows: Any) -> Array:
    """The nearest valid batch to what pymoo holds. For permutations, numbers count by rank."""
    if not isinstance(encoding, Product):
        x = np.asarray(rows, float).reshape(-1, encoding.size)
        return encoding.repair(np.where(np.isnan(x), 0.0, x))  # SBX makes NaN outside the bounds
    columns = {}
    for name, field in encoding.fields.items():
        values = [row[name] for row in rows]
        named = isinstance(field, Categories)
        columns[name] = field.encode(values) if named else from_rows(field, values)
    return encoding.join(columns)
