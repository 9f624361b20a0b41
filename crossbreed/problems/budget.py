"""An adapter's set-up is paid for out of the user's seconds."""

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
