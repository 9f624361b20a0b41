"""Reads a hybrid's class off the way it is put together.

The classes are those of Talbi, "A taxonomy of hybrid metaheuristics".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.part import Part
from crossbreed.framework.running.options import as_method

_KINDS = {"trajectory": "LRH", "population": "LTH", "relay": "HRH", "teamwork": "HTH"}


@dataclass(frozen=True)
class Taxonomy:
    """A hybrid's place in Talbi's taxonomy. As text, it is his notation."""

    kind: str | None
    """The outermost class: LRH, LTH, HRH or HTH. None for a method that is no hybrid."""
    notation: str
    homogeneous: bool
    """Whether all the methods in it are the same algorithm."""
    partial: bool
    """Whether some methods search only a part of the space."""
    specialist: bool
    """Whether some methods solve another problem than the rest."""
    population: bool
    """Whether any method in it works on a population, rather than along a trajectory."""
    memory: bool
    """Whether any method in it is guided by its past."""

    def __str__(self) -> str:
        if self.kind is None:
            return self.notation
        flat = (
            "hom" if self.homogeneous else "het",
            "par" if self.partial else "glo",
            "spe" if self.specialist else "gen",
        )
        return f"{self.notation} ({', '.join(flat)})"


def classify(method: Method[Any] | str) -> Taxonomy:
    """The class of a method, or of the method of that name."""
    method = as_method(method)
    everything = list(_descendants(method))
    methods = [each for each in everything if isinstance(each, Method)]
    kind, notation = _describe(method)
    searches = [
        each
        for each in everything
        if each.algorithm or _family(each) in ("trajectory", "population")
    ]
    return Taxonomy(
        kind,
        notation or type(method).__name__,
        homogeneous=len({_name(each) for each in searches}) <= 1,
        partial=any(each.partial for each in methods),
        specialist=any(each.specialist for each in methods),
        population=any(each.family == "population" for each in methods),
        memory=any(each.memory for each in methods),
    )


def inner_algorithms(part: Part) -> Iterator[Part]:
    """The nearest algorithms inside a part, however deep in its operators they lie."""
    for _, inner in part.parts():
        if _family(inner):
            yield inner
        else:
            yield from inner_algorithms(inner)


def _family(part: Part) -> str | None:
    if isinstance(part, Method):
        return part.family
    return "trajectory" if part.algorithm else None


def _name(part: Part) -> str:
    return part.algorithm or type(part).__name__


def _descendants(part: Part) -> Iterator[Part]:
    yield part
    for inner in inner_algorithms(part):
        yield from _descendants(inner)


def _describe(part: Part) -> tuple[str | None, str]:
    """The outermost class and the notation. A filter such as `Keep` has neither."""
    family, name = _family(part), _name(part)
    inside = [each for each in map(_describe, inner_algorithms(part)) if each[1]]
    texts = [text for _, text in inside]
    if family == "wrapper":
        return (inside[0][0], f"{name}({', '.join(texts)})") if inside else (None, "")
    if family == "teamwork":
        texts *= getattr(part, "copies", 1)
    if family in ("relay", "teamwork"):
        texts += [name] * bool(part.algorithm)  # it takes a turn itself
        if len(texts) == 1 and getattr(part, "specialist", False):  # a copy for each subproblem
            return "HTH", f"HTH({name}({texts[0]}))"
        if len(texts) < 2:
            return inside[0] if inside else (None, "")
        kind = _KINDS[family]
        return kind, f"{kind}({(' + ' if family == 'relay' else ', ').join(texts)})"
    if not inside:
        return None, name
    kind = _KINDS[str(family)]
    return kind, f"{kind}({name}({', '.join(texts)}))"
