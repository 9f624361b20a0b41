"""What the checks of all exercises share."""

from collections.abc import Callable
from typing import Any, TypeAlias

Work: TypeAlias = Callable[..., Any]
"""A student's function."""
Check: TypeAlias = Callable[[Work], str]
"""Raises `MistakeError`, or says how the work compares with Crossbreed's."""

EXERCISES: dict[str, Check] = {}
_MOST_CALLS = 200_000


class MistakeError(Exception):
    """What is wrong with the work, in words that do not give the solution away."""


def exercise(check: Check) -> Check:
    """The check has the name of the function that the student writes."""
    EXERCISES[check.__name__] = check
    return check


def expect(condition: object, mistake: str) -> None:
    if not condition:
        raise MistakeError(mistake)


def returned(answer: Any) -> Any:
    expect(answer is not None, "it returns nothing")
    return answer


class Watched:
    """A function that notes its first argument in each call, and ends a loop that never would."""

    def __init__(self, function: Work) -> None:
        self.function, self.seen = function, list[Any]()

    def __call__(self, first: Any, *others: Any) -> Any:
        self.seen.append(first.copy() if hasattr(first, "copy") else first)
        expect(len(self.seen) < _MOST_CALLS, "it does not seem to end")
        return self.function(first, *others)
