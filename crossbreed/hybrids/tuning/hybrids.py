"""Hybrids as the candidates of an encoding, so that any method can search for one."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from crossbreed.arrays import Array, Rng
from crossbreed.errors import InputError, SettingError
from crossbreed.framework.engine.job import Limits
from crossbreed.framework.engine.method import Method
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import Part
from crossbreed.framework.parts.registry import all_parts, register
from crossbreed.framework.running.options import as_method
from crossbreed.framework.running.plan import fitted_recipe
from crossbreed.framework.spaces.objects.encoding import Objects
from crossbreed.hybrids.taxonomy import classify
from crossbreed.hybrids.team import Team
from crossbreed.hybrids.tuning.grammar import (
    Grammar,
    forms_of,
    hints_of,
    holds_methods,
    is_ours,
    method_settings,
    role_of,
    roles_in,
)
from crossbreed.hybrids.tuning.trees import Path, depth_of, methods, nodes, put, simpler

MOST_METHODS = 12
_TRIES = 300
_CROSSED = 0.25
"""The chance that a child gets a branch of its worse parent."""


@register
class Open(Method[None]):
    """In the `template` of `design`, a place that is to be designed. All the rest stays fixed."""

    def needs(self, problem: Problem) -> str | None:
        return "a method in its place, which `design` finds"

    def start(self, run: Any, population: Any) -> None:
        raise SettingError("an open place cannot run")

    def step(self, run: Any, state: None) -> None:
        raise SettingError("an open place cannot run")


class Hybrids(Objects):
    """The trees of parts that suit all the problems, within the limits of `design`."""

    def __init__(
        self,
        problems: Sequence[Problem],
        evaluations: float,
        parts: Sequence[type] = (),
        classes: Sequence[str | None] = (),
        depth: int = 3,
        template: Method[Any] | None = None,
    ) -> None:
        super().__init__(self.grow, self.vary, self.graft)
        self.problems, self.classes, self.depth = problems, classes, depth
        self.grammar, self.template = Grammar(problems[0], evaluations, parts), template or Open()
        self.holes = [path for path, part in nodes(self.template) if isinstance(part, Open)]
        if not self.holes:
            raise SettingError("the template needs an Open() in at least one place")

    def decode(self, row: Array) -> Any:
        return row[0]  # parts are frozen

    def is_free(self, path: Path) -> bool:
        """Whether this place of a tree lies in an open place of the template."""
        return any(path[: len(hole)] == hole for hole in self.holes)

    def admits(self, tree: Method[Any]) -> bool:
        inside = [(path, part) for path, part in nodes(tree) if self.is_free(path)]
        if any(depth_of(part) > self.depth for path, part in inside if path in self.holes):
            return False
        if len(methods(tree)) > MOST_METHODS + len(methods(self.template)):
            return False
        if not all(type(part) in self.grammar.permitted for _, part in inside):
            return False
        try:
            for problem in self.problems:
                tree.check(problem)
        except InputError:
            return False
        found = classify(tree)
        searches = any(each.family != "wrapper" for _, each in methods(tree))
        return searches and (not self.classes or found.kind in self.classes)

    def starts(self, default: Method[Any], rng: Rng) -> list[Method[Any]]:
        """The default, hybrids with the user's own parts, then the recipes and plain methods."""
        known = [*self._recipes(), *self._plain_methods()]
        known = [known[place] for place in rng.permutation(len(known))]
        own = [
            self._holding(kind, default, rng) for kind in self.grammar.kinds if not is_ours(kind)
        ]
        trees = [self._filled(lambda each=each: each) for each in [default, *known]]
        distinct = {repr(each): each for each in [trees[0], *own, *trees[1:]] if each is not None}
        return [each for each in distinct.values() if self.admits(each)]

    def grow(self, rng: Rng) -> Method[Any]:
        """A random tree."""

        def branch() -> Any:
            return self.grammar.part(Method, rng, int(rng.integers(1, self.depth + 1)))

        if (tree := self._first_admitted(lambda: self._filled(branch))) is None:
            raise SettingError(
                "no hybrid suits these problems within the given parts, classes and depth"
            )
        return tree

    def vary(self, tree: Method[Any], rng: Rng) -> Method[Any]:
        """A tree with settings changed, a branch replaced, a host added or a method dropped."""
        ways = (
            [self._retuned] * 4
            + [self._reequipped] * 3
            + [self._regrown, self._hosted, self._pruned]
        )
        way = ways[rng.integers(len(ways))]
        return self._first_admitted(lambda: way(tree, rng), tree) or self.grow(rng)

    def graft(self, better: Method[Any], worse: Method[Any], rng: Rng) -> Method[Any]:
        """Now and then, a branch of the worse parent replaces one of the better, or joins it."""

        def child() -> Any:
            (path, node), (_, branch) = self._site(better, rng), self._site(worse, rng)
            return put(
                better, path, branch if rng.random() < 0.5 else self._host(node, rng, branch)
            )

        return (self._first_admitted(child) if rng.random() < _CROSSED else None) or better

    def _first_admitted(self, make: Callable[[], Any], unless: Any = None) -> Method[Any] | None:
        for _ in range(_TRIES):
            with suppress(InputError, TypeError):  # settings that do not go together
                tree: Method[Any] | None = make()
                if tree is not None and tree != unless and self.admits(tree):
                    return tree
        return None

    def _filled(self, branch: Callable[..., Any]) -> Any:
        tree = self.template
        for hole in self.holes:
            tree = put(tree, hole, branch())
        return tree

    def _site(self, tree: Method[Any], rng: Rng) -> tuple[Path, Method[Any]]:
        sites = [site for site in methods(tree) if self.is_free(site[0])]
        return sites[rng.integers(len(sites))]

    def _retuned(self, tree: Method[Any], rng: Rng, of_parts: bool = False) -> Any:
        for _ in range(1 if of_parts else rng.geometric(0.6)):
            slots = [
                (path, part, name, hint)
                for path, part in nodes(tree)
                for name, hint in hints_of(part).items()
                if self.is_free(path) and forms_of(hint) and bool(roles_in(hint)) == of_parts
                if name != "walkers" and (path or name != "stop")
            ]
            if not slots:
                return None
            path, part, name, hint = slots[rng.integers(len(slots))]
            default = part.__dataclass_fields__[name].default
            value = self.grammar.value(
                hint, getattr(part, name), default, rng, int(rng.integers(1, 3))
            )
            tree = put(tree, (*path, name), value)
        return tree

    def _reequipped(self, tree: Method[Any], rng: Rng) -> Any:
        return self._retuned(tree, rng, of_parts=True)

    def _regrown(self, tree: Method[Any], rng: Rng) -> Any:
        return put(
            tree, self._site(tree, rng)[0], self.grammar.part(Method, rng, int(rng.integers(1, 3)))
        )

    def _hosted(self, tree: Method[Any], rng: Rng) -> Any:
        path, node = self._site(tree, rng)
        return put(tree, path, self._host(node, rng))

    def _pruned(self, tree: Method[Any], rng: Rng) -> Any:
        smaller = [each for path, _, each in simpler(tree) if self.is_free(path)]
        return smaller[rng.integers(len(smaller))] if smaller else self._retuned(tree, rng)

    def _host(self, node: Method[Any], rng: Rng, mate: Method[Any] | None = None) -> Any:
        """A new method with `node` inside it: a team, if it has a `mate`."""
        teams = mate is not None or rng.random() < 0.5
        kinds = [k for k in self.grammar.kinds if issubclass(k, Method) and method_settings(k)]
        kinds = [each for each in kinds if issubclass(each, Team) == teams]
        if not kinds:
            return None
        host = self.grammar.part(Method, rng, 2, kind := kinds[rng.integers(len(kinds))])
        if teams:
            pair = node, mate or host.members[0]
            return put(host, ("members",), pair[:: rng.choice([1, -1])])
        return put(host, (method_settings(kind)[0],), node)

    def _recipes(self) -> Iterator[Method[Any]]:
        limits = Limits(self.grammar.evaluations)
        for name, maker in sorted(all_parts().items()):
            if inspect.isfunction(maker):
                with suppress(InputError):
                    recipe = as_method(fitted_recipe(name, self.problems[0], limits))
                    inside = (each for _, each in nodes(recipe) if not isinstance(each, Stop))
                    if all(type(each) in self.grammar.kinds for each in inside):
                        yield recipe

    def _plain_methods(self) -> Iterator[Method[Any]]:
        for kind in self.grammar.kinds:
            if issubclass(kind, Method) and not issubclass(kind, Team) and kind.family != "wrapper":
                with suppress(TypeError):
                    yield kind()

    def _holding(self, kind: type[Part], default: Method[Any], rng: Rng) -> Method[Any] | None:
        """A hybrid that has a part of this class, with its default settings if it has them all."""
        role, grammar = role_of(kind), self.grammar

        def tree() -> Any:
            plain = not holds_methods(kind) and all(
                p.default is not p.empty for p in inspect.signature(kind).parameters.values()
            )
            part: Any = kind() if plain else grammar.part(role, rng, 2, kind)
            if role is Method:
                return self._filled(lambda: part if rng.random() < 0.9 else self._host(part, rng))
            host = self._filled(
                lambda: default if rng.random() < 0.3 else grammar.part(Method, rng, 1)
            )
            slots = [
                (*path, name)
                for path, each in nodes(host)
                for name, hint in hints_of(each).items()
                if self.is_free(path) and any(issubclass(kind, one) for one in roles_in(hint))
            ]
            return put(host, slots[rng.integers(len(slots))], part) if slots else None

        return self._first_admitted(tree)
