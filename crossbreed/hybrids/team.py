"""What relays, islands and portfolios have in common."""

from abc import ABC
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from crossbreed.framework.engine.method import Method, State
from crossbreed.framework.engine.stop import Stop
from crossbreed.framework.model.problem import Problem
from crossbreed.framework.parts.part import require


class Team(Method[State], ABC, init=False):
    """A hybrid of whole methods, which are given one after another: ``Relay(first, second)``."""

    members: Sequence[Method[Any]] = ()
    """The methods, which are written one after another."""

    def __init__(self, *members: Method[Any], **settings: Any) -> None:
        if members:
            listed = len(members) == 1 and isinstance(members[0], list | tuple)
            settings["members"] = members[0] if listed else members
        for setting in fields(self):
            object.__setattr__(self, setting.name, settings.get(setting.name, setting.default))
        self.__post_init__()
        require(self.members, self, "give at least one method")

    def label(self, index: int) -> str:
        """The name under which a member's work is booked."""
        return f"{index + 1}:{type(self.members[index % len(self.members)]).__name__}"

    def default_stop(self, problem: Problem) -> Stop | None:
        all_end = all(member.ends_itself(problem) for member in self.members)
        return None if all_end else super().default_stop(problem)
