"""How an adapter shares the user's budget among set-up, search and proof."""

from typing import Any

import crossbreed as cb
from crossbreed import clock

__all__: list[str] = []

_LEAST_SHARE = 0.25


def after_set_up(options: "cb.Options", began: float) -> "cb.Options":
    """The options, less the seconds since `began`. However long that was, a quarter is left.

    A checkpoint belongs to one budget, so with a checkpoint the seconds stay as they are.
    """
    if (seconds := options.get("seconds")) is None or options.get("checkpoint") is not None:
        return options
    return {**options, "seconds": max(seconds - (clock.now() - began), _LEAST_SHARE * seconds)}


class Deadline:
    """The reading `at` of `clock.now`, so many seconds ahead. It holds in other processes too."""

    def __init__(self, seconds: float) -> None:
        self.at = clock.now() + seconds

    def __reduce__(self) -> tuple[Any, ...]:
        return Deadline, (self.at - clock.now(),)


def proof_options(options: "cb.Options") -> dict[str, Any]:
    """What `branch_and_bound` takes over from a search. Its checkpoint lies beside the search's."""
    path = options.get("checkpoint")
    shared = {"workers": options.get("workers"), "scheduler": options.get("scheduler")}
    return shared | {"checkpoint": None if path is None else f"{path}.proof"}
