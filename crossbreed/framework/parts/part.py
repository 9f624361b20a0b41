"""The base of everything that a hybrid is assembled from."""

from collections.abc import Iterator
from dataclasses import Field, FrozenInstanceError, dataclass, field, fields
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self, dataclass_transform, get_type_hints

import numpy as np

from crossbreed.errors import SettingError, UnsuitableError, unknown
from crossbreed.framework.parts.explanations import doc_with_settings
from crossbreed.framework.parts.registry import find_part
from crossbreed.framework.parts.settings import conform

if TYPE_CHECKING:
    from crossbreed.framework.model.problem import Problem


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Part:
    """Settings and behaviour, but no state: one part can serve any number of runs.

    Every subclass is a frozen dataclass. Its annotated attributes are its settings, and each is
    checked against its annotation when the part is made. A string below a setting explains it in
    `help`.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    encodings: ClassVar[tuple[type, ...]] = ()
    """The kinds of encoding that the part works on. Empty means all."""
    algorithm: ClassVar[str | None] = None
    """For an operator that is a heuristic in its own right, its name in `classify`'s notation."""

    def __init_subclass__(cls, init: bool = True, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        doc = cls.__doc__
        dataclass(frozen=True, init=init, repr=False)(cls)
        cls.__doc__ = doc_with_settings(cls, doc)
        del cls.__setattr__, cls.__delattr__  # ours serve, and a second @dataclass does no harm

    def __new__(cls, *args: Any, **settings: Any) -> Self:
        for name in settings:
            if name not in cls.__dataclass_fields__:
                raise unknown(f"{cls.__name__} setting", name, [each.name for each in fields(cls)])
        return super().__new__(cls)

    def __post_init__(self) -> None:
        kind: Any = type(self)
        for name, hint in setting_types(kind).items():
            if (value := getattr(self, name)) is not self.__dataclass_fields__[name].default:
                object.__setattr__(self, name, conform(f"{kind.__name__}.{name}", value, hint))

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"parts are frozen; use dataclasses.replace to change {name!r}")

    def __repr__(self) -> str:
        changed = (f"{name}={value!r}" for name, value in self.changed_settings().items())
        return f"{type(self).__name__}({', '.join(changed)})"

    @classmethod
    def named(cls, name: str, /, **settings: Any) -> Self:
        """The registered part of that name, as in ``Crossover.named("Blend", bias=0.6)``."""
        part = find_part(name)(**settings)
        if not isinstance(part, cls):
            raise SettingError(f"{name} is no {cls.__name__}")
        return part

    def changed_settings(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        defaults = {each.name: each.default for each in fields(self)}
        return {
            name: value
            for name, value in self.settings().items()
            if isinstance(value, np.ndarray) or value != defaults[name]
        }

    def settings(self) -> dict[str, Any]:
        """Every setting by name."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def parts(self) -> Iterator[tuple[str, "Part"]]:
        """The parts directly inside this one, each with the name of its setting."""
        for name, value in self.settings().items():
            for item in as_tuple(value):
                if isinstance(item, Part):
                    yield name, item

    def needs(self, problem: "Problem") -> str | None:
        """What the part needs and `problem` lacks, to follow "needs"; None if it suits."""
        if self.encodings and not isinstance(problem.encoding, self.encodings):
            kinds = " or ".join(kind.__name__ for kind in self.encodings)
            return f"the encoding {kinds}, but the problem's is {type(problem.encoding).__name__}"
        return None

    def promising(self, problem: "Problem", evaluations: float) -> bool:
        """Whether `design` should try the part on runs of so many evaluations, if it suits."""
        return True

    def instead(self, problem: "Problem") -> "Part | str | None":
        """A part of the same role that does suit `problem`, or its name."""
        return None

    def check(self, problem: "Problem") -> None:
        """Refuse `problem` if this part, or any inside it, does not suit it."""
        if (lack := self.needs(problem)) is not None:
            other = self.instead(problem)
            name = other if isinstance(other, str) else type(other).__name__
            advice = "" if other is None else f"; {name} would suit it"
            raise UnsuitableError(f"{type(self).__name__} needs {lack}{advice}")
        for _, part in self.parts():
            part.check(problem)


@cache
def setting_types(kind: Any) -> dict[str, Any]:
    """The annotation of each setting of a class of part."""
    try:
        hints = get_type_hints(kind, include_extras=True)
    except NameError:  # an annotation names something local: leave such settings unchecked
        hints = {}
    return {each.name: hints.get(each.name, Any) for each in fields(kind)}


def as_tuple(setting: Any) -> tuple[Any, ...]:
    """A setting that takes one part or several, as a tuple."""
    return setting if isinstance(setting, tuple) else (setting,)


def name_of(operator: Any) -> str:
    """The name of a part's class, or of the function that stands for one."""
    function = getattr(operator, "function", operator)
    return str(getattr(function, "__name__", type(operator).__name__))


def holds(part: Part, name: str, *methods: str) -> bool:
    """Whether what a part declares as `name` holds: no subclass has since overridden `methods`."""
    for kind in type(part).__mro__:
        if name in vars(kind):
            return bool(getattr(kind, name))
        if any(method in vars(kind) for method in methods):
            break
    return False


def require(condition: object, part: Part, message: str) -> None:
    """Refuse a combination of settings that their annotations cannot rule out."""
    if not condition:
        raise SettingError(f"{type(part).__name__}: {message}")
