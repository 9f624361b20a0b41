"""One method that sets the parameters of another: Talbi's specialist hybrid."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from crossbreed.errors import SettingError, unknown
from crossbreed.framework.engine.method import Method, Transform
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.stop import Evaluations, Stop
from crossbreed.framework.methods.population.genetic import Genetic
from crossbreed.framework.methods.population.survival import FittestOverall
from crossbreed.framework.methods.trajectory.annealing import Annealing
from crossbreed.framework.model.encoding import Encoding
from crossbreed.framework.model.population import Population
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import register
from crossbreed.framework.parts.settings import Count, Share
from crossbreed.framework.running.solve import solve
from crossbreed.framework.spaces.continuous.reals import Reals
from crossbreed.framework.spaces.integers.encoding import Integers
from crossbreed.framework.spaces.product.encoding import Product
from crossbreed.hybrids.specs import as_data, build_method, known_keys

TUNER = Genetic(size=10, survive=FittestOverall())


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


@register
class Range(Part):
    """The values that `Tuned` may give a setting, named by its path, such as "mutate.scale"."""

    setting: str
    low: float
    high: float
    log: bool = False


@register
class Tuned(Transform):
    """`tuner` searches the `ranges` of `method` by short trials; the winner gets the rest.

    The trials are runs on the problem itself, and take the `share` of the budget.
    """

    tuner: Method[Any] = TUNER
    method: Method[Any] = Annealing()
    ranges: Sequence[Range] = (Range("acceptance", 0.001, 0.9, log=True),)
    trials: Count = 20
    share: Share = 0.5

    family, specialist = "relay", True

    def template(self) -> Template:
        data = as_data(self.method, "method")
        for each in self.ranges:
            *path, name = each.setting.split(".")
            table = data
            for key in path:
                table = table[int(key)] if isinstance(table, list) else table.get(key, {})
            if name not in table:
                raise unknown("setting with a value to tune", each.setting, table)
            kind = type(table[name])
            table[name] = {"range": [kind(each.low), kind(each.high)], "log": each.log}
        return Template(data)

    def check(self, problem: Problem) -> None:
        self.method.check(problem)
        self.tuner.check(Problem(self.template().encoding, repr))

    def transform(self, run: Run, population: Population) -> Population:
        template, budget = self.template(), run.share(self.share / self.trials)

        def trial(variant: dict[str, Any]) -> float:
            outcome = run.improve(template.build(variant), population, budget or Evaluations(1000))
            return float(outcome.cost.min(initial=math.inf))

        settings, seed = Problem(template.encoding, trial), int(run.rng.integers(2**32))
        found = solve(
            settings,
            self.tuner,
            template.untuned(),
            seed=seed,
            evaluations=self.trials,
            cache=False,
        )
        if found.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return run.improve(template.build(found.x), run.job.best or population, run.share(1))

    def default_stop(self, problem: Problem) -> Stop | None:
        return Method.default_stop(self, problem)
