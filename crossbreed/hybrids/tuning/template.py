"""A method in which some settings are left to a tuner."""

import math
from collections.abc import Iterator
from typing import Any

from crossbreed.errors import SettingError
from crossbreed.framework.engine.method import Method
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.hybrids.specs import build_method, known_keys


class Template:
    """A method's spec in which some settings are marked, and the space of its variants.

    A mark is ``{range = [low, high]}``, with ``log = true`` if need be, or ``{choices = [...]}``.
    A range is of whole numbers if both its ends are. Choices may hold marks of their own.
    """

    def __init__(self, data: Any, where: str = "method") -> None:
        self.data, self.where = data, where
        fields = dict(self._fields(data, where))
        if not fields:
            raise SettingError(f"{where}: mark a setting to tune, as in size = {{range = [5, 50]}}")
        self.encoding = Product(**fields)

    def untuned(self) -> dict[str, Any]:
        """The variant with each first choice, and the middle of each range."""
        return {
            name: 0.5 if isinstance(field, Reals) else 0
            for name, field in self.encoding.fields.items()
        }

    def build(self, variant: dict[str, Any]) -> Method[Any]:
        def fill(node: Any, where: str) -> Any:
            if (mark := _mark(node, where)) is None:
                if isinstance(node, list):
                    return [fill(item, f"{where}[{at}]") for at, item in enumerate(node)]
                if isinstance(node, dict):
                    return {key: fill(item, f"{where}.{key}") for key, item in node.items()}
                return node
            if "choices" in mark:
                return fill(mark["choices"][variant[where]], f"{where}[{variant[where]}]")
            (low, high), share = mark["range"], variant[where]
            value = low * (high / low) ** share if mark.get("log") else low + share * (high - low)
            value = min(max(value, low), high)
            return round(value) if isinstance(low + high, int) else value

        return build_method(fill(self.data, self.where), self.where)

    def _fields(self, node: Any, where: str) -> Iterator[tuple[str, Encoding]]:
        if (mark := _mark(node, where)) is not None:
            node = mark.get("choices")
            yield where, Reals(0, 1) if node is None else Integers(0, len(node) - 1)
        if isinstance(node, list):
            for at, item in enumerate(node):
                yield from self._fields(item, f"{where}[{at}]")
        elif isinstance(node, dict):
            for key, item in node.items():
                yield from self._fields(item, f"{where}.{key}")


def _mark(node: Any, where: str) -> dict[str, Any] | None:
    if not isinstance(node, dict) or not {"range", "choices"} & {key.lower() for key in node}:
        return None
    mark = known_keys(node, ("range", "log", "choices"), where)
    match mark:
        case {"choices": [_, *_]} if len(mark) == 1:
            return mark
        case {"range": [int() | float() as low, int() | float() as high]} if "choices" not in mark:
            if low < high < math.inf and low > (0 if mark.get("log") else -math.inf):
                return mark
    raise SettingError(
        f"{where}: write choices = [a, b, ...] or range = [low, high], above zero if log = true"
    )
